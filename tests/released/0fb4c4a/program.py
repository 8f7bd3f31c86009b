"""A user's program, written against the release 0fb4c4a. It uses each public name and flag."""

import csv
import io
import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from runpy import run_module
from unittest.mock import patch

import networkx as nx
import sympy as sp
from IPython.utils.capture import capture_output
from scipy import stats

import relkit as rk
from relkit import display, practice, reproduction

TABLES = Path(__file__).resolve().parent / "tables"
STAGES = [rk.Stage("A", 0.5, cost=2), rk.Stage("B", 0.7, cost=3), rk.Stage("C", 0.6, cost=1)]


def fields(result, names):
    return {name: getattr(result, name) for name in names.split()}


def design(found):
    names = "counts reliability unreliability used optimal bound part_counts limits target units"
    stages = [stage.name for stage in found.stages]
    return fields(found, names) | {"stages": stages, "in series": found.structure is None}


def structures():
    life, wear = rk.Exponential(mean=100), rk.Weibull(scale=80, shape=2)
    bunched = rk.Logistic(location=60, sd=9)
    bridge = rk.Network(paths=["AC", "BD", "AED", "BEC"], blocks=dict.fromkeys("ABCDE", life))
    ring = rk.Network.from_graph(nx.cycle_graph(5), source=0, sink=2, blocks=0.9, parts_on="nodes")
    blocks = [life, wear, bunched, bridge, rk.standby(life, life), rk.series(0.9, life, wear)]
    blocks += [rk.parallel(life, bunched), rk.k_of_n(2, life, wear, bunched)]
    assert all(isinstance(block, rk.Block) for block in blocks)
    p = sp.Symbol("p")
    return {
        "measures": [
            [b.reliability(t=50), b.unreliability(50), b.density(50), b.hazard(50), b.mttf()]
            for b in blocks
        ],
        "array": life.reliability([0, 100]).tolist(),
        "scale": bunched.scale,
        "symbolic": str(sp.expand(rk.k_of_n(2, p, p, p).reliability())),
        "bridge": [bridge.parts, bridge.path_sets(), bridge.cut_sets(), bridge.importance(t=50)],
        "ring": ring.reliability(),
    }


def exact_solver():
    makes = [
        rk.Part("small", 0.8, cost=2, uses={"kg": 3}),
        rk.Part("large", 0.95, 5, uses={"kg": 4}),
    ]
    stages = [
        rk.Stage("pump", parts=makes, min_units=2, max_units=5, needed=2),
        rk.Stage(name="fan", reliability=0.7, cost=lambda n: n**2, uses={"kg": 1}, cold=True),
    ]
    try:
        rk.allocate(STAGES, {"cost": 1})
    except rk.InfeasibleError as error:
        refused = isinstance(error, ValueError)
    paths = [["A", "C"], ["B", "C"]]
    found = [
        rk.allocate(stages=stages, limits={"cost": 25, "kg": 17}, time_limit=1e6, progress=False),
        rk.allocate(stages, {"cost": 40}, target=0.97, minimize="kg", mixing=False),
        rk.allocate(STAGES, {"cost": 11}, structure=rk.Network(paths)),
        rk.evaluate(STAGES, counts=[2, 1, 3], structure=paths),
        *rk.frontier(stages, {"kg": 11, "cost": 20}, resource="kg", mixing=False, structure=None),
    ]
    assert all(isinstance(each, rk.Design) for each in found)
    return {
        "designs": [design(each) for each in found],
        "stage": stages[0].reliability(units=[2, 1]),
        "refused": refused,
        "printed": [text in str(found[0]) for text in ("pump", "large", "0.9895")],
    }


def methods_by_hand():
    tables, sets = rk.stage_tables(STAGES, budget=11), rk.dominance_sets(STAGES, budget=11)
    traces = [
        rk.sharma_venkateswaran(STAGES, limits={"cost": 20}, start=[2, 1, 1], squaring=True),
        rk.marginal_gain(STAGES, limits={"cost": 11}, start=[1, 1, 1], resource="cost"),
    ]
    assert isinstance(tables, rk.StageTables) and isinstance(sets, rk.DominanceSets)
    assert isinstance(traces[0], rk.Trace)
    row = tables.tables[2].rows[11]
    return {
        "row": [row.products, row.best.label, row.value],
        "bounds": sets.upper_bounds,
        "candidates": [fields(c, "labels reliability cost fate") for c in sets.sets[1].candidates],
        "kept": len(sets.sets[2].kept),
        "steps": [fields(s, "counts scores used chosen") for t in traces for s in t.steps],
        "has actions": all(step.action for step in traces[0].steps),
        "designs": [design(result.design) for result in (tables, sets, *traces)],
    }


def targets_and_spares():
    costs = [lambda r: 100 * (r - 0.8) ** 2, lambda r: 300 * (r - 0.9) ** 2]
    shared = [
        rk.apportion(base=[0.8, 0.9], costs=costs, target=0.85, steps=200),
        rk.apportion([0.8, 0.9], costs, 0.85, levels=[[0.9, 0.95], [0.95]]),
    ]
    spares = rk.allocate_spares([0.5, lambda m: 1 - 0.3 ** (m + 1)], [2, 3], budget=9, cold=True)
    assert isinstance(shared[0], rk.Apportionment) and isinstance(spares, rk.Spares)
    return {
        "shared": [fields(a, "reliabilities costs reliability cost bound optimal") for a in shared],
        "rules": [rk.equal_apportionment([0.7, 0.95], 0.81), rk.minimum_effort([0.5, 0.95], 0.81)],
        "spares": fields(spares, "spares reliability cost optimal"),
        "menus": rk.stage_tables(spares.stages, 9).design.reliability,
    }


def doubling():
    models = [
        rk.Doubling([0.9, 0.8], [0.99, 0.9], [5, 3], [1, 2], costs=[80, 30]),
        rk.Doubling.static(reliabilities=[0.9, 0.8], costs=[80, 30], losses=[1666, 250]),
        rk.Doubling.dynamic([0.1, 0.3], [0.5, 0.2], horizon=4, costs=[80, 30], losses=[9, 2]),
        rk.Doubling.dynamic([0.1, 0.3], [0.5, 0.2], 4, [80, 30], [9, 2], exact=True),
    ]
    choices = [
        choice
        for m in models
        for choice in (m.evaluate([1, 1]), m.most_reliable(100, max_loss=200), m.least_loss(100))
    ]
    assert isinstance(choices[0], rk.DoublingChoice)
    return [fields(choice, "doubled reliability loss cost optimal") for choice in choices]


def production_and_capacity():
    line = rk.ProductionLine(
        rates=[20, 10],
        uses={"space": [2, 1]},
        limits={"space": 14},
        min_units=1,
        max_units=[6, 9],
        rate_deviations=1,
        use_deviations={"space": [0.2, 0.1]},
        rate_gamma=0.5,
        use_gamma=1.5,
    )
    plans = [
        rk.plan_capacity(stats.norm(100, 10), regular_cost=1, penalty_cost=1.5, reliability=0.99),
        rk.plan_capacity([80, 100, 100, 120], 1, 3),
    ]
    lines = [line.evaluate(counts=[2, 3]), line.max_capacity()]
    assert isinstance(lines[0], rk.LinePlan) and isinstance(plans[0], rk.CapacityPlan)
    names = "capacity multiplier marginal_cost expected_cost implied_reliability reliability"
    return {
        "lines": [fields(plan, "counts capacity used fits") for plan in lines],
        "safest": design(line.most_reliable(reliabilities=[0.8, 0.7], capacity=30)),
        "frontier": [(made, found.counts) for made, found in line.frontier([0.6, 0.9])],
        "worst": rk.worst_case(deviations=[4, 1, 3], gamma=1.5),
        "plans": [fields(plan, names) for plan in plans],
    }


def parts_tables():
    tables = [
        rk.read_parts(rk.sample_file(name="pump-station")),
        rk.read_parts(source=TABLES / "makes.csv", max_units=4),
        rk.read_parts(TABLES / "rates.tsv", mission_time="2 years"),
        rk.read_parts(str(TABLES / "missions.csv")),
        rk.read_parts(TABLES / "cyrillic.csv", encoding="cp1251", decimal=","),
        rk.read_parts(TABLES / "two-sheets.xlsx", sheet="New"),
    ]
    return [
        fields(stage, "name min_units max_units needed cold")
        | {"parts": [fields(part, "name reliability uses") for part in stage.parts]}
        for stages in tables
        for stage in stages
    ]


def displays():
    designs = rk.frontier(STAGES, {"cost": 11})
    figure, axes = display.new_plot("time", "reliability", "hazard", height=2)
    graph = rk.Network.from_graph({"A": ("s", "t")}, "s", "t")
    pictures = [
        display.block_diagram(system=graph, positions={"s": (0, 0), "t": (1, 0)}),
        display.plot_frontier(designs=designs, chosen=designs[1], resource="cost"),
    ]
    with capture_output() as shown:
        display.show(figure=figure, alt="Two empty panels")
        display.show_math(name="R", expression=sp.Symbol("p") ** 2)
        display.slider(draw=lambda x: figure, values={"x": [1, 2]}, alt="Panels", start=[2])
        display.workbench(source=TABLES / "plain.csv", limits={"cost": 11})
    table = display.Table(header=["odds"], rows=[[0.5]], title="Title", marked=[(0, 0)])
    columns = display.Table.from_columns(columns={"odds": [0.5]}, title="Title")
    return {
        "table": [text in repr(table) for text in ("Title", "odds", "0.5")],
        "columns": [text in repr(columns) for text in ("Title", "odds", "0.5")],
        "label": axes[1].get_ylabel(),
        "described": [bool(picture.get_label()) for picture in pictures],
        "shown": [text in shown.stdout for text in ("Two empty", "p**2", "Panels", "0.5145")],
    }


def ledger():
    """Verdicts may be corrected, so only the form of the ledger is kept."""
    rows = reproduction.ledger(source="lecture-notes")
    tables = [
        reproduction.summary(source="lecture-notes"),
        reproduction.compare("afaneh", "Table 2.7", only_differences=True),
        reproduction.explanations("afaneh", "Table 2.7"),
    ]
    row = fields(rows[0], "source where item printed computed verdict note matches")
    assert isinstance(rows[0], reproduction.Row)
    assert all(isinstance(table, display.Table) for table in tables)
    return {
        "sources": list(reproduction.SOURCES),
        "row": {name: type(value).__name__ for name, value in row.items()},
        "problems": reproduction.problems(rows=rows),
    }


def sheets():
    made = {f"seed {seed}": practice.make_sheet(seed) for seed in (0, 1, 2, 7, 2026)}
    for kind in ("tables", "dominance", "heuristics", "doubling", "capacity"):
        assert kind in practice.KINDS
        made[kind] = practice.make_sheet(seed=3, count=4, kinds=[kind])
    sheet = made["seed 7"]
    assert isinstance(sheet, practice.Sheet) and isinstance(sheet.problems[0], practice.Problem)
    assert sheet.problems[0].question and sheet.problems[0].solution
    key = sheet.write(folder="week-1")[1]
    return {
        "problems": {
            n: [fields(p, "kind data answer") for p in s.problems] for n, s in made.items()
        },
        "written": [sheet.seed, key.name, key.read_text("utf-8") == sheet.html(key=True)],
    }


def defaults():
    """Calls that leave out each argument that the other parts give."""
    bridge, life = rk.Network(["AC", "BD", "AED", "BEC"], 0.9), rk.Logistic(100)
    fixed = rk.parallel(0.9, 0.8)
    capped = [rk.Stage("A", 0.5, 2, max_units=3), rk.Stage("B", 0.7, 3, max_units=2)]
    line = rk.ProductionLine([20, 10], {"space": [2, 1]}, {"space": 14})
    designs = [
        rk.allocate(STAGES, target=0.9),
        *rk.frontier(capped),
        rk.evaluate([rk.Stage("A", parts=[rk.Part("free", 0.9)])], [2]),
        rk.sharma_venkateswaran(STAGES, {"cost": 20}).design,
        rk.marginal_gain(STAGES, {"cost": 11}).design,
        line.most_reliable([0.8, 0.7]),
    ]
    figure, axes = display.new_plot("time", "reliability")
    pictures = [display.block_diagram(bridge), display.plot_frontier(rk.frontier(capped))]
    with capture_output() as shown:
        display.slider(lambda x: figure, {"x": [1, 2]}, "One panel")
        display.workbench(TABLES / "plain.csv")
    tables = [display.Table(["a"], [[0.5]]), display.Table.from_columns({"a": [0.5]})]
    reports = [reproduction.summary(), reproduction.compare("afaneh", "Table 2.7")]
    row = reproduction.Row("afaneh", "Table 1", "R", "0.9", "0.9", "match", "")
    problem = practice.Problem("tables", {"budget": 9}, (1, 2), ["How many?"], ["Just so."])
    sheet, key = practice.Sheet(5, (problem,)).write()
    return {
        "blocks": [fixed.unreliability(), fixed.density(), fixed.hazard(), bridge.importance()],
        "logistic": [life.location, life.scale],
        "designs": [fields(each, "counts reliability used") for each in designs],
        "spares": rk.allocate_spares([0.5, 0.7], [2, 3], 9).reliability,
        "doubled": rk.Doubling.static([0.9, 0.8], [80, 30], [1666, 250]).most_reliable(100).doubled,
        "described": [bool(picture.get_label()) for picture in pictures],
        "shown": [axes.get_ylabel(), "One panel" in shown.stdout],
        "tables": ["0.5" in repr(table) for table in tables],
        "reports": [isinstance(report, display.Table) for report in reports],
        "ledger": [sorted({each.source for each in reproduction.ledger()}), row.matches],
        "own sheet": [sheet.as_posix(), "Just so." in key.read_text("utf-8")],
    }


def command(words):
    """What `python -m relkit` prints."""
    arguments = [word.replace("TABLES", str(TABLES)) for word in words.split()]
    with patch.object(sys, "argv", ["relkit", *arguments]), redirect_stdout(io.StringIO()) as out:
        try:
            run_module("relkit", run_name="__main__")
        except SystemExit as stop:
            assert not stop.code, words
    return out.getvalue()


def command_line():
    runs = [
        "makes.csv --limit cost=9000 --limit weight=45 --no-mixing --time-limit 1e6",
        "makes.csv --target 0.999 --minimize weight --max-units 4 --csv out.csv --diagram out.svg",
        "plain.csv --target 0.9 --path A,C --path B,C",
        "rates.tsv --mission-time 5000h --limit cost=9000 --limit floor_space=6",
        "cyrillic.csv --encoding cp1251 --decimal , --limit cost=8",
        "two-sheets.xlsx --sheet New --limit cost=15",
    ]
    for method in ("exact", "tables", "dominance", "sharma-venkateswaran", "marginal-gain"):
        runs.append(f"plain.csv --limit cost=11 --method {method}")
    results = {run: json.loads(command(f"allocate TABLES/{run} --json")) for run in runs}
    command("sheet --seed 7 --count 2 --kind tables --kind capacity --out week-3")
    command("sheet --seed 8 --kind dominance --kind heuristics --kind doubling")
    same = practice.make_sheet(7, 2, ["tables", "capacity"]).html()
    return {
        "json": results,
        "csv": list(csv.DictReader(Path("out.csv").read_text("utf-8-sig").splitlines())),
        "svg": "<svg" in Path("out.svg").read_text(encoding="utf-8"),
        "sheet": Path("week-3/sheet-7.html").read_text(encoding="utf-8") == same,
        "here": sorted(path.name for path in Path().glob("*.html")),
        "ledger": dict.fromkeys(json.loads(command("reproduce --json"))[0]),
    }


PARTS = [structures, exact_solver, methods_by_hand, targets_and_spares, doubling]
PARTS += [production_and_capacity, parts_tables, displays, ledger, sheets, defaults, command_line]
