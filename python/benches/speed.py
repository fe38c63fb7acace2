"""Measures the Python package. docs/performance.md has the command and the current figures.

It needs the installed package, highspy, networkx and scikit-learn, and cargo for the library's own time.
"""

from __future__ import annotations

import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import highspy
import networkx as nx
import numpy as np
import treecut
from numpy.typing import NDArray
from scipy.sparse.csgraph import minimum_spanning_tree
from sklearn.datasets import make_blobs
from sklearn.neighbors import kneighbors_graph

RUNS = 5
Array = NDArray[Any]


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    value = work()
    return time.perf_counter() - start, value


def nearby_pairs(size: int) -> tuple[Array, Array, Array]:
    """The edges, weights and pairs of a random tree. A pair is of a vertex and another child of one of its ancestors."""
    rng, vertices = np.random.default_rng(1), np.arange(size)
    parent = (rng.random(size) * vertices).astype(np.int64)
    some_child = vertices.copy()
    some_child[parent[1:]] = vertices[1:]
    above = np.where(rng.random(size) < 0.5, parent[parent], parent[parent[parent]])
    pairs = np.column_stack([vertices, some_child[above]])
    return np.column_stack([parent, vertices])[1:], rng.integers(1, 101, size - 1), pairs[pairs[:, 0] != pairs[:, 1]]


def library_program() -> str:
    manifest = Path(__file__).parents[1] / "Cargo.toml"
    command = ["cargo", "build", "-q", "--release", "--bench", "library", "--message-format", "json"]
    environment = {**os.environ, "PYO3_BUILD_EXTENSION_MODULE": "1"}
    messages = subprocess.check_output([*command, "--manifest-path", str(manifest)], env=environment, text=True)
    return str(next(filter(None, (json.loads(line).get("executable") for line in messages.splitlines()))))


def arrays() -> None:
    edges, weights, pairs = nearby_pairs(1_000_000)
    program, own, solved, listed = library_program(), [], [], []
    with tempfile.TemporaryDirectory() as folder:
        for name, array in {"edges": edges, "weights": weights, "pairs": pairs}.items():
            array.astype(np.uint32).tofile(Path(folder, name))
        for _ in range(RUNS):
            seconds, weight = subprocess.check_output([program, folder], text=True).split()
            own.append(float(seconds))
            solving, result = timed(lambda: treecut.solve(edges, pairs, weights=weights, threads=1))
            assert (result.status, result.weight) == ("optimal", int(weight))
            solved.append(solving)
            listed.append(solving + timed(partial(getattr, result, "cut"))[0])
    library = min(own)
    print(f"a million vertices: the library {library:.3f} s, solve {min(solved) / library:.2f} times that, ", end="")
    print(f"and with the cut as a list of {result.size} tuples {min(listed) / library:.2f} times")


def quiet_highs() -> Any:
    model = highspy.Highs()
    for option in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
        model.setOptionValue(*option)
    return model


def highs_by_expressions(weights: list[int], rows: list[list[int]]) -> Any:
    model = quiet_highs()
    columns = [model.addBinary(obj=weight) for weight in weights]
    for row in rows:
        model.addConstr(model.qsum(columns[edge] for edge in row) >= 1)
    return model


def highs_by_arrays(weights: list[int], rows: list[list[int]]) -> Any:
    model, count = quiet_highs(), len(weights)
    model.addVars(count, [0] * count, [1] * count)
    model.changeColsCost(count, range(count), weights)
    model.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count)
    for row in rows:
        model.addRow(1, highspy.kHighsInf, len(row), row, [1] * len(row))
    return model


def small_call() -> None:
    """HiGHS gets a row for each pair's path, and finding the paths is free for it."""
    times: defaultdict[str, list[float]] = defaultdict(list)
    for seed in range(100):
        rng = np.random.default_rng(seed)
        weights = rng.integers(1, 101, 9).tolist()
        tree: nx.Graph[int] = nx.Graph()
        for edge, weight in enumerate(weights):
            tree.add_edge(int(rng.integers(edge + 1)), edge + 1, weight=weight, column=edge)
        pairs = [rng.choice(10, 2, replace=False).tolist() for _ in range(10)]
        rows = [[tree.edges[edge]["column"] for edge in pairwise(nx.shortest_path(tree, s, t))] for s, t in pairs]
        optimum = treecut.solve(tree, pairs).weight
        for name, arguments in {"a graph": (tree, pairs), "a Problem": (treecut.Problem(tree, pairs), None)}.items():
            times[f"solve of {name}"].append(min(timed(partial(treecut.solve, *arguments))[0] for _ in range(RUNS)))
        for build in (highs_by_expressions, highs_by_arrays):
            whole, runs = [], []
            for _ in range(RUNS):
                building, model = timed(partial(build, weights, rows))
                runs.append(timed(model.run)[0])
                whole.append(building + runs[-1])
                assert round(model.getInfo().objective_function_value) == optimum
            times[build.__name__].append(min(whole))
        times["its run alone"].append(min(runs))
    means = [f"{name} {1e6 * statistics.geometric_mean(seconds):.0f} us" for name, seconds in times.items()]
    print("ten vertices:", ", ".join(means))


def threads() -> None:
    edges, weights, pairs = nearby_pairs(1_000_000)

    def solve_twice(workers: int) -> None:
        with ThreadPoolExecutor(workers) as pool:
            list(pool.map(lambda _: treecut.solve(edges, pairs, weights=weights, threads=1), range(2)))

    times = [[timed(partial(solve_twice, workers))[0] for workers in (1, 2)] for _ in range(RUNS)]
    one, two = np.min(times, axis=0)
    print(f"two instances: one Python thread {one:.2f} s, two {two:.2f} s, {one / two:.2f} times as fast")


def spanning_tree() -> None:
    points, classes = make_blobs(100_000, n_features=2, centers=10, random_state=1)
    known = np.where(np.random.default_rng(1).random(len(points)) < 0.2, classes, -1)
    building, clustering = [], []
    for _ in range(RUNS):
        seconds, tree = timed(lambda: minimum_spanning_tree(kneighbors_graph(points, 10, mode="distance")))
        building.append(seconds)
        clustering.append(timed(partial(treecut.cluster, tree, known))[0])
    print(f"100,000 points: the spanning tree {min(building):.2f} s, cluster {min(clustering):.2f} s")


def delay_of_ctrl_c(work: Callable[[], Any], after: float) -> float | None:
    """None if the work ended first."""
    sent: list[float] = []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    timer = threading.Timer(after, interrupt)
    try:
        timer.start()
        work()
        timer.cancel()
        timer.join()
    except KeyboardInterrupt as interruption:
        delay = time.perf_counter() - sent[0]
        # So that the next run has the processor to itself.
        getattr(interruption, "result", None)
        return delay
    return None


def ctrl_c() -> None:
    edges, weights, _ = nearby_pairs(1_000_000)
    pairs = np.random.default_rng(2).integers(len(edges), size=(len(edges), 2))
    work = partial(treecut.solve, edges, pairs[pairs[:, 0] != pairs[:, 1]], weights=weights)
    delays = [delay for step in range(1, 21) if (delay := delay_of_ctrl_c(work, 0.004 * step**2)) is not None]
    print(
        f"Ctrl-C at {len(delays)} moments of a call on a million vertices: heard after at most {1e3 * max(delays):.0f} ms"
    )


if __name__ == "__main__":
    measurements = {work.__name__: work for work in (arrays, small_call, threads, spanning_tree, ctrl_c)}
    for name in sys.argv[1:] or measurements:
        measurements[name]()
