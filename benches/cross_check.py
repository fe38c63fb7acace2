"""Compare treecut's optima with those of CP-SAT, which works in integers, on mid-sized random instances.

    pip install ortools
    python cross_check.py TREECUT [--count 400] [--first SEED]

A third of the instances have weights above 2^40 that differ in the last digit, and half have a size bound.
Exits 1 on a disagreement, on an answer that treecut does not prove, or if CP-SAT proves fewer than nine in ten.
"""

from __future__ import annotations

import argparse
import random
import sys
import tempfile
from pathlib import Path

import peers
import race
import tmc
from ortools.sat.python import cp_model

SIZES = {
    "py-uniform": 300, "py-local": 400, "py-unit": 200, "py-deep": 500, "py-trunk": 120,
    "py-cover": 50, "py-spider": 120,
    "binary": 150, "yule": 200, "paralogs": 150, "classes": 200, "hubs": 300, "caterpillar": 100, "comb": 90,
    "tall": 200, "knot": 120, "disks": 60, "dense": 35,
}  # fmt: skip
LIMIT = 20.0


def instance(seed: int) -> tmc.Instance:
    rng = random.Random(seed)
    family, size = rng.choice(list(SIZES.items()))
    inst = race.generate(family, rng.randint(size, 3 * size // 2), seed)
    if seed % 3 == 0:

        def huge(weight: tmc.Weight) -> tmc.Weight:
            return None if weight is None else 2**40 * weight.bit_length() + rng.randrange(10)

        inst.edges = [(u, v, huge(w) if inst.mode == "edge" else w) for u, v, w in inst.edges]
        inst.weights = {v: huge(w) for v, w in inst.weights.items()}
    return inst


def cp_sat(inst: tmc.Instance) -> str | None:
    """The proven optimum or "infeasible", summed in integers; None if the time ran out."""
    program, model = peers.formulate(inst, "paths"), cp_model.CpModel()
    x = [model.new_int_var(0, upper, "") for upper in program.upper]
    for row, _, low, high in program.rows:
        model.add_linear_constraint(sum(x[i] for i in row), low or 0, len(x) if high is None else high)
    model.minimize(cp_model.LinearExpr.weighted_sum(x, program.cost))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.linearization_level = 1, 2
    solver.parameters.max_time_in_seconds, solver.parameters.absolute_gap_limit = LIMIT, 0
    status = solver.solve(model)
    if status == cp_model.OPTIMAL:
        return str(sum(cost * solver.value(variable) for cost, variable in zip(program.cost, x, strict=True)))
    return "infeasible" if status == cp_model.INFEASIBLE else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("treecut")
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    agreed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.tmc"
        for seed in range(args.first, args.first + args.count):
            inst = instance(seed)
            tmc.write(inst, path)
            result, _ = race.solve(args.treecut, path, LIMIT)
            if seed % 2 and result["size"]:
                inst.k = result["size"] - random.Random(seed).randint(1, 1 + result["size"] // 8)
                tmc.write(inst, path)
                result, _ = race.solve(args.treecut, path, LIMIT)
            race.judge(inst, result, None)
            ours = {"optimal": str(result["weight"]), "infeasible": "infeasible"}.get(result["status"], "unproven")
            theirs = cp_sat(inst)
            agreed += ours == theirs
            if ours == "unproven" or theirs not in (None, ours):
                failed += 1
                print(f"seed {seed} ({inst.comments[-1]}, k {inst.k}): treecut {ours}, CP-SAT {theirs}", flush=True)
    print(f"{agreed} passed, {failed} failed, {args.count - agreed - failed} skipped")
    return int(failed > 0 or 10 * agreed < 9 * args.count)


if __name__ == "__main__":
    sys.exit(main())
