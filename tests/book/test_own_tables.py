"""Chapter 14 on tables whose stages have settings that its own table lacks."""

import pytest
from chapter import Chapter

ROWS = [(0.9, 4000, 0.1, 4), (0.85, 7500, 0.1, 4), (0.97, 1500, 0, 3)]


def test_the_worst_case_keeps_a_common_cause(tmp_path):
    lines = [f"s{i},{','.join(map(str, row))}" for i, row in enumerate(ROWS)]
    path = tmp_path / "parts.csv"
    path.write_text("\n".join(["stage,reliability,cost,common cause,max units", *lines]))
    ran = Chapter(14).run(f"quotes_file = {str(path)!r}\nlimits = {{'cost': 45_000}}")
    works = 1
    for (reliability, _, beta, _), units in zip(ROWS, ran["best"].counts, strict=True):
        p = 1 - 2 * (1 - reliability)
        works *= p**beta * (1 - (1 - p ** (1 - beta)) ** units)
    assert ran["our_failure"](ran["harsh"]) == pytest.approx(1 - works)
    assert f"{1 - works:.2%}" == "7.07%" and "7.1%" in ran["recommendation"]["How sure"]
