"""Seeded instances in which one parameter of the paper's algorithms can be set. Standard library only."""

from __future__ import annotations

import random
from collections.abc import Sequence

import families
import tmc


class Builder:
    """A tree in vertex mode that grows from an uncuttable root, vertex 1."""

    def __init__(self, seed: str) -> None:
        self.rng = random.Random(seed)
        self.instance = tmc.Instance("vertex", 1, weights={1: None})

    def path(self, top: int, weights: Sequence[tmc.Weight]) -> list[int]:
        """Hang a path below top, and return its vertices from the top down."""
        first = self.instance.n + 1
        for vertex, weight in enumerate(weights, first):
            self.instance.edges.append((top, vertex, 1))
            self.instance.weights[vertex] = weight
            top = vertex
        self.instance.n += len(weights)
        return list(range(first, first + len(weights)))

    def leg(self, top: int, length: int) -> list[int]:
        """A path that gets cheaper outwards, from 10 * length down."""
        return self.path(top, sorted(self.rng.sample(range(1, 10 * length), length), reverse=True))

    def staircase(self, one: list[int], other: list[int], count: int) -> None:
        """Pairs such that the lower one leg is cut, the higher the other must be."""
        last = len(one) - 1
        for _ in range(count):
            position = self.rng.randint(0, last)
            opposite = min(last, last - position + self.rng.randrange(2 + last // 50))
            self.instance.pairs.append((one[position], other[opposite]))


def ladder(n: int, k: int) -> tmc.Instance:
    """Two caterpillars whose leaves are paired in opposite orders: one oracle call, which needs colours."""
    tree, rungs = Builder(""), n // 4
    left, right = (tree.path(1, [3 * (rungs - g) ** 2 for g in range(1, rungs + 1)]) for _ in range(2))
    lefts = [tree.path(v, [1 + g % 2])[0] for g, v in enumerate(left, 1)]
    rights = [tree.path(v, [2 - g % 2])[0] for g, v in enumerate(reversed(right), 1)]
    tree.instance.pairs = list(zip(lefts, rights, strict=True))
    tree.instance.k = k
    return tree.instance


def budget(n: int, k: int) -> tmc.Instance:
    """The pairs leave k/2 dear hubs, and the size bound binds: Theorem 1 must branch on many spines."""
    instance: tmc.Instance = families.budget(n, random.Random(f"budget {n} {k}"), k)
    return instance


def spider(n: int, leaves: int) -> tmc.Instance:
    """One branching vertex, with a staircase between every two legs: the arcless case."""
    instance: tmc.Instance = families.spider(n, random.Random(f"spider {n} {leaves}"), leaves)
    return instance


def binary(n: int, leaves: int) -> tmc.Instance:
    """A random binary tree of long paths. Each leg conflicts with a few others; inner paths are worth their price."""
    tree = Builder(f"binary {leaves}")
    splits = [tree.rng.random() for _ in range(leaves)]
    partners = [(i, j) for i in range(leaves) for j in tree.rng.sample([j for j in range(leaves) if j != i], 2)]
    length, legs = n // (2 * leaves - 2), []
    pending = [(1, leaves)]
    while pending:
        top, count = pending.pop()
        left = 1 + int(splits.pop() * (count - 1))
        for below in (left, count - left):
            if below == 1:
                legs.append(tree.leg(top, length))
            else:
                price = 4 * below * length
                pending.append((tree.path(top, [tree.rng.randint(price, 2 * price) for _ in range(length)])[-1], below))
    for i, j in partners:
        tree.staircase(legs[i], legs[j], n // len(partners))
    return tree.instance


def lanes(n: int, d: int) -> tmc.Instance:
    """A caterpillar with d pairs through nearly every vertex of its spine, and never more."""
    tree = Builder(f"lanes {n} {d}")
    spine = tree.path(1, [tree.rng.randint(200, 1000) for _ in range(3 * n // 4)])
    ends = [tree.path(v, [tree.rng.randint(1, 100)])[0] if i % 3 == 0 else v for i, v in enumerate(spine)]
    for _ in range(d):
        start = tree.rng.randrange(d)
        while (end := start + tree.rng.randint(4 * d, 8 * d)) < len(ends):
            tree.instance.pairs.append((ends[start], ends[end]))
            start = end + 1
    return tree.instance


def knots(n: int, d: int, q: int) -> tmc.Instance:
    """A (d, q)-light chain of busy stars: q - 2 legs each, and d pairs from each star to the next."""
    tree, top, length = Builder(f"knots {n} {d} {q}"), 1, 20
    previous: list[int] = []
    while tree.instance.n + (q - 1) * length <= n:
        top = tree.path(top, [tree.rng.randint(40 * d, 80 * d) for _ in range(length - 1)])[-1]
        top = tree.path(top, [None])[0]
        legs = [tree.leg(top, length) for _ in range(q - 2)]
        for i, leg in enumerate(legs):
            tree.staircase(leg, legs[i - 1], 5 * d)
        inner = [v for leg in legs for v in leg[: length // 2]]
        if previous:
            tree.instance.pairs += zip(tree.rng.sample(previous, d), tree.rng.sample(inner, d), strict=True)
        previous = inner
    return tree.instance
