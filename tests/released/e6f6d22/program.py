"""A user's program, written against the release e6f6d22. It uses each public name and flag."""

import csv
import io
import json
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from runpy import run_module
from unittest.mock import patch

import networkx as nx
import pandas as pd
import sympy as sp
from IPython.utils.capture import capture_output
from scipy import stats

import relkit as rk
from relkit import display, practice, reproduction

TABLES = Path(__file__).resolve().parent / "tables"
STAGES = [rk.Stage("A", 0.5, cost=2), rk.Stage("B", 0.7, cost=3), rk.Stage("C", 0.6, cost=1)]
BRIDGE = ["AC", "BD", "AED", "BEC"]
CLASS_SEED = 518204937716


def fields(result, names):
    return {name: getattr(result, name) for name in names.split()}


def design(found):
    assert isinstance(found, rk.Design)
    return fields(found, "counts reliability unreliability used optimal")


def whole_design(found):
    names = "bound part_counts limits target units worst_case_used"
    names += " availability unavailability downtime"
    problem = {"stages": [stage.name for stage in found.stages], "series": found.structure is None}
    return design(found) | fields(found, names) | problem


def columns(frame):
    """A DataFrame by its columns' names, so that it may gain more."""
    return frame.astype(object).where(frame.notna(), None).to_dict("list")


def cell(text):
    try:
        return json.loads(text)
    except ValueError:
        return text


def csv_rows(path):
    """Rows by their columns' names, and numbers as numbers, however they are written."""
    rows = csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines())
    return [{name: cell(text) for name, text in row.items()} for row in rows]


def raises(kind, function, *args, **keywords):
    try:
        function(*args, **keywords)
    except kind:
        return True
    return False


def lifetimes_and_structures():
    life, wear = rk.Exponential(mean=100), rk.Weibull(scale=80, shape=2)
    bunched = rk.Logistic(location=60, sd=9)
    blocks = {
        "exponential": life,
        "weibull": wear,
        "logistic": bunched,
        "series": rk.series(0.9, life, wear),
        "parallel": rk.parallel(life, stats.lognorm(0.5, scale=70)),
        "2 of 3": rk.k_of_n(2, life, wear, bunched),
        "cold": rk.standby(life, life),
        "warm": rk.standby(life, rk.Exponential(60), switch=0.95, dormant=0.2),
    }
    assert all(isinstance(block, rk.Block) for block in blocks.values())
    fixed, p, t = rk.series(0.9, rk.parallel(0.8, 0.7)), sp.Symbol("p"), sp.Symbol("t")
    return {
        "measures": {
            name: [b.reliability(t=50), b.unreliability(50), b.density(50), b.hazard(50), b.mttf()]
            for name, b in blocks.items()
        },
        "no time": [fixed.reliability(), fixed.unreliability(), fixed.density(), fixed.hazard()],
        "array": life.reliability([0, 100]).tolist(),
        "logistic": [bunched.location, bunched.sd, bunched.scale, rk.Logistic(100).scale],
        "importance": [fixed.importance(), blocks["series"].importance(t=50)],
        "symbolic": [rk.k_of_n(2, p, p, p).reliability().subs(p, 0.9), wear.hazard(t).subs(t, 40)],
    }


def networks():
    bridge = rk.Network(paths=BRIDGE, blocks=dict.fromkeys("ABCDE", rk.Exponential(100)))
    edges = [("s", "a", 0.9), ("a", "t", 0.8), ("s", "t", 0.7)]
    graphs = [
        rk.Network.from_graph(graph=edges, source="s", sink="t"),
        rk.Network.from_graph(nx.DiGraph([(0, 1), (1, 2), (2, 0)]), 0, 2, 0.9),
        rk.Network.from_graph(nx.cycle_graph(5), 0, 2, blocks=0.9, parts_on="nodes"),
        rk.Network.from_graph(nx.cycle_graph(5), blocks=0.9, terminals=[0, 2, 3]),
    ]
    symbolic = rk.Network(["AB", "C"]).reliability()
    return {
        "parts": bridge.parts,
        "sets": [sorted(map(sorted, sets)) for sets in (bridge.path_sets(), bridge.cut_sets())],
        "bridge": [bridge.reliability(50), bridge.mttf(), bridge.importance(t=50)],
        "importance": rk.Network(BRIDGE, 0.9).importance(),
        "graphs": [graph.reliability() for graph in graphs],
        "symbols": sorted(map(str, symbolic.free_symbols)),
    }


def exact_solver():
    makes = [
        rk.Part(name="small", reliability=0.8, cost=2, uses={"kg": 3}),
        rk.Part("large", 0.95, 5, uses={"kg": 4}),
    ]
    stages = [
        rk.Stage("pump", parts=makes, min_units=2, max_units=5, needed=2),
        rk.Stage(name="fan", reliability=0.7, cost=lambda n: n**2, uses={"kg": 1}, cold=True),
    ]
    shared = [rk.Stage("A", 0.9, 2, common_cause=0.05, max_units=4), rk.Stage("B", 0.8, 3)]
    paths = [["A", "C"], ["B", "C"]]
    found = [
        rk.allocate(stages=stages, limits={"cost": 25, "kg": 17}, time_limit=1e6, progress=False),
        rk.allocate(stages, {"cost": 40}, target=0.97, minimize="kg", mixing=False),
        rk.allocate(STAGES, {"cost": 11}, structure=rk.Network(paths), work_limit=10**9),
        rk.allocate(shared, target=0.98),
        rk.evaluate(stages=STAGES, counts=[2, 1, 3], structure=paths),
        rk.evaluate(stages, [[1, 2], 2]),
    ]
    frontiers = [
        rk.frontier(stages, {"kg": 11, "cost": 20}, resource="kg", mixing=False),
        rk.frontier(STAGES, {"cost": 9}, structure=paths),
        rk.frontier(shared[:1]),
    ]
    assert all(isinstance(each, rk.Frontier) and isinstance(each, list) for each in frontiers)
    return {
        "designs": [whole_design(each) for each in found],
        "frontiers": [[design(each) for each in designs] for designs in frontiers],
        "stage": [stages[0].reliability(units=[2, 1]), shared[0].reliability(3)],
        "infeasible": raises(rk.InfeasibleError, rk.allocate, STAGES, {"cost": 1}),
        "a value error": issubclass(rk.InfeasibleError, ValueError),
        "bad input": raises(ValueError, rk.Stage, "A", 1.5),
        "printed": [text in str(found[0]) for text in ("pump", "large", "0.9895")],
    }


def stopped_search():
    """A better search may get further, so only what holds for any search is kept."""
    stages, limits = rk.read_parts(TABLES / "bridge.csv"), {"cost": 60}
    best = rk.allocate(stages, limits, structure=BRIDGE)
    stopped = rk.allocate(stages, limits, structure=BRIDGE, work_limit=1)
    paths = " ".join(f"--path {','.join(path)}" for path in BRIDGE)
    words = f"allocate TABLES/bridge.csv {paths} --limit cost=60 --time-limit 1e-9 --json"
    result = json.loads(command(words))
    return {
        "best": [best.reliability, best.optimal],
        "bounded": stopped.reliability - 1e-12 <= best.reliability <= stopped.bound + 1e-12,
        "json": result["optimal"] or result["bound"] >= result["reliability"],
    }


def repair():
    makes = [rk.Part("old", cost=3, mttf=900, mttr=30), rk.Part("new", cost=7, availability=0.995)]
    stages = [
        rk.Stage("pump", cost=11, mttf=3000, mttr=48, crews=1, cold=True),
        rk.Stage("drive", cost=5, mttf=8000, mttr=24, crews=2, common_cause=0.02),
        rk.Stage("valve", parts=makes),
        rk.Stage("line", cost=2, availability=0.99),
    ]
    found = [rk.allocate(stages, {"cost": 45}), rk.allocate(stages, target=0.999)]
    return {
        "parts": [fields(part, "reliability repairable") for part in makes],
        "free": rk.Part("free", 0.9).uses,
        "stages": [[s.availability(units=2), s.unavailability(units=2)] for s in stages[:2]],
        "designs": [whole_design(each) for each in found],
    }


def assessments():
    table = rk.read_parts(TABLES / "materials.csv", mission_time="1 year")
    found = [
        rk.assess(stages=table),
        rk.assess(STAGES, counts=[2, 1, 3], structure=[["A", "C"], ["B", "C"]]),
        rk.assess(rk.read_parts(TABLES / "repaired.csv", availability=True), [2, 1, 2]),
    ]
    assert isinstance(found[0], rk.Assessment)
    return [
        fields(each, "reliability unreliability shares mttf time_unit")
        | {"order": list(each.shares), "design": design(each.design)}
        for each in found
    ]


def methods_by_hand():
    tables, sets = rk.stage_tables(STAGES, budget=11), rk.dominance_sets(STAGES, budget=11)
    heavy = [rk.Stage("A", 0.5, 2, uses={"kg": 5}), rk.Stage("B", 0.7, 3, uses={"kg": 1})]
    traces = [
        rk.sharma_venkateswaran(STAGES, {"cost": 13}),
        rk.sharma_venkateswaran(STAGES, limits={"cost": 15}, start=[2, 1, 1], squaring=True),
        rk.marginal_gain(STAGES, {"cost": 11}),
        rk.marginal_gain(heavy, limits={"kg": 20}, start=[2, 1], resource="kg"),
    ]
    assert isinstance(tables, rk.StageTables) and isinstance(sets, rk.DominanceSets)
    assert isinstance(traces[0], rk.Trace)
    row = tables.tables[2].rows[11]
    return {
        "row": [row.products, row.best.label, row.value],
        "bounds": sets.upper_bounds,
        "candidates": [fields(c, "labels reliability cost fate") for c in sets.sets[1].candidates],
        "kept": len(sets.sets[2].kept),
        "steps": [[fields(s, "counts scores used chosen") for s in t.steps] for t in traces],
        "has actions": all(step.action for step in traces[0].steps),
        "designs": [design(result.design) for result in (tables, sets, *traces)],
    }


def targets_and_spares():
    costs = [lambda r: 100 * (r - 0.8) ** 2, lambda r: 300 * (r - 0.9) ** 2]
    shared = [
        rk.apportion(base=[0.8, 0.9], costs=costs, target=0.85, steps=200),
        rk.apportion([0.8, 0.9], costs, 0.85, levels=[[0.9, 0.95], [0.95]]),
    ]
    spares = [
        rk.allocate_spares([0.5, lambda m: 1 - 0.3 ** (m + 1)], [2, 3], budget=9, cold=True),
        rk.allocate_spares(reliabilities=[0.5, 0.7], prices=[2, 3], budget=9),
    ]
    assert isinstance(shared[0], rk.Apportionment) and isinstance(spares[0], rk.Spares)
    return {
        "shared": [fields(a, "reliabilities costs reliability cost bound optimal") for a in shared],
        "rules": [rk.equal_apportionment([0.7, 0.95], 0.81), rk.minimum_effort([0.5, 0.95], 0.81)],
        "spares": [fields(each, "spares reliability cost optimal") for each in spares],
        "menus": rk.stage_tables(spares[0].stages, 9).design.reliability,
    }


def doubling():
    models = [
        rk.Doubling([0.9, 0.8], [0.99, 0.9], [5, 3], [1, 2], costs=[80, 30]),
        rk.Doubling.static(reliabilities=[0.9, 0.8], costs=[80, 30], losses=[1666, 250]),
        rk.Doubling.dynamic([0.1, 0.3], [0.5, 0.2], horizon=4, costs=[80, 30], losses=[9, 2]),
        rk.Doubling.dynamic([0.1, 0.3], [0.5, 0.2], 4, [80, 30], [9, 2], exact=True),
    ]
    choices = [models[1].most_reliable(budget=100, max_loss=200)]
    for model in models:
        choices += [model.evaluate([1, 1]), model.most_reliable(100), model.least_loss(100)]
    assert isinstance(choices[0], rk.DoublingChoice)
    return [fields(choice, "doubled reliability loss cost optimal") for choice in choices]


def production_and_capacity():
    certain = rk.ProductionLine([20, 10], {"space": [2, 1]}, {"space": 14})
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
        rk.plan_capacity(stats.poisson(20), 1, 3),
        rk.plan_capacity({80: 0.2, 100: 0.5, 120: 0.3}, 1, 1.5, 0.99),
        rk.plan_capacity(demand=[80, 100, 100, 120], regular_cost=1, penalty_cost=3),
    ]
    lines = [line.evaluate(counts=[2, 3]), line.max_capacity(), certain.max_capacity()]
    assert isinstance(lines[0], rk.LinePlan) and isinstance(plans[0], rk.CapacityPlan)
    names = "capacity multiplier marginal_cost expected_cost implied_reliability reliability"
    return {
        "lines": [fields(plan, "counts capacity used fits") for plan in lines],
        "safest": whole_design(line.most_reliable(reliabilities=[0.8, 0.7], capacity=30)),
        "at full capacity": design(certain.most_reliable([0.8, 0.7])),
        "frontier": [(made, found.counts) for made, found in line.frontier([0.6, 0.9])],
        "worst": rk.worst_case(deviations=[4, 1, 3], gamma=1.5),
        "plans": [fields(plan, names) for plan in plans],
        "has notes": bool(plans[1].notes),
    }


def data_frames():
    two = STAGES[:2]
    model = rk.Doubling.static([0.9, 0.8], [80, 30], [1666, 250])
    results = {
        "design": rk.allocate(STAGES, {"cost": 11}),
        "repaired": rk.frontier([rk.Stage("A", cost=2, availability=0.9)], {"cost": 4}),
        "frontier": rk.frontier(STAGES, {"cost": 8}),
        "assessment": rk.assess(STAGES),
        "apportionment": rk.apportion([0.8], [lambda r: r - 0.8], 0.9, levels=[[0.9]]),
        "tables": rk.stage_tables(two, 7),
        "sets": rk.dominance_sets(two, 7),
        "trace": rk.marginal_gain(two, {"cost": 9}),
        "doubling": model,
        "choice": model.least_loss(100),
        "spares": rk.allocate_spares([0.5, 0.7], [2, 3], 9),
        "line": rk.ProductionLine([20, 10], {"space": [2, 1]}, {"space": 14}).max_capacity(),
        "capacity": rk.plan_capacity([80, 100, 100, 120], 1, 3),
        "table": display.Table(["a", "b"], [[1, 0.123456789]]),
    }
    frames = {name: columns(result.to_pandas()) for name, result in results.items()}
    frames["trace"]["next"] = len(frames["trace"]["next"])  # sentences, which may be reworded
    return frames


def stages_of(table):
    return [
        fields(stage, "name min_units max_units needed cold crews common_cause")
        | {"parts": [fields(part, "name reliability uses") for part in stage.parts]}
        for stage in table
    ]


def parts_tables():
    own = {"stage": "Ref", "MTTF": "Life (h)", "cost": "Each"}
    options = {
        "makes.csv": {"max_units": 4},
        "materials.csv": {"mission_time": "1 year"},
        "levels.csv": {},
        "number-of-units.csv": {},
        "stages.md": {},
        "repaired.csv": {"availability": True},
        "repair-rates.csv": {"availability": True},
        "units-in-cells.csv": {},
        "unit-columns.csv": {"mission_time": "6 months"},
        "unit-row.tsv": {"mission_time": 2000},
        "cycles.csv": {},
        "own-headers.csv": {
            "columns": own,
            "ignore": ["Year"],
            "resources": ["count"],
            "mission_time": 1000,
        },
        "cyrillic.csv": {"encoding": "cp1251", "decimal": ","},
        "utf-16.tsv": {"mission_time": "30 days"},
        "workbook.xlsx": {"sheet": "New", "mission_time": "1 year"},
    }
    tables = {name: rk.read_parts(TABLES / name, **given) for name, given in options.items()}
    tables["frame"] = rk.read_parts(source=pd.read_csv(TABLES / "plain.csv"))
    with (TABLES / "plain.csv").open("rb") as file:
        tables["open file"] = rk.read_parts(file)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        quiet = rk.read_parts(TABLES / "materials.csv", mission_time=8760, quiet=True)
    assert isinstance(quiet, rk.PartsTable) and isinstance(quiet, list)
    return {
        "tables": {name: stages_of(table) for name, table in tables.items()},
        "notes": "Qty" in str(quiet.notes),
    }


def samples():
    old = {"mission_time": "1 year", "columns": {"cost": "Each"}, "ignore": ["Fitted"]}
    options = {"old-station": old, "repaired-station": {"availability": True}}
    found = {}
    for name in ("fyffe", "old-station", "pump-station", "repaired-station", "thesis"):
        table = rk.read_parts(rk.sample_file(name=name), **options.get(name, {}))
        first_makes = [[1] + [0] * (len(stage.parts) - 1) for stage in table]
        found[name] = design(rk.evaluate(table, first_makes))
    return found


# For each role: a table with one header left open, and the headers that name that role.
HEADERS = {
    "{},reliability,cost\nA,0.9,2": "stage,stage name,stages,subsystem,component,components,"
    "component name,item,item name,name,equipment,equipment name,device,module,assembly,machine,"
    "asset,element,block,sub-system,subsystem name",
    "stage,{},reliability,cost\nA,big,0.9,2\nA,small,0.8,1": "part,part name,parts,option,"
    "alternative,make,model",
    "stage,{},cost\nA,0.9,2": "reliability,unit reliability,R,component reliability,"
    "probability of success,survival probability",
    "stage,{},cost\nA,0.1,2": "unreliability,failure probability,probability of failure",
    "stage,{} (1/h),mission time (h),cost\nA,0.0001,900,2": "failure rate,FailureRate,λ,λp,lambda,"
    "hazard rate,fail rate,failures",
    "stage,{},mission time (h),cost\nA,400,900,2": "FIT,FITs,FIT rate",
    "stage,{},mission time (h),cost\nA,40,900,2": "FPMH",
    "stage,{},mission time (h),cost\nA,0.04,900,2": "AFR,annual failure rate",
    "stage,{} (h),mission time (h),cost\nA,8000,900,2": "MTTF,MTBF,mean time to failure,mean life,"
    "mean lifetime,mean time between failures,mean time between failure",
    "stage,MTBF_hr,{} (days),cost\nA,8000,30,2": "mission time,mission,mission length,"
    "mission duration",
    "stage,reliability,cost,{}\nA,0.9,2,3": "quantity,qty,qnty,count,number of units,no. of units,"
    "num units,number of parts,no. of parts,no. off,number off,# of units,pcs,qty per,total qty,"
    "total quantity,qty installed,quantity installed",
    "stage,{},reliability,cost\nA,1,0.6,2\nA,2,0.8,3": "units,parallel units,"
    "number of parallel units",
    "stage,reliability,cost,{}\nA,0.9,2,2": "min units,min,MinUnits,minimum units,fewest units",
    "stage,reliability,cost,{}\nA,0.9,2,5": "max units,max,MaxUnits,maximum units,most units",
    "stage,reliability,cost,{}\nA,0.9,2,4": "needed,units needed,units required,number needed,"
    "needed units,required units",
    "stage,reliability,cost,{}\nA,0.9,2,yes": "cold,cold standby,cold spare,cold spares",
    "stage,reliability,cost,{}\nA,0.9,2,0.05": "common cause,CommonCause,common cause factor,"
    "common cause fraction,common cause share,common cause beta,beta factor,β factor,CCF,"
    "CCF factor,CCF beta,beta CCF",
    "stage,reliability,{}\nA,0.9,2": "cost,unit cost,cost per unit,price,unit price,price each,"
    "cost each,price per unit,purchase price,purchase cost",
    "stage,reliability,cost,{}\nA,0.9,2,17": "notes,note,comment,comments,remark,remarks,"
    "description,id,supplier,source,part number,part no",
}
REPAIR_HEADERS = {
    "stage,MTTF (h),{} (h),cost\nA,900,12,2": "MTTR,mean time to repair,repair time,"
    "mean repair time,time to repair,MDT,mean down time,mean downtime,mean time to restore,"
    "mean time to recovery",
    "stage,MTTF (h),{} (1/h),cost\nA,900,0.1,2": "repair rate,μ,mu",
    "stage,MTTF (h),MTTR (h),{},cost\nA,900,12,1,2": "crews,repair crews,number of crews,"
    "no. of crews,repairers",
    "stage,{},cost\nA,0.99,2": "availability,unit availability",
    "stage,{},cost\nA,0.01,2": "unavailability",
}


def headers():
    found = {}
    for roles, repaired in ((HEADERS, False), (REPAIR_HEADERS, True)):
        for text, listed in roles.items():
            for header in listed.split(","):
                table = io.BytesIO(text.format(header).encode())
                (stage,) = rk.read_parts(table, availability=repaired)
                rules = fields(stage, "name min_units max_units needed cold crews common_cause")
                parts = [[part.name, part.reliability, part.uses] for part in stage.parts]
                found[header] = [*rules.values(), parts]
    return found


def displays():
    designs = rk.frontier(STAGES, {"cost": 11})
    figure, axes = display.new_plot("time", "reliability", "hazard", height=2)
    graph = rk.Network.from_graph({"A": ("s", "t")}, "s", "t")
    pictures = [
        display.block_diagram(system=graph, positions={"s": (0, 0), "t": (1, 0)}),
        display.block_diagram(designs[-1]),
        display.plot_frontier(designs=designs, chosen=designs[1], resource="cost"),
        display.plot_frontier(designs),
        display.plot_shares(assessment=rk.assess(STAGES)),
    ]
    with capture_output() as shown:
        display.show(figure=figure, alt="Two empty panels")
        display.show_math(name="R", expression=sp.Symbol("p") ** 2)
        display.slider(draw=lambda x: figure, values={"x": [1, 2]}, alt="From two", start=[2])
        display.slider(lambda x: figure, {"x": [1, 2]}, "From one")
        display.workbench(source=TABLES / "plain.csv", limits={"cost": 11})
        display.workbench(TABLES / "utf-16.tsv", mission_time="30 days")
    tables = [
        display.Table(header=["odds"], rows=[[0.5]], title="Title", marked=[(0, 0)]),
        display.Table.from_columns(columns={"odds": [0.5]}, title="Title"),
        display.Table.from_columns({"odds": [0.5]}),
    ]
    texts = ("Two empty", "p**2", "From two", "From one", "0.5145", "Pumpe")
    return {
        "tables": [[text in str(table) for text in ("Title", "odds", "0.5")] for table in tables],
        "labels": [axes[1].get_ylabel(), display.new_plot("x", "y")[1].get_ylabel()],
        "described": [bool(picture.get_label()) for picture in pictures],
        "shown": [text in shown.stdout for text in texts],
    }


def ledger():
    """Verdicts may be corrected, so only the form of the ledger is kept."""
    rows = reproduction.ledger(source="lecture-notes")
    tables = [
        reproduction.overview(),
        reproduction.summary(),
        reproduction.summary(source="lecture-notes"),
        reproduction.compare("afaneh", "Table 2.7"),
        reproduction.compare("afaneh", "Table 2.7", only_differences=True),
        reproduction.explanations("afaneh", "Table 2.7"),
    ]
    own = [
        reproduction.Row("afaneh", "Table 1", "R", "0.9", "0.9", "match", ""),
        reproduction.Row("afaneh", "Table 1", "F", "0.2", "0.1", "unexplained", "", "claim", "x"),
    ]
    names = "source where item printed computed verdict note kind cause matches"
    return {
        "sources": list(reproduction.SOURCES),
        "all sources": sorted(set(pd.DataFrame(reproduction.ledger())["source"])),
        "row": {name: type(value).__name__ for name, value in fields(rows[0], names).items()},
        "own rows": [fields(row, names) for row in own],
        "problems": [len(reproduction.problems(rows=each)) for each in (rows, own)],
        "tables": [isinstance(table, display.Table) for table in tables],
        "printed": "0.9375" in str(reproduction.source_table(source="afaneh", where="Table 2.7")),
    }


KINDS = "lifetimes structures standby tables dominance heuristics targets spares doubling robust"
KINDS += " capacity networks fitting availability replacement common-cause"


def problems_of(sheet):
    assert isinstance(sheet, practice.Sheet)
    assert all(problem.question and problem.solution for problem in sheet.problems)
    return [fields(problem, "kind data answer") for problem in sheet.problems]


def sheets():
    made = {f"seed {seed}": practice.make_sheet(seed) for seed in (1, 7)}
    made |= {f"all, seed {seed}": practice.make_sheet(seed, kinds="all") for seed in (0, 7, 2026)}
    made |= {kind: practice.make_sheet(seed=3, count=4, kinds=[kind]) for kind in KINDS.split()}
    made["in turn"] = practice.make_sheet(11, 3, ["lifetimes", "structures"])
    sheet = made["all, seed 7"]
    page, key = sheet.write(folder="week-1")
    return {
        "kinds": [practice.KINDS, [kind for kind in KINDS.split() if kind in practice.ALL_KINDS]],
        "problems": {name: problems_of(each) for name, each in made.items()},
        "results": [problem.results for problem in sheet.problems],
        "files": [sheet.seed, sheet.name, page.as_posix(), key.as_posix(), sheet.file_name()],
        "pages": [
            page.read_text("utf-8") == sheet.html(),
            key.read_text("utf-8") == sheet.html(key=True),
        ],
    }


def own_sheets():
    problems = (
        practice.Problem("tables", {"budget": 9}, (1, 2), ["How many?"], ["Just so."]),
        practice.Problem("spares", {}, 3, ["And now?"], ["Three."], results={"spares": 3}),
    )
    page, key = practice.Sheet(5, problems).write()
    named = practice.Sheet(seed=5, problems=problems, name="Ada Lovelace")
    return {
        "files": [page.as_posix(), key.as_posix(), named.file_name(key=True)],
        "solution": ["Just so." in path.read_text("utf-8") for path in (page, key)],
    }


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*.html"))


def class_sheets():
    lists = [
        practice.read_class_list(source=TABLES / "class.txt"),
        practice.read_class_list(TABLES / "class.csv"),
        practice.read_class_list(TABLES / "classes.xlsx", sheet="Spring"),
        practice.read_class_list(
            TABLES / "class-cyrillic.csv", columns=["Имя", "Фамилия"], encoding="cp1251"
        ),
    ]
    course = practice.make_class_sheets(names=lists[1], seed=CLASS_SEED, kinds=["all"])
    paths = course.write(folder="course")
    repeated = practice.make_class_sheets(["Bo", "=Cy", "Bo"], CLASS_SEED, count=1)
    own = practice.ClassSheets(seed=repeated.seed, sheets=repeated.sheets)
    return {
        "lists": lists,
        "paths": [path.as_posix() for path in paths],
        "files": files_in("course"),
        "answers": csv_rows(paths[2]),
        "problems": {sheet.name: problems_of(sheet) for sheet in repeated.sheets},
        "own answers": [columns(own.answers().to_pandas()), csv_rows(own.write()[2])],
    }


def attempt(words):
    """The exit status of `python -m relkit`, and what it prints to each stream."""
    arguments = [word.replace("~", " ").replace("TABLES", str(TABLES)) for word in words.split()]
    out, errors, status = io.StringIO(), io.StringIO(), 0
    with patch.object(sys, "argv", ["relkit", *arguments]), redirect_stdout(out):
        try:
            with redirect_stderr(errors):
                run_module("relkit", run_name="__main__")
        except SystemExit as stop:
            status = stop.code
    return status, out.getvalue(), errors.getvalue()


def command(words):
    """What a command prints, if it succeeds. In `words`, ~ is a space within an argument."""
    status, out, errors = attempt(words)
    assert not status, f"{words}: {errors}"
    return out


OWN_HEADERS = "--column stage=Ref --column MTTF=Life~(h) --column cost=Each --ignore Year"


def allocate_command():
    runs = [
        "makes.csv --limit cost=9000 --limit weight=45000g --no-mixing --time-limit 1e6",
        "makes.csv --target 99.9% --minimize weight --max-units 4 --csv out.csv --diagram out.svg",
        "plain.csv --target 0.9 --path A,C --path B,C --diagram out.png",
        "levels.csv --limit cost=7",
        "stages.md --limit cost=$9000",
        "materials.csv --mission-time 2~years --limit cost=35",
        "repaired.csv --availability --target 0.999",
        "repair-rates.csv --availability --limit cost=45",
        f"own-headers.csv {OWN_HEADERS} --mission-time 1000 --limit cost=90 --limit count=6",
        "cyrillic.csv --encoding cp1251 --decimal , --limit cost=8",
        "workbook.xlsx --sheet New --mission-time 1~year --limit cost=15",
    ]
    for method in ("exact", "tables", "dominance", "sharma-venkateswaran", "marginal-gain"):
        runs.append(f"plain.csv --limit cost=11 --method {method}")
    results = {each: json.loads(command(f"allocate TABLES/{each} --json")) for each in runs}
    status, out, errors = attempt("allocate TABLES/plain.csv --limit cost=1 --json")
    return {
        "json": results,
        "csv": csv_rows("out.csv"),
        "svg": "<svg" in Path("out.svg").read_text(encoding="utf-8"),
        "png": Path("out.png").read_bytes().startswith(b"\x89PNG"),
        "printed": "0.5145" in command("allocate TABLES/plain.csv --limit cost=11"),
        "infeasible": {"fails": bool(status), "says why": bool(errors)},
    }


def evaluate_command():
    runs = [
        "plain.csv --path A,C --path B,C",
        "materials.csv --mission-time 1~year",
        "levels.csv",
        "stages.md",
        "cycles.csv",
        "repaired.csv --availability",
        "repaired.csv --mission-time 500",
        "repair-rates.csv --availability",
        f"own-headers.csv {OWN_HEADERS} --mission-time 1000",
        "cyrillic.csv --encoding cp1251 --decimal ,",
        "workbook.xlsx --sheet Old",
    ]
    return {
        "json": {each: json.loads(command(f"evaluate TABLES/{each} --json")) for each in runs},
        "printed": "0.21" in command("evaluate TABLES/plain.csv"),
    }


def sheet_command():
    kinds = " ".join(f"--kind {kind}" for kind in KINDS.split())
    runs = {
        f"--seed 7 --out named {kinds}": ("named/sheet-7.html", practice.make_sheet(7, 16, "all")),
        "--seed 8 --kind all --count 2": ("sheet-8.html", practice.make_sheet(8, 2, "all")),
        "--seed 9": ("sheet-9.html", practice.make_sheet(9)),
    }
    same = []
    for words, (path, sheet) in runs.items():
        command(f"sheet {words}")
        same.append(Path(path).read_text(encoding="utf-8") == sheet.html())
    lists = {
        "text": "class.txt",
        "workbook": "classes.xlsx --sheet Spring",
        "cyrillic": "class-cyrillic.csv --name-column Имя --name-column Фамилия --encoding cp1251",
    }
    options = f"--seed {CLASS_SEED} --kind lifetimes --kind structures --count 2"
    for folder, words in lists.items():
        command(f"sheet --class-list TABLES/{words} {options} --out {folder}")
    printed = command("sheet --class-list TABLES/class.csv --count 1 --kind spares --out drawn")
    return {
        "as in Python": same,
        "files": {folder: files_in(folder) for folder in ("named", *lists)},
        "answers": {folder: csv_rows(f"{folder}/keys/answers.csv") for folder in lists},
        "drawn seed is printed": str(csv_rows("drawn/keys/answers.csv")[0]["seed"]) in printed,
    }


def other_commands():
    row = json.loads(command("reproduce --json"))[0]
    return {
        "ledger": {name: type(value).__name__ for name, value in row.items()},
        "version": rk.__version__ in command("--version"),
    }


PARTS = [lifetimes_and_structures, networks, exact_solver, stopped_search, repair, assessments]
PARTS += [methods_by_hand, targets_and_spares, doubling, production_and_capacity, data_frames]
PARTS += [parts_tables, samples, headers, displays, ledger, sheets, own_sheets, class_sheets]
PARTS += [allocate_command, evaluate_command, sheet_command, other_commands]
