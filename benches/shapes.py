"""More seeded families: other shapes of tree and pairs than those of families.py. Standard library only."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from itertools import combinations

import tmc
from families import Parents, build, nearby_pairs, random_pairs, recursive_tree, spider, subtree_sizes, trunk, uniform

Pairs = list[tuple[int, int]]


def leaves_of(parents: Parents) -> list[int]:
    return [v for v, size in enumerate(subtree_sizes(parents)) if v and size == 1]


def yule_tree(n: int, rng: random.Random) -> Parents:
    """A random leaf splits in two, as species do."""
    parents, leaves = [0, 0], [1]
    while len(parents) < n:
        parents += [leaves.pop(rng.randrange(len(leaves)))] * 2
        leaves += [len(parents) - 2, len(parents) - 1]
    return parents


def hub_tree(n: int, rng: random.Random) -> Parents:
    """Preferential attachment: a few vertices have very many children."""
    parents, ends = [0, 0], [1]
    for v in range(2, n + 1):
        parents.append(rng.choice(ends))
        ends += [parents[v], v]
    return parents


def caterpillar_tree(n: int, spine: int, rng: random.Random) -> Parents:
    return [0, 0, *range(1, spine), *(rng.randint(1, spine) for _ in range(n - spine))]


def vertex_cover(n: int, edges: Pairs, weight: Callable[[int], int]) -> tmc.Instance:
    """The graph's vertices are numbered from 0."""
    return build(
        "vertex", [0, 0] + [1] * n, lambda v: None if v == 1 else weight(v), [(a + 2, b + 2) for a, b in edges]
    )


def binary(n: int, rng: random.Random) -> tmc.Instance:
    """A complete binary tree, 2n pairs 4 to 10 steps apart."""
    parents = [v // 2 for v in range(n + 1)]
    return build("edge", parents, lambda v: rng.randint(1, 100), nearby_pairs(parents, 2 * n, 4, 10, rng))


def yule(n: int, rng: random.Random) -> tmc.Instance:
    """A phylogeny with n pairs of leaves anywhere."""
    parents = yule_tree(n, rng)
    return build("edge", parents, lambda v: rng.randint(1, 1000), random_pairs(leaves_of(parents), n, rng))


def paralogs(n: int, rng: random.Random) -> tmc.Instance:
    """A phylogeny whose leaves fall in 40 groups; every two of one group are a pair."""
    parents = yule_tree(n, rng)
    group = {v: rng.randrange(40) for v in leaves_of(parents)}
    pairs = [(a, b) for a, b in combinations(group, 2) if group[a] == group[b]]
    return build("edge", parents, lambda v: rng.randint(1, 1000), pairs)


def classes(n: int, rng: random.Random) -> tmc.Instance:
    """An eighth of the vertices fall in 6 classes; every two of different classes are a pair."""
    group = {v: rng.randrange(6) for v in rng.sample(range(1, n + 1), n // 8)}
    pairs = [(a, b) for a, b in combinations(group, 2) if group[a] != group[b]]
    return build("edge", recursive_tree(n, rng), lambda v: rng.randint(1, 1000), pairs)


def hubs(n: int, rng: random.Random) -> tmc.Instance:
    """A tree with hubs, n pairs 2 to 5 steps apart."""
    parents = hub_tree(n, rng)
    return build("edge", parents, lambda v: rng.randint(1, 100), nearby_pairs(parents, n, 2, 5, rng))


def caterpillar(n: int, rng: random.Random) -> tmc.Instance:
    """A dear spine with cheap leaves; pairs join leaves up to 40 places apart along it."""
    parents = caterpillar_tree(n, n // 5, rng)
    leaves = sorted(leaves_of(parents), key=lambda v: parents[v])
    starts = [rng.randrange(len(leaves) - 1) for _ in range(3 * n // 2)]
    pairs = [(leaves[i], leaves[min(len(leaves) - 1, i + rng.randint(1, 40))]) for i in starts]
    return build("edge", parents, lambda v: rng.randint(100, 600) if v <= n // 5 else rng.randint(1, 100), pairs)


def comb(n: int, rng: random.Random) -> tmc.Instance:
    """A very dear spine, and pairs of leaves anywhere along it."""
    parents = caterpillar_tree(n, n // 3, rng)
    pairs = random_pairs(leaves_of(parents), n, rng)
    return build("edge", parents, lambda v: rng.randint(3000, 9000) if v <= n // 3 else rng.randint(50, 100), pairs)


def intervals(n: int, rng: random.Random) -> tmc.Instance:
    """A path with shuffled numbers and smooth weights; pairs lie about 400 steps apart."""
    name = [0, *rng.sample(range(1, n + 1), n)]
    weights: dict[int, tmc.Weight] = {
        name[v]: 1000 + round(900 * math.sin(v / 300)) + rng.randint(0, 20) for v in range(1, n + 1)
    }
    pairs = [(name[s], name[s + rng.randint(400, 420)]) for s in (rng.randint(1, n - 420) for _ in range(n))]
    return tmc.Instance("vertex", n, [(name[v - 1], name[v], 1) for v in range(2, n + 1)], weights, pairs)


def tall(n: int, rng: random.Random) -> tmc.Instance:
    """Like `trunk`, on a deep tree."""
    parents = recursive_tree(n, rng, window=60)
    size = subtree_sizes(parents)
    pairs = random_pairs(leaves_of(parents), 3 * n // 10, rng)
    return build("edge", parents, lambda v: round(size[v] ** 0.8 * rng.uniform(60, 100)), pairs)


def knot(n: int, rng: random.Random) -> tmc.Instance:
    """Like `spider`, but the centre can be cut, and some pairs lie within one leg."""
    inst, length = spider(n, rng), (n - 1) // 8
    inst.weights[1] = 38 * length
    starts = [2 + length * rng.randrange(8) + rng.randrange(length // 2 - 1) for _ in range(20)]
    inst.pairs += [(s, s + length // 2) for s in starts]
    return inst


def close(n: int, rng: random.Random) -> tmc.Instance:
    """Like `uniform`, with weights above 2^40 that differ in the last digit."""
    inst = uniform(n, rng)
    inst.edges = [(u, v, 2**40 * rng.randint(1, 3) + rng.randint(0, 9)) for u, v, _ in inst.edges]
    return inst


def tight(n: int, rng: random.Random) -> tmc.Instance:
    """Like `trunk`, with a size bound far below the size of the lightest cut."""
    inst = trunk(n, rng)
    inst.k = n // 6
    return inst


def disks(n: int, rng: random.Random) -> tmc.Instance:
    """Vertex cover of random points in a square, each joined to about its 10 nearest."""
    points = [(rng.random(), rng.random()) for _ in range(n)]
    radius = math.sqrt(10 / n / math.pi)
    edges = [(a, b) for a, b in combinations(range(n), 2) if math.dist(points[a], points[b]) < radius]
    return vertex_cover(n, edges, lambda v: rng.randint(50, 100))


def dense(n: int, rng: random.Random) -> tmc.Instance:
    """Vertex cover of a random graph with a sixth of all edges."""
    return vertex_cover(n, random_pairs(range(n), n * n // 12, rng), lambda v: rng.randint(1, 100))


SHAPES = {
    f.__name__: f
    for f in (
        binary,
        yule,
        paralogs,
        classes,
        hubs,
        caterpillar,
        comb,
        intervals,
        tall,
        knot,
        close,
        tight,
        disks,
        dense,
    )
}
