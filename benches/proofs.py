"""Write a proof for each row of a suite, and check it with VeriPB. Standard library only.

    python proofs.py TREECUT BENCH --only small real family [--genera FOLDER] [--limit SECONDS] [--allow MISSES]

BENCH is a folder with a `suite.tsv` and the `race.py` that finds or makes its instances. --genera adds each Newick tree
of a folder, with its genera as classes. Times are CPU seconds of whole processes on one thread, the solve included. A
row is missed if it has no proof within --limit. The exit status is 1 if a proof is refused, or more rows than --allow
are missed.
"""

from __future__ import annotations

import argparse
import csv
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

BY_GENUS = ["--group-by", "regex:^([^_]+)", "--separate", "different"]
# Finds an instance with the suite's own code, whose modules have the same names as those of this folder.
FIND = "import race, sys; print(race.instance_file(sys.argv[1]))"


def timed(command: list[str | Path], folder: Path | None = None) -> tuple[str, float]:
    """What a command prints, and its CPU time. It must succeed."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))}: {done.stdout}{done.stderr}")
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def prove(treecut: str, name: str, instance: list[str | Path], limit: float) -> bool:
    """Prints the row, and says whether it has a proof."""
    with tempfile.TemporaryDirectory() as folder:
        stem, saved = Path(folder, "proof"), Path(folder, "result.json")
        options = ["--json", "--threads", "1", "--time-limit", f"{limit:g}"]
        output, writing = timed([treecut, "solve", *instance, *options, "--proof", stem])
        result = json.loads(output)
        if "proof" not in result:
            print(f"{name:44} {result['status']:10} no proof after {writing:.1f} s", flush=True)
            return False
        saved.write_text(output)
        _, checking = timed([treecut, "verify", *instance, saved, "--proof", stem])
        formula, proof = (stem.with_suffix(ending).stat().st_size / 1e6 for ending in (".opb", ".pbp"))
    figures = f"written in {writing:5.2f} s, checked in {checking:5.2f} s, {formula:5.1f} + {proof:5.1f} MB"
    print(f"{name:44} {result['status']:10} {figures}", flush=True)
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("treecut")
    parser.add_argument("bench", type=Path)
    parser.add_argument("--only", nargs="*", default=[], help="groups or instances, as the suite names them")
    parser.add_argument("--genera", type=Path)
    parser.add_argument("--limit", type=float, default=20)
    parser.add_argument("--allow", type=int, default=0)
    args = parser.parse_args()

    instances: dict[str, list[str | Path]] = {}
    for row in csv.DictReader((args.bench / "suite.tsv").read_text().splitlines(), delimiter="\t"):
        name = row["instance"]
        if row["group"] in args.only or name in args.only:
            instances[name] = [timed([sys.executable, "-B", "-c", FIND, name], args.bench)[0].strip()]
    for tree in sorted(args.genera.glob("*.newick")) if args.genera else []:
        instances[tree.name] = [tree, *BY_GENUS]
    if not instances:
        parser.error("no such row")
    missed = sum(not prove(args.treecut, name, instance, args.limit) for name, instance in instances.items())
    print(f"{len(instances) - missed} of {len(instances)} have an accepted proof")
    return int(missed > args.allow)


if __name__ == "__main__":
    sys.exit(main())
