"""The command ``allocate``: from a parts table to a design."""

import csv
import json
from argparse import Namespace
from collections.abc import Sequence

import relkit as rk
from relkit.checks import warn
from relkit.cli import export
from relkit.parts_file.columns import parse_header
from relkit.parts_file.numbers import written
from relkit.table import can_print

METHODS = ("exact", "tables", "dominance", "sharma-venkateswaran", "marginal-gain")


def run(options: Namespace) -> None:
    """Read, solve, print, and write any files."""
    _check_outputs(options)
    stages = rk.read_parts(
        options.parts,
        mission_time=options.mission_time,
        max_units=options.max_units,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    limits = _limits(options.limit)
    _note_idle_options(options)
    working = None if options.method == "exact" else _by_hand(stages, limits, options)
    design = _exactly(stages, limits, options) if working is None else working.design
    if options.json:
        print(json.dumps(export.as_json(design), indent=2))
    else:
        if working is not None:
            print(working, end="\n\n")
        print(design)
        if not all(can_print(units.stage + units.part) for units in design.units):
            warn("some letters of the names are shown as codes: set PYTHONIOENCODING=utf-8")
    if options.csv:
        export.write_csv(design, options.csv)
    if options.diagram:
        export.write_diagram(design, options.diagram)


def _check_outputs(options: Namespace) -> None:
    """Refuse a bad file name before the search, which may be long."""
    outputs = [path for path in (options.csv, options.diagram) if path]
    for path in outputs:
        if path.exists() and options.parts.exists() and path.samefile(options.parts):
            raise ValueError(f"{path} is the parts table: choose another name for the output")
        if path.is_dir():
            raise ValueError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("--csv and --diagram name the same file")
    if options.diagram and options.diagram.suffix.lower() not in (".svg", ".png"):
        raise ValueError(f"--diagram must end in .svg or .png, not {options.diagram.name!r}")


def _note_idle_options(options: Namespace) -> None:
    if options.minimize != "cost" and options.target is None:
        warn("--minimize has no effect without --target")
    if options.time_limit is not None and options.method != "exact":
        warn(f"--time-limit has no effect with --method {options.method}")


def _number(text: str, option: str) -> float:
    number = written(text.strip())
    if number is None:
        raise ValueError(f"{option} needs a number, not {text!r}")
    if number.is_ambiguous and "," in text:
        raise ValueError(f"{option}: {text!r} is ambiguous; write it without a comma")
    value = number.readings.get(".", number.readings.get(","))
    assert value is not None
    return float(value / 100 if number.unit == "%" and option == "--target" else value)


def _limits(texts: Sequence[str]) -> dict[str, float]:
    limits = {}
    for text in texts:
        name, equals, value = text.rpartition("=")
        if not equals or not name:
            raise ValueError(f"--limit needs NAME=VALUE, such as cost=11, not {text!r}")
        if (name := parse_header(name)[0]) in limits:
            raise ValueError(f"--limit {name} is given twice: keep one")
        limits[name] = _number(value, f"--limit {name}")
    return limits


def _exactly(stages: list[rk.Stage], limits: dict[str, float], options: Namespace) -> rk.Design:
    paths = [[name.strip() for name in row] for row in csv.reader(options.path)]
    return rk.allocate(
        stages,
        limits,
        target=None if options.target is None else _number(options.target, "--target"),
        minimize=parse_header(options.minimize)[0],
        mixing=not options.no_mixing,
        structure=paths or None,
        time_limit=options.time_limit,
    )


def _by_hand(
    stages: list[rk.Stage], limits: dict[str, float], options: Namespace
) -> rk.StageTables | rk.DominanceSets | rk.Trace:
    """A textbook method's working, which holds its design."""
    if options.target is not None or options.path:
        raise ValueError(f"--method {options.method} takes neither --target nor --path")
    if options.method == "sharma-venkateswaran":
        return rk.sharma_venkateswaran(stages, limits)
    if options.method == "marginal-gain":
        return rk.marginal_gain(stages, limits)
    if list(limits) != ["cost"]:
        raise ValueError(f"--method {options.method} needs just one limit: --limit cost=VALUE")
    if options.method == "tables":
        return rk.stage_tables(stages, limits["cost"])
    return rk.dominance_sets(stages, limits["cost"])
