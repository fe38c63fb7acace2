"""Measure the paper's algorithms on one thread. docs/algorithms.md shows the results.

    python benches/paper.py reach                 time against each parameter at n = 10,000, up to --limit
    python benches/paper.py scaling               time against n at fixed parameters
    python benches/paper.py prototypes DIR        beside the Python prototypes in DIR
    python benches/paper.py plot OUT.svg          draw what reach and scaling have saved (needs matplotlib)

Times are the solver's own, without reading the file. Every cut is checked, and its weight is compared with that of
`auto` or of the prototype. The exit status is 1 if an answer is wrong or a stated ratio is missed.
"""

from __future__ import annotations

import argparse
import importlib
import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import paper_families as make
import tmc

TREECUT = os.environ.get("TREECUT", "target/release/treecut")
N = 10_000
LEAST_SPEED_UP = 50
# Ten times the vertices may cost this many times what the documented polynomial says: logarithms and caches.
SLACK = 2.5

Result = dict[str, Any]


@dataclass(frozen=True)
class Series:
    name: str
    algorithm: str
    parameter: str
    build: Callable[[int, int], tmc.Instance]
    values: Sequence[int]  # for reach
    fixed: int  # for scaling
    degree: int  # of the documented polynomial in n, with pairs in proportion


SERIES = [
    Series("ladder", "flow-augmentation", "k", make.ladder, range(3, 40), 4, 2),
    Series("py-budget", "flow-augmentation", "k", make.budget, range(4, 80, 2), 8, 2),
    Series("binary", "leaves", "leaves", make.binary, range(4, 80, 2), 8, 2),
    Series("py-spider", "leaves", "leaves", make.spider, [4, 8, 16, 32, 64, 128, 256, 384, 512, 768, 1024], 8, 2),
    Series("lanes", "request-degree", "d, q = 0", make.lanes, range(6, 40), 10, 1),
    Series("knots", "light", "d, q = 6", lambda n, d: make.knots(n, d, 6), range(2, 40), 4, 1),
    Series("knots, d = 3", "light", "q, d = 3", lambda n, q: make.knots(n, 3, q), range(6, 40, 2), 8, 1),
]


def solve(instance: tmc.Instance, algorithm: str, *flags: str, repeats: int = 1) -> Result:
    """The quickest of some runs."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.tmc"
        tmc.write(instance, path)
        command = [TREECUT, "solve", str(path), "--json", "--threads", "1", "--algorithm", algorithm, *flags]
        runs = [json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(repeats)]
    result: Result = min(runs, key=lambda run: run["seconds"])
    if result["weight"] is not None:
        tmc.check(instance, result)
    return result


def has_finished(result: Result) -> bool:
    return result["stop_reason"] in ("finished", "trial_limit")


def expect_weight(result: Result, least: float, most: float, what: str) -> None:
    if not least <= (math.inf if result["weight"] is None else result["weight"]) <= most:
        sys.exit(f"{what}: the weight is {result['weight']}, and the optimum lies in {least}..{most}")


def compare_with_auto(instance: tmc.Instance, result: Result, what: str) -> None:
    auto = solve(instance, "auto", "--time-limit", "1")
    least, most = (math.inf if auto[key] is None else auto[key] for key in ("lower_bound", "weight"))
    expect_weight(result, least, most, what)


def reach(series: Series, limit: float, start: int) -> dict[int, float]:
    seconds = {}
    for value in (value for value in series.values if value >= start):
        instance = series.build(N, value)
        result = solve(instance, series.algorithm, "--time-limit", str(limit))
        trials = f", {result['trials']} trials" if "trials" in result else ""
        print(
            f"{series.name:14}{value:4}{result['seconds']:10.4f} s  {result['status']}, {result['stop_reason']}{trials}"
        )
        if not has_finished(result):
            break
        compare_with_auto(instance, result, f"{series.name} {value}")
        seconds[value] = result["seconds"]
        if result["seconds"] > limit / 2:
            break
    return seconds


def scaling(series: Series, sizes: Sequence[int]) -> tuple[dict[int, float], bool]:
    seconds = {}
    for n in sizes:
        flags = ["--trials", "5"] if series.algorithm == "flow-augmentation" else []
        seconds[n] = solve(series.build(n, series.fixed), series.algorithm, *flags, repeats=3)["seconds"]
    ratios = [seconds[large] / seconds[small] for small, large in pairwise(sizes)]
    times = "".join(f"{time:10.4f}" for time in seconds.values())
    print(f"{series.name:14}{times} s  ratios {', '.join(f'{r:.0f}' for r in ratios)}; allowed {10**series.degree}")
    return seconds, max(ratios) <= SLACK * 10**series.degree


def prototypes(folder: Path) -> bool:
    sys.path.insert(0, str(folder))
    theorems, oracle = (importlib.import_module(name) for name in ("paper_algorithms", "flow_augmentation"))

    def tree(instance: tmc.Instance) -> Any:
        weights = {v: math.inf if weight is None else weight for v, weight in instance.weights.items()}
        return theorems.Instance.build([edge[:2] for edge in instance.edges], weights, instance.pairs)

    def trials(instance: tmc.Instance, count: int) -> float:
        """Unlike treecut with --trials, the prototype passes its best cut on to prune the next trial."""
        parent = [0, *(above - 1 for above, _, _ in instance.edges)]
        pairs = [(s - 1, t - 1) for s, t in instance.pairs]
        out_tree, rng, best = (
            oracle.Instance(parent, [*instance.weights.values()], pairs, instance.k),
            random.Random(0),
            None,
        )
        for _ in range(count):
            best = oracle.Trial(out_tree, rng, wide=True, best=best).run()
        return math.inf if best is None else float(best[0])

    cases: list[tuple[str, tmc.Instance, list[str], Callable[[tmc.Instance], float]]] = [
        ("ladder(400, k=4)", make.ladder(400, 4), ["flow-augmentation", "--trials", "20"], lambda i: trials(i, 20)),
        ("ladder(400, k=5)", make.ladder(400, 5), ["flow-augmentation", "--trials", "5"], lambda i: trials(i, 5)),
        ("binary(1000, 8)", make.binary(1000, 8), ["leaves"], lambda i: theorems.theorem2(tree(i)).weight),
        ("spider(2000, 16)", make.spider(2000, 16), ["leaves"], lambda i: theorems.theorem2(tree(i)).weight),
        ("lanes(1000, d=8)", make.lanes(1000, 8), ["request-degree"], lambda i: theorems.theorem3(tree(i), 8).weight),
        (
            "knots(400, 2, 5)",
            make.knots(400, 2, 5),
            ["light", "--light-degree", "2"],
            lambda i: theorems.theorem3(tree(i), 2).weight,
        ),
    ]
    speed_ups: list[float] = []
    for name, instance, arguments, prototype in cases:
        start = time.process_time()
        optimum = prototype(instance)
        python = time.process_time() - start
        result = solve(instance, *arguments, repeats=5)
        expect_weight(result, optimum, optimum, name)
        speed_ups.append(python / result["seconds"])
        print(f"{name:20}{arguments[0]:20}{python:8.2f} s{result['seconds']:10.4f} s{speed_ups[-1]:8.0f}x")
    return min(speed_ups) >= LEAST_SPEED_UP


def plot(saved: dict[str, Any], out: Path) -> None:
    pyplot = importlib.import_module("matplotlib.pyplot")
    pyplot.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "treecut", "font.size": 9})
    figure, axes = pyplot.subplots(2, 2, figsize=(9, 6.5), layout="constrained")
    by_k, by_leaves, by_d, by_n = axes.flat
    panels = {"k": by_k, "leaves": by_leaves, "q": by_leaves, "d": by_d}
    for index, series in enumerate(SERIES):
        for panel, part in ((panels[series.parameter.split(",")[0]], "reach"), (by_n, "scaling")):
            points = sorted((int(x), seconds) for x, seconds in saved[part][series.name].items())
            panel.semilogy(
                *zip(*points, strict=True), "o-", ms=3, color=f"C{index}", label=f"{series.name}: {series.algorithm}"
            )
    labels = ["size bound k", "leaves, or q", "d", "vertices, at fixed parameters"]
    for panel, label in zip(axes.flat, labels, strict=True):
        panel.set(xlabel=label, ylabel="seconds")
        panel.grid(alpha=0.3)
        if panel is not by_n:
            panel.legend()
            panel.xaxis.get_major_locator().set_params(integer=True)
    by_leaves.set_xscale("log", base=2)
    by_leaves.xaxis.set_major_formatter("{x:.0f}")
    by_n.set_xscale("log")
    figure.savefig(out, metadata={"Date": None} if out.suffix == ".svg" else None)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("task", choices=["reach", "scaling", "prototypes", "plot"])
    parser.add_argument("path", nargs="?", type=Path, help="DIR or OUT.svg")
    parser.add_argument("--only", nargs="+", choices=[series.name for series in SERIES], help="series to measure")
    parser.add_argument("--limit", type=float, default=60, help="seconds for one run of reach")
    parser.add_argument("--start", type=int, default=0, help="the first value of the parameter in reach")
    parser.add_argument("--smallest", type=int, default=1000, help="scaling takes this n, and 10 and 100 times it")
    parser.add_argument("--results", type=Path, default=Path("target/paper.json"), help="where times are collected")
    parser.add_argument("--answers-only", action="store_true", help="a missed ratio is no failure")
    args = parser.parse_args()
    if args.task in ("prototypes", "plot") and args.path is None:
        parser.error(f"{args.task} needs a path")
    saved = json.loads(args.results.read_text()) if args.results.exists() else {"reach": {}, "scaling": {}}
    passed = True
    if args.task == "prototypes":
        passed = prototypes(args.path)
    elif args.task == "plot":
        plot(saved, args.path)
    else:
        for series in (series for series in SERIES if not args.only or series.name in args.only):
            if args.task == "reach":
                kept = {x: time for x, time in saved["reach"].get(series.name, {}).items() if int(x) < args.start}
                saved["reach"][series.name] = kept | reach(series, args.limit, args.start)
            else:
                saved["scaling"][series.name], is_within = scaling(series, [args.smallest * 10**i for i in range(3)])
                passed &= is_within
            args.results.parent.mkdir(parents=True, exist_ok=True)
            args.results.write_text(json.dumps(saved))
    sys.exit(0 if passed or args.answers_only else "a ratio was missed")


if __name__ == "__main__":
    main()
