"""Instances that several tests use, and the command."""

import json
import os
import subprocess
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy as np
import treecut

ROOT = Path(__file__).resolve().parents[2]
TREECUT = os.path.abspath(os.environ["TREECUT"])

FORK = [("a", "m", 1), ("b", "m", 1), ("m", "c", 3)]
FORK_PAIRS = [("a", "c"), ("b", "c")]


def fork():
    graph = nx.Graph()
    graph.add_weighted_edges_from(FORK)
    return graph


def hard(size=2000):
    """Vertex cover of a random graph, which no solver proves."""
    star = np.column_stack([np.full(size, size), np.arange(size)])
    pairs = np.random.default_rng(1).integers(size, size=(5 * size, 2))
    return treecut.Problem(star, pairs[pairs[:, 0] != pairs[:, 1]])


def command(*arguments):
    return subprocess.run(
        [TREECUT, *map(str, arguments)], check=True, capture_output=True, text=True, timeout=120
    ).stdout


def command_json(*arguments):
    return json.loads(command(*arguments, "--json"), parse_float=Decimal)


def unordered(edges):
    return {frozenset(edge) for edge in edges}
