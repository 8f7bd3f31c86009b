"""The command line: ``python -m relkit``."""

import argparse
import csv
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import relkit as rk
from relkit.cli import export
from relkit.parts_file.columns import parse_header
from relkit.parts_file.numbers import written
from relkit.table import terminal_text

_METHODS: dict[str, Any] = {
    "tables": rk.stage_tables,
    "dominance": rk.dominance_sets,
    "sharma-venkateswaran": rk.sharma_venkateswaran,
    "marginal-gain": rk.marginal_gain,
}
_EXAMPLES = """examples:
  python -m relkit allocate parts.csv --limit cost=11000
  python -m relkit allocate parts.xlsx --limit cost=130 --limit weight=170 --no-mixing
  python -m relkit allocate parts.csv --target 0.99 --csv design.csv --diagram design.svg
  python -m relkit allocate rates.csv --mission-time 5000 --limit cost=50 --json
  python -m relkit allocate parts.csv --limit cost=11 --method tables
  python -m relkit allocate parts.csv --limit cost=20 --path A,C --path B,C

a parts table:
  stage,part,reliability,cost,weight
  pump,standard,0.90,2000,12
  pump,heavy,0.97,3500,20
  valve,flap,0.95,400,1"""


def _number(text: str, option: str) -> Any:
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


def _solve(options: argparse.Namespace) -> tuple[rk.Design, Any]:
    """The design, and a textbook method's working if one was asked for."""
    reading = ("mission_time", "max_units", "sheet", "encoding", "decimal")
    stages = rk.read_parts(options.parts, **{name: getattr(options, name) for name in reading})
    limits = _limits(options.limit)
    if options.method == "exact":
        paths = [[name.strip() for name in row] for row in csv.reader(options.path)]
        design = rk.allocate(
            stages,
            limits,
            target=None if options.target is None else _number(options.target, "--target"),
            minimize=parse_header(options.minimize)[0],
            mixing=not options.no_mixing,
            structure=paths or None,
            time_limit=options.time_limit,
        )
        return design, None
    if options.target is not None or options.path:
        raise ValueError(f"--method {options.method} takes neither --target nor --path")
    budget_only = options.method in ("tables", "dominance")
    if budget_only and list(limits) != ["cost"]:
        raise ValueError(f"--method {options.method} needs just one limit: --limit cost=VALUE")
    working = _METHODS[options.method](stages, limits["cost"] if budget_only else limits)
    return working.design, working


def _allocate(options: argparse.Namespace) -> None:
    outputs = [path for path in (options.csv, options.diagram) if path]
    for path in outputs:
        if path.exists() and options.parts.exists() and path.samefile(options.parts):
            raise ValueError(f"{path} is the parts table: choose another name for the output")
        if not path.parent.is_dir():
            raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise ValueError("--csv and --diagram name the same file")
    if options.diagram and options.diagram.suffix.lower() not in (".svg", ".png"):
        raise ValueError(f"--diagram must end in .svg or .png, not {options.diagram.name!r}")
    design, working = _solve(options)
    if options.json:
        print(json.dumps(export.as_json(design), indent=2))
    else:
        print(*([working] if working else []), design, sep="\n\n")
    if options.csv:
        export.write_csv(design, options.csv)
    if options.diagram:
        export.write_diagram(design, options.diagram)


def _reproduce(options: argparse.Namespace) -> None:
    from relkit import reproduction

    rows = reproduction.ledger()
    if options.json:
        print(json.dumps([asdict(row) for row in rows], indent=2))
    else:
        for source in reproduction.SOURCES:
            print(reproduction.summary(source), end="\n\n")
        print(reproduction.summary())
    if problems := reproduction.problems(rows):
        raise ValueError("the ledger does not balance: " + "; ".join(problems[:5]))


def _sheet(options: argparse.Namespace) -> None:
    from relkit import practice

    sheet = practice.make_sheet(options.seed, options.count, options.kind or practice.KINDS)
    for path in sheet.write(options.out):
        print(f"Wrote {path}")


def _parser() -> argparse.ArgumentParser:
    from relkit.practice import KINDS

    parser = argparse.ArgumentParser(
        prog="python -m relkit",
        description="The tools of the book Reliability by Design.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, about: str, examples: str) -> Any:
        made = commands.add_parser(
            name,
            help=about,
            description=about,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        made.set_defaults(run=run)
        return made.add_argument

    add = command("allocate", _allocate, "find the best design for a parts table", _EXAMPLES)
    add("parts", type=Path, metavar="PARTS", help="a CSV, TSV or xlsx file")
    add("--limit", action="append", default=[], metavar="NAME=VALUE", help="cap a resource")
    add("--target", metavar="R", help="reach this reliability at the least cost")
    add("--minimize", default="cost", metavar="NAME", help="what --target saves, if not cost")
    add("--max-units", type=int, metavar="N", help="the most units in any stage")
    add("--no-mixing", action="store_true", help="one kind of part in each stage")
    add("--path", action="append", default=[], metavar="A,B", help="one working path's stages")
    add("--method", default="exact", choices=["exact", *_METHODS], help="show a method's steps")
    add("--time-limit", type=float, metavar="SECONDS", help="then give the best so far")
    add("--mission-time", metavar="T", help="for failure rates and MTTFs: 5000, '2 years'")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="the text's code page, such as cp1251")
    add("--decimal", metavar="MARK", help="the decimal mark, if the table leaves it open")
    add("--json", action="store_true", help="print JSON in place of tables")
    add("--csv", type=Path, metavar="FILE", help="write the design as CSV")
    add("--diagram", type=Path, metavar="FILE", help="draw the design as .svg or .png")

    example = "example:\n  python -m relkit reproduce --json > ledger.json"
    add = command("reproduce", _reproduce, "recompute what the five works print", example)
    add("--json", action="store_true", help="print every row")

    example = "example:\n  python -m relkit sheet --seed 7 --count 4 --kind tables --out week3"
    add = command("sheet", _sheet, "write a problem sheet and its key", example)
    add("--seed", type=int, default=1, help="the same seed gives the same sheet (default 1)")
    add("--count", type=int, default=5, help="the number of problems (default 5)")
    add("--kind", action="append", choices=KINDS, help="may be repeated (default all, in turn)")
    add("--out", type=Path, default=Path(), metavar="FOLDER", help="where to write")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")

    def note(message: object, *_: object, **__: object) -> None:
        print(f"note: {terminal_text(str(message))}", file=sys.stderr)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = note
            options.run(options)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (ValueError, OSError, csv.Error) as error:
        print(f"error: {terminal_text(str(error))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
