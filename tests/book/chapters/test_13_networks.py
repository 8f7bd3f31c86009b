"""Chapter 13: its code on other parameters, and the numbers in its prose."""

import math
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from chapter import Chapter, stated

import relkit as rk

CHAPTER = Chapter(13)
LINKS = {"A": "sa", "B": "sb", "C": "at", "D": "bt", "E": "ab"}
PATHS = ["AC", "BD", "ADE", "BCE"]
P = {"A": 0.7, "B": 0.8, "C": 0.75, "D": 0.6, "E": 0.9}
C = {"A": 2, "B": 3, "C": 3, "D": 1, "E": 1}


def chance(event, p):
    """The chance of an event, which is a test on the set of working parts."""
    sets = (set(up) for k in range(len(p) + 1) for up in combinations(p, k))
    return sum(math.prod(p[i] if i in up else 1 - p[i] for i in p) for up in sets if event(up))


def exact(paths, p, **changes):
    return chance(lambda up: any(set(path) <= up for path in paths), p | changes)


def connected(links, p, terminals):
    def event(up):
        groups = nx.connected_components(nx.Graph([tuple(links[i]) for i in up]))
        return any(set(terminals) <= group for group in groups)

    return chance(event, p)


def cuts_of(paths):
    return ["".join(sorted(cut)) for cut in rk.Network(paths).cut_sets()]


def failing(p):
    return {i: 1 - p[i] for i in p}


def terms(sets, p):
    """The products of inclusion-exclusion, grouped by how many sets they join."""
    return [
        [math.prod(p[i] for i in set("".join(some))) for some in combinations(sets, j)]
        for j in range(1, len(sets) + 1)
    ]


def importances(paths, p, i):
    """Birnbaum's and Fussell and Vesely's, from their definitions."""
    own = [cut for cut in cuts_of(paths) if i in cut]
    share = exact(own, failing(p)) / (1 - exact(paths, p))
    return exact(paths, p, **{i: 1}) - exact(paths, p, **{i: 0}), share


def bounds(paths, p):
    holds = 1 - np.array(terms(cuts_of(paths), failing(p))[0])
    breaks = 1 - np.array(terms(paths, p)[0])
    return [holds, breaks, holds.prod(), 1 - breaks.prod(), breaks.prod()]


def with_units(p, design):
    return {i: 1 - (1 - p[i]) ** m for i, m in zip(p, design, strict=True)}


def brute_force(paths, p, c, budget, units):
    designs = [m for m in product(units, repeat=len(p)) if np.dot(m, list(c.values())) <= budget]
    best = max(designs, key=lambda m: exact(paths, with_units(p, m)))
    return best, exact(paths, with_units(p, best))


@pytest.mark.parametrize(
    ("links", "p", "c", "budget"),
    [
        (LINKS | {"F": "st"}, P | {"F": 0.3}, C | {"F": 4}, 21),
        (LINKS, dict(zip(LINKS, [0.95, 0.5, 0.55, 0.85, 0.4])), C | {"D": 2.5}, 16.5),
    ],
)
def test_other_parameters_flow_through(links, p, c, budget):
    ran = CHAPTER.run(f"links, p, c, budget, most, pivot = {links}, {p}, {c}, {budget}, 3, 'B'")
    graph = nx.MultiGraph([(*ends, name, {}) for name, ends in links.items()])
    routes = nx.all_simple_edge_paths(graph, "s", "t")
    paths = [[name for *_, name in route] for route in routes]
    assert ran["R"] == pytest.approx(exact(paths, p))
    assert ran["up"] == pytest.approx(exact(paths, p, B=1))
    assert ran["joined"].reliability() == pytest.approx(connected(links, p, "stab"))
    assert ran["lower"] <= ran["R"] <= ran["upper"]
    for i in links:
        assert ran["ranks"][i] == pytest.approx(importances(paths, p, i))
    best, reliability = brute_force(paths, p, c, budget, range(1, 4))
    assert ran["best"].counts == ran["as_network"][budget].counts == best
    assert reliability <= ran["root"] < 1


@pytest.mark.parametrize(
    ("change", "message"),
    [("links['F'] = 'st'", "same parts"), ("budget = 9", "one unit"), ("p['A'] = 7", "between")],
)
def test_parameters_that_make_no_problem_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        CHAPTER.run(change)


def the_bridge():
    by_paths, by_cuts = terms(PATHS, P), terms(cuts_of(PATHS), failing(P))
    factored = [exact(PATHS, P, E=1), exact(PATHS, P, E=0), exact(PATHS, P), 1 - exact(PATHS, P)]
    first, second = map(sum, by_cuts[:2])
    holds, breaks, *limits = bounds(PATHS, P)
    cuts = " \\+ ".join(sorted(cuts_of(PATHS), key=lambda cut: (len(cut), cut)))
    return {
        "the data": [stated(*((P[i], 1 - P[i], C[i]) for i in P)), stated(cuts)],
        "factoring": [P["E"], 1 - P["E"], holds, breaks, factored],
        "inclusion-exclusion": [by_paths, [sum(row) for row in by_paths], exact(PATHS, P)],
        "bounds": [by_cuts[0], first, second, first - second, holds, breaks, limits, factored],
    }


def importance():
    failure = 1 - exact(PATHS, P)
    given = [exact(PATHS, P, A=a, E=e) for a in (0, 1, P["A"]) for e in (0, 1, P["E"])]
    critical = [chance(lambda up, s=s: up - {"E"} == set(s), P) for s in ("AD", "BC")]
    doubled = with_units(P, (2, 1, 1, 1, 1))
    gains = [exact(PATHS, better) - exact(PATHS, P) for better in (doubled, P | {"A": 1})]
    cut_terms = terms(["AB", "ADE"], failing(P))
    ranks = {i: importances(PATHS, P, i) for i in P}
    birnbaum = sorted(P, key=lambda i: -ranks[i][0])
    fussell_vesely = sorted(P, key=lambda i: -ranks[i][1])
    assert birnbaum[-1] == fussell_vesely[-1] == "E"
    assert birnbaum[2] == "D" and set(fussell_vesely[:2]) == {"C", "D"}
    return [
        [P["E"], 1 - P["E"], given, critical, P["A"], doubled["A"], doubled["A"] - P["A"], gains],
        [cut_terms, failure, sum(cut_terms[0]) / failure, gains[1] / failure],
        [ranks["A"], ranks["E"][0]],
    ]


def the_design():
    half = dict.fromkeys(P, 0.5)
    designs = [with_units(half, (*early, 2, 1, 1)) for early in [(2, 1), (1, 2)]]
    factored = [exact(PATHS, design, E=e) for design in designs for e in (0, 0.5, 1)]
    a, b = designs[0]["A"], designs[0]["B"]
    states = {fed: (a if fed[0] else 1 - a) * (b if fed[1] else 1 - b) for fed in np.ndindex(2, 2)}
    endings = [with_units(half, (1, 1, *later)) for later in [(2, 1, 1), (1, 2, 1), (1, 1, 2)]]
    values = {fed: [exact(PATHS, end, A=fed[0], B=fed[1]) for end in endings] for fed in states}
    bound = sum(states[fed] * max(values[fed]) for fed in states)
    best, _ = brute_force(PATHS, P, C, 18, range(1, 5))
    return {
        "stage by stage": [a, b, factored, states, 0.9],
        "hindsight": [a, b, 1 - a, states, values, bound, factored, stated("best|optim", best)],
    }


def real_networks():
    supply = exact(["x", "yz"], {"x": 0.8, "y": 0.9, "z": 0.9})
    by_terminals = [
        connected(LINKS, P | {"E": e}, nodes) for nodes in ("sta", "stab") for e in (0, 0.9, 1)
    ]
    ring = [math.prod(P[i] for i in "ABCD"), sum(1 / P[i] - 1 for i in "ABCD")]
    b_cut_off = chance(lambda up: up - {"E"} == {"A", "C"}, P)
    junctions = exact(["AaC", "BbD", "AaEbD", "BbEaC"], P | {"a": 0.95, "b": 0.95})
    reduced = [stated(0.8, 0.9), 0.2, 0.9**2, supply, exact(PATHS, P), supply * exact(PATHS, P)]
    return [reduced, 0.1, by_terminals, ring, b_cut_off, 0.95, 0.05, terms(PATHS[:2], P), junctions]


def pencil_exercises():
    p = {"A": 0.8, "B": 0.8, "C": 0.9, "D": 0.9, "E": 0.7}
    tanks = [exact(["AC", "BD", "CE", "DE"], p, E=e) for e in (0, 0.7, 1)]
    tanks += [stated(*set(p.values())), 0.1, 0.3, 0.8 * 0.9, 1 - 0.8 * 0.9]

    p, paths = {"A": 0.9, "B": 0.8, "C": 0.7, "D": 0.6}, ["AB", "AC", "CD"]
    products = terms(paths, p) + terms(cuts_of(paths), failing(p))
    three = [stated(p), products, map(sum, products), exact(paths, p), 1 - exact(paths, p)]

    p = dict.fromkeys(P, 0.9)
    cut_terms, failure = terms(cuts_of(PATHS), failing(p))[0], 1 - exact(PATHS, p)
    assert sum(cut_terms) < 1.03 * failure
    alike = [0.9, 0.03, bounds(PATHS, p), cut_terms, sum(cut_terms), 1 - failure, failure]
    one_way = [0.9, 0.1, 1 - 0.1**2, [exact(PATHS[:3], p, A=a) for a in (0, 0.9, 1)]]

    p, paths = {"A": 0.98, "B": 0.8, "C": 0.7}, ["AB", "AC"]
    fans = [stated(*p.values()), 0.02, 0.2 * 0.3, exact(paths, p), 1 - exact(paths, p)]
    for i in p:
        gain = exact(paths, p, **{i: 1 - (1 - p[i]) ** 2}) - exact(paths, p)
        fans += [importances(paths, p, i), exact(paths, p, **{i: 0}), gain]

    rings = [
        connected(dict(enumerate(links)), dict.fromkeys(range(len(links)), 0.9), "".join(links))
        for links in map(str.split, ["ab bc ca", "ab bc ca cd de ec", "ab bc cd de ea"])
    ]
    return {
        "the tanks": tanks,
        "three paths": three,
        "like parts": alike,
        "the fans": fans,
        "one way": one_way,
        "the rings": [0.9, 0.9**3, 0.9**5, rings],
    }


def computer_exercises():
    routers = rk.Network.from_graph(nx.grid_2d_graph(3, 3), (0, 0), (2, 2), 0.9, parts_on="nodes")
    assert {len(cut) for cut in routers.cut_sets() if (1, 1) in cut} == {3}
    sparse, full = (brute_force(PATHS, P, C, 12, range(least, 5)) for least in (0, 1))
    return {"routers": [0.9, routers.importance()], "links left out": [stated(*sparse), full[1]]}


def test_the_numbers_in_the_prose():
    groups = the_bridge() | {"importance": importance(), "real networks": real_networks()}
    groups |= the_design() | pencil_exercises() | computer_exercises()
    assert CHAPTER.unexplained_numbers(groups) == []
