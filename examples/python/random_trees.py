"""Solves a batch of random networkx trees on a server and shows the progress: `random_trees.py [HOST:PORT]`."""

from __future__ import annotations

import random
import sys
import uuid
from collections.abc import Hashable

import networkx as nx
from tqdm import tqdm
from treecut.v1 import input_pb2
from treecut_client import Failure, Problem, Progress, Result, solve_batch

import grpc


def random_problem(size: int, seed: int) -> Problem:
    rng = random.Random(seed)
    tree: nx.Graph[Hashable] = nx.Graph()
    for node in range(1, size):
        tree.add_edge(f"n{rng.randrange(node)}", f"n{node}", weight=rng.randint(1, 999) / 10)
    nodes = list(tree)
    return Problem(tree, [(s, t) for s, t in (rng.sample(nodes, 2) for _ in range(2 * size))])


def main(server: str = "127.0.0.1:50051") -> int:
    problems = {f"tree-{size}": random_problem(size, seed=size) for size in (10, 100, 1_000, 10_000)}
    options = input_pb2.Options()
    options.time_limit.FromSeconds(10)
    failures = 0
    with grpc.insecure_channel(server) as channel, tqdm(total=len(problems), unit="job", disable=None) as bar:
        for event in solve_batch(channel, f"example-{uuid.uuid4()}", problems, options):
            match event:
                case Progress(job, weight, lower_bound):
                    bar.set_postfix_str(f"{job}: weight {weight}, bound {lower_bound}")
                case Result(job, status, weight, _, cut):
                    bar.write(f"{job}: {status}, weight {weight}, {len(cut)} edges, such as {cut[0]}")
                    bar.update()
                case Failure(job, message):
                    bar.write(f"{job}: {message}")
                    bar.update()
                    failures += 1
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:2]))
