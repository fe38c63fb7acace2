"""Measure `treecut solve` on groups, and check each figure against its target.

    python groups.py TREECUT [--phylogenies FILE...] [--bounded FILE] [--against OLD_TREECUT] [--generated [FAMILY...]]

The files are Newick trees whose leaves are named GENUS_SPECIES. Times are CPU times of whole processes on one thread:
the least of several runs, which alternate with the runs that they are compared with. Memory is the peak resident size.
It needs GNU time. Exits 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from race import HERE, instance_file

MIB = 1 << 20
BY_PREFIX = ["--group-by", "regex:^([^_]+)_"]
CLASSES = [*BY_PREFIX, "--separate", "different"]
COPIES = [*BY_PREFIX, "--separate", "same"]
LEAVES_PER_CLASS = 100
TIME_LIMIT = 60

Finding = tuple[str, bool]  # what was measured, and whether it meets its target


@dataclass
class Run:
    seconds: float
    peak_bytes: int
    result: dict  # empty if the command printed none

    @property
    def is_optimal(self) -> bool:
        return self.result.get("status") == "optimal"


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(command: list[str], expected_error: str | None = None) -> Run:
    before = children_seconds()
    # A child of this process would count this process's memory as its own peak.
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    seconds = children_seconds() - before
    went_as_expected = done.returncode == 0 if expected_error is None else expected_error in done.stderr
    if not went_as_expected:
        sys.exit(f"{' '.join(command)}: {done.stderr}")
    return Run(seconds, 1024 * int(done.stderr.split()[-1]), json.loads(done.stdout or "{}"))


def solve(treecut: str, path: Path, *flags: str) -> Run:
    return run([treecut, "solve", str(path), "--json", "--threads", "1", "--time-limit", str(TIME_LIMIT), *flags])


def read(treecut: str, path: Path, *flags: str) -> Run:
    """Only reads the instance: `verify` does so before it finds that the result has no cut to check."""
    with tempfile.NamedTemporaryFile("w", suffix=".json") as result:
        print('{"status": "unknown"}', file=result, flush=True)
        return run([treecut, "verify", str(path), result.name, *flags], expected_error="no cut")


def alternate(first: Callable[[], Run], second: Callable[[], Run], rounds: int) -> tuple[Run, Run]:
    """The fastest run of each."""
    firsts, seconds = zip(*[(first(), second()) for _ in range(rounds)])
    return min(firsts, key=lambda run: run.seconds), min(seconds, key=lambda run: run.seconds)


def random_newick(leaves: list[str], inner_length: Callable[[], int], rng: random.Random) -> str:
    """Splits the row of leaves at random places, which gives a Yule tree of logarithmic depth."""

    def subtree(start: int, end: int) -> str:
        if end - start == 1:
            return leaves[start]
        middle = rng.randrange(start + 1, end)
        return f"({subtree(start, middle)},{subtree(middle, end)}):{inner_length()}"

    return subtree(0, len(leaves)) + ";\n"


def classes_tree(leaf_count: int, stray_share: float) -> str:
    """A class is a run of neighbouring leaves, but a stray leaf is in a random class."""
    rng = random.Random(f"classes {leaf_count} {stray_share}")
    leaves = []
    for leaf in range(leaf_count):
        place = rng.randrange(leaf_count) if rng.random() < stray_share else leaf
        leaves.append(f"c{place // LEAVES_PER_CLASS}_{leaf}:{rng.randint(1, 1000)}")
    return random_newick(leaves, lambda: rng.randint(1, 1000), rng)


def copies_tree(leaf_count: int, species: int) -> str:
    """Very many copies of each species, all over the tree. The answer is easy: no inner branch is worth cutting."""
    rng = random.Random(f"copies {leaf_count} {species}")
    leaves = [f"s{rng.randrange(species)}_{leaf}:{rng.randint(1, 100)}" for leaf in range(leaf_count)]
    return random_newick(leaves, lambda: rng.randint(100 * species, 200 * species), rng)


def solve_two_sizes(treecut: str, small_tree: str, large_tree: str, flags: list[str], rounds: int) -> tuple[Run, Run]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.nwk"), Path(folder, "large.nwk")
        small.write_text(small_tree)
        large.write_text(large_tree)
        return alternate(lambda: solve(treecut, small, *flags), lambda: solve(treecut, large, *flags), rounds)


def by_genus(treecut: str, path: Path) -> Finding:
    reading, whole = alternate(lambda: read(treecut, path, *CLASSES), lambda: solve(treecut, path, *CLASSES), rounds=9)
    ratio = whole.seconds / reading.seconds
    text = (
        f"{path.name} by genus: {whole.result['status']} in {whole.seconds:.3f} s and {whole.peak_bytes / MIB:.0f} MiB, "
        f"{ratio:.1f}x the {reading.seconds:.3f} s of reading"
    )
    return text, whole.is_optimal and ratio <= 3


def by_genus_under_a_bound(treecut: str, path: Path) -> Finding:
    smallest, free = solve(treecut, path, *CLASSES, "--weight", "unit"), solve(treecut, path, *CLASSES)
    bound = (smallest.result["size"] + free.result["size"]) // 2
    bounded = solve(treecut, path, *CLASSES, "--max-size", str(bound))
    text = (
        f"{path.name} by genus, size bound {bound} (between {smallest.result['size']} and {free.result['size']}): "
        f"{bounded.result['status']} in {bounded.seconds:.2f} s and {bounded.peak_bytes / MIB:.0f} MiB"
    )
    return text, smallest.is_optimal and free.is_optimal and bounded.is_optimal


def many_classes(treecut: str, stray_share: float) -> Finding:
    small, large = solve_two_sizes(
        treecut, classes_tree(100_000, stray_share), classes_tree(1_000_000, stray_share), CLASSES, rounds=3
    )
    ratio = large.seconds / small.seconds
    text = (
        f"a million leaves in 10,000 classes, {stray_share:.0%} strays: {large.result['status']} in "
        f"{large.seconds:.2f} s and {large.peak_bytes / MIB:.0f} MiB, {ratio:.1f}x the time of a tenth"
    )
    return text, small.is_optimal and large.is_optimal and large.peak_bytes < 1024 * MIB and ratio <= 15


def many_copies(treecut: str, species: int) -> Finding:
    """Ten times the leaves stand for a hundred times the pairs. The target leaves room for vectors that double."""
    small, large = solve_two_sizes(
        treecut, copies_tree(10_000, species), copies_tree(100_000, species), COPIES, rounds=1
    )
    ratio = large.peak_bytes / small.peak_bytes
    text = (
        f"100,000 copies of {species} species: {large.result['status']} in {large.seconds:.2f} s and "
        f"{large.peak_bytes / MIB:.0f} MiB, {ratio:.1f}x the memory of a tenth, which is {small.result['status']}"
    )
    return text, small.is_optimal and large.is_optimal and ratio <= 12


def time_ratio(treecut: str, old_treecut: str, instance: str) -> float:
    path = instance_file(instance)
    old, new = alternate(lambda: solve(old_treecut, path), lambda: solve(treecut, path), rounds=7)
    if not new.is_optimal or new.result["weight"] != old.result["weight"]:
        sys.exit(f"{instance}: {new.result['status']} {new.result['weight']}, against {old.result['weight']} before")
    print(f"        {instance}: {new.seconds:.3f} s against {old.seconds:.3f} s", flush=True)
    return new.seconds / old.seconds


def plain_pairs(treecut: str, old_treecut: str) -> Finding:
    rows = csv.DictReader((HERE / "suite.tsv").read_text().splitlines(), delimiter="\t")
    ratios = [time_ratio(treecut, old_treecut, row["instance"]) for row in rows if row["group"] == "family"]
    mean = statistics.geometric_mean(ratios)
    text = f"plain pairs: {mean:.2f}x the old time in the geometric mean, from {min(ratios):.2f}x to {max(ratios):.2f}x"
    return text, mean <= 1


def findings(args: argparse.Namespace) -> Iterator[Finding]:
    for path in args.phylogenies:
        yield by_genus(args.treecut, path)
    if args.bounded:
        yield by_genus_under_a_bound(args.treecut, args.bounded)
    if "classes" in args.generated:
        yield many_classes(args.treecut, stray_share=0.1)
        yield many_classes(args.treecut, stray_share=1)
    if "copies" in args.generated:
        for species in (1, 4, 10):
            yield many_copies(args.treecut, species)
    if args.against:
        yield plain_pairs(args.treecut, args.against)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("treecut")
    parser.add_argument("--phylogenies", type=Path, nargs="+", default=[], help="trees to separate by genus")
    parser.add_argument("--bounded", type=Path, help="a tree to separate by genus under a size bound")
    parser.add_argument("--against", help="an older build, to compare on instances of plain pairs")
    families = ["classes", "copies"]
    parser.add_argument("--generated", nargs="*", choices=families, default=families, help="which families to run")
    missed = 0
    for text, is_met in findings(parser.parse_args()):
        print(f"{'met' if is_met else 'MISSED':7} {text}", flush=True)
        missed += not is_met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
