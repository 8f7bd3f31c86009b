"""The benchmark's networks: the problems of Feng and others, and square grids."""

import csv
import json

import networkx as nx

import relkit as rk


def feng_problems(folder):
    """Each problem's stages, limits and paths, and the best reliability known."""
    data = json.loads((folder / "feng-instances.json").read_text())
    for row in csv.DictReader((folder / "feng-best-known.csv").read_text().splitlines()):
        instance = data["instances"][row["instance"]]
        columns = zip(instance["reliability"], instance["resource1"], instance["resource2"])
        stages = [
            rk.Stage(
                i,
                parts=[
                    rk.Part(j, reliability, uses={"first": first, "second": second})
                    for j, (reliability, first, second) in enumerate(zip(*parts))
                ],
            )
            for i, parts in enumerate(columns, 1)
        ]
        limits = dict(zip(("first", "second"), instance["limits"]))
        paths = data["systems"][row["system"]]["min_path_sets"]
        yield stages, limits, paths, float(row["best_known"])


def grid_by_relkit(n):
    return rk.Network.from_graph(nx.grid_2d_graph(n, n), (0, 0), (n - 1, n - 1), 0.9).reliability()


def grid_by_repyability(n):
    import repyability as rp

    links = {str(edge): (*edge, 0.1) for edge in nx.grid_2d_graph(n, n).edges}
    return float(rp.Network(links, (0, 0), (n - 1, n - 1)).sf())
