import math
from fractions import Fraction

import pytest
import sympy as sp

import relkit as rk
from relkit import reproduction
from relkit.reproduction.matching import Formula, judge
from relkit.reproduction.rows import join, read_data, recompute
from relkit.structures.redundancy import Chances, Parallel


def balance(part, data=None):
    return reproduction.problems(join("work", data or read_data(part), recompute(part)))


def test_every_difference_is_explained_and_every_explanation_is_needed():
    rows = reproduction.ledger()
    assert reproduction.problems(rows) == []
    assert {row.source for row in rows} == set(reproduction.SOURCES)
    assert len({(row.source, row.where, row.item) for row in rows}) == len(rows)
    assert all(bool(row.note) != row.matches for row in rows)


def test_an_altered_printed_value_is_noticed():
    data = read_data("afaneh_redundancy")
    data["printed"]["Table 2.5"]["x=11"][-1] = "0.5146"
    assert balance("afaneh_redundancy", data) == ["work, Table 2.5, x=11, f: unexplained"]


def test_an_altered_formula_is_noticed():
    data = read_data("strpka_bekes")
    data["printed"]["Least cost"]["eq. 1"] = "R1*R2"
    assert balance("strpka_bekes", data) == ["work, Least cost, eq. 1: unexplained"]


def test_an_explanation_of_a_matching_row_is_noticed():
    data = read_data("lecture_notes")
    data["printed"]["Stage 2"]["(1,1)"] = "(0.72, 45)"
    assert balance("lecture_notes", data) == ["work, Stage 2, (1,1): stale"]


def test_a_broken_model_is_noticed(monkeypatch):
    right = Parallel.chances

    def slightly_wrong(rule, groups):
        works, fails = right(rule, groups)
        return Chances(works + fails / 50, fails - fails / 50)

    monkeypatch.setattr(Parallel, "chances", slightly_wrong)
    assert "work, Answer, reliability: unexplained" in balance("lecture_notes")


@pytest.mark.parametrize(
    "printed, computed, agrees",
    [
        (".6562", 0.65625, True),
        (".6563", 0.65625, True),
        (".6561", 0.65625, False),
        ("0.5144", 0.84 * 0.6125 - 1e-16, False),
        ("0.50", 0.51, False),
        ("-", None, True),
        ("-", 0.5, False),
        ("(1, 2)", (1, 2, 3), False),
        ("(x + 1)**2", Formula(sp.sympify("x**2 + 2*x + 1"), {}), True),
        ("x", Formula(sp.Rational(3, 11), {}), False),
    ],
)
def test_matching(printed, computed, agrees):
    assert judge(printed, computed)[0] is agrees


def test_squaring_explains_the_printed_traces(thesis):
    printed = read_data("afaneh_redundancy")["printed"]["Table 2.12"]
    steps = rk.sharma_venkateswaran(thesis, {"cost": 20}, squaring=True).steps
    for number, step in enumerate(steps[:-1], 1):
        row = (step.counts, step.scores, step.used["cost"], step.chosen + 1)
        assert judge(" ".join(printed[f"row {number}"]), row)[0]


def test_the_causes_given_for_rounding_hold():
    printed = read_data("pelikan_henzler")["printed"]
    alone, doubled = (map(Fraction, printed["Table 1"][k]) for k in ("q", "q doubled"))
    losses = list(zip(alone, doubled))
    for row, choice in [("most reliable", (0, 1, 1, 0, 1)), ("least loss", (1, 0, 0, 0, 1))]:
        assert sum(q[x] for q, x in zip(losses, choice)) == Fraction(printed["Table 2"][row][2])
    saved = sum(map(Fraction, printed["Example 2"]["Δq"]))
    assert 8908 - saved == Fraction(printed["Table 4"]["all"][2])
    works = math.prod(map(float, printed["Table 3"]["p doubled"]))
    assert float(printed["Table 4"]["all"][1]) == pytest.approx(1 - works, abs=5e-6)
