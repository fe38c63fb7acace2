"""Writes a .tmc instance as the formula that treecut's proofs are about. Standard library only.

    python3 formula.py INSTANCE.tmc [MAX_SIZE|none] | cmp - STEM.opb

The formula is the one thing that the checker cannot check, so this is a second encoder that is short enough to read.
It expects a valid file. docs/proofs.md explains the encoding.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

Terms = list[tuple[int, str]]
SHORT_SEGMENT, MIXED = 15, -1


class Formula:
    """Node 0 is an added root, and the others are the vertices in preorder."""

    def __init__(self, text: str) -> None:
        lines = defaultdict(list)
        for letter, *fields in filter(None, (line.split() for line in text.lower().replace("\r", "\n").split("\n"))):
            lines[letter].append(fields)
        self.cuts_vertices, count = lines["p"][0][1] == "vertex", int(lines["p"][0][2])
        self.max_size = int(lines["k"][0][0]) if lines["k"] else None
        # An element is the set of its one or two vertices. An edge that is listed twice counts once.
        edges = {frozenset(map(int, fields[:2])): (*fields, "1")[2] for fields in lines["e"]}
        vertices = {frozenset([v]): "1" for v in range(1, count + 1)} | {frozenset([int(v)]): w for v, w in lines["w"]}
        weights = vertices if self.cuts_vertices else edges
        numbers = {element: number for number, element in enumerate(weights, 1)}
        fixings = {frozenset(map(int, ends)): word for word, *ends in lines["x"]}
        neighbours = defaultdict(list)
        for u, v in edges:
            neighbours[u].append(v)
            neighbours[v].append(u)

        self.parent, self.depth, self.jump = [0], [0], [0]
        self.cut: dict[int, str] = {}  # By node: the variable of its vertex, or of the edge above it.
        self.weight: dict[int, Fraction] = {}
        self.fixed: set[int] = set()
        node_of = {0: 0}
        waiting = [(vertex, 0) for vertex in range(count, 0, -1)]
        while waiting:
            vertex, above = waiting.pop()
            if vertex in node_of:
                continue
            node = node_of[vertex] = self.add_node(node_of[above])
            waiting += [(other, vertex) for other in neighbours[vertex]]
            element = frozenset([vertex] if self.cuts_vertices else [vertex, above])
            weight, fixing = weights.get(element, "inf"), fixings.get(element)
            if fixing == "existing" or fixing != "forbidden" and not weight.startswith("inf"):
                self.cut[node] = f"x{numbers[element]}"
                self.fixed |= {node} if fixing else set()
                self.weight |= {} if fixing == "existing" else {node: Fraction(weight)}
        self.pairs = [(node_of[int(s)], node_of[int(t)]) for s, t in lines["d"]]
        self.groups: dict[str, list[set[int]]] = defaultdict(list)
        for kind, *members in lines["g"]:
            self.groups[kind].append({node_of[int(member)] for member in members})

    def add_node(self, parent: int) -> int:
        is_doubled = parent and self.span(parent) == self.span(self.jump[parent])
        self.jump.append(self.jump[self.jump[parent]] if is_doubled else parent)
        self.depth.append(self.depth[parent] + 1)
        self.parent.append(parent)
        return len(self.parent) - 1

    def span(self, node: int) -> int:
        return self.depth[node] - self.depth[self.jump[node]]

    def lca(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        while b > a:
            b = self.jump[b] if self.jump[b] > a else self.parent[b]
        return b

    def arm(self, node: int, stop: int) -> list[str]:
        """One of these is true if something from `node` up to, but without, `stop` is cut."""
        literals = []
        while node != stop:
            is_long = self.span(node) > SHORT_SEGMENT and self.jump[node] >= stop
            literals += [f"s{node}"] if is_long else [self.cut[node]] if node in self.cut else []
            node = self.jump[node] if is_long else self.parent[node]
        return literals

    def way(self, node: int, top: int) -> list[str]:
        """The same for all that connects a node to an ancestor."""
        return self.arm(node, self.parent[top] if self.cuts_vertices else top)

    def forks(self, members: set[int]) -> dict[int, int]:
        """The members and the nodes where their paths meet, in preorder, each with the next such node above it or 0."""
        nodes = sorted(members | {self.lca(a, b) for a, b in pairwise(sorted(members))} - {0})
        return {node: self.lca(before, node) for before, node in pairwise([0, *nodes])}

    def elements(self) -> Iterator[str]:
        decimals = 0
        for weight in self.weight.values():
            while 10**decimals % weight.denominator:
                decimals += 1
        yield f"* The objective is the weight times 10^{decimals}."
        yield f"min: {linear((int(w * 10**decimals), self.cut[node]) for node, w in self.weight.items() if w)};"
        if self.max_size is not None:
            yield "@size " + at_least(-2 * self.max_size, [(-2, self.cut[node]) for node in self.weight])
        for node in range(1, len(self.parent)):
            own = [self.cut[node]] if node in self.cut else []
            if node in self.fixed:
                yield clause(own)
            if self.span(node) > SHORT_SEGMENT:
                yield clause([f"~s{node}", *own, *self.arm(self.parent[node], self.jump[node])])

    def classes(self) -> Iterator[str]:
        if len(self.groups["different"]) < 2:
            return
        bits = (len(self.groups["different"]) - 1).bit_length()
        own = {node: number for number, members in enumerate(self.groups["different"]) for node in members}
        below = dict(own)  # By node: the only class in its subtree, or MIXED.
        for node in range(len(self.parent) - 1, 0, -1):
            if node in below and below.setdefault(self.parent[node], below[node]) != below[node]:
                below[self.parent[node]] = MIXED

        def spelling(node: int, number: int) -> Terms:
            return [(1, f"{'' if number >> bit & 1 else '~'}c{node}_{bit}") for bit in range(bits)]

        for node in sorted(below.keys() - {0}):
            parent = self.parent[node]
            if below[node] == MIXED and node in own:
                yield at_least(bits, spelling(node, own[node]))
            if not parent:
                continue
            excuses = self.way(node, parent) + ([] if below[node] == MIXED or node in own else [f"~r{node}"])
            if below[node] == MIXED:
                for sign in (1, -1):
                    ends = [
                        (s << bit, f"c{v}_{bit}") for v, s in ((node, sign), (parent, -sign)) for bit in range(bits)
                    ]
                    yield at_least(0, [(1 << bits, literal) for literal in excuses] + ends)
            elif below[parent] == MIXED:
                yield at_least(bits, [(bits, literal) for literal in excuses] + spelling(parent, below[node]))
            elif parent not in own:
                yield clause([*excuses, f"r{parent}"])

    def other_demands(self) -> Iterator[str]:
        for left, right in map(sorted, self.pairs):
            if top := self.lca(left, right):
                yield clause(self.way(right, top) if left == top else self.way(left, top) + self.arm(right, top))
        for members in self.groups["split"]:
            (top, _), *others = self.forks(members).items()
            if all(above for _, above in others):
                yield clause(self.way(top, top) + [literal for fork in others for literal in self.arm(*fork)])
        first = 0
        for members in self.groups["same"]:
            forks = self.forks(members)
            arriving: dict[int, Terms] = defaultdict(list)
            for number, (node, above) in reversed(list(enumerate(forks.items(), first))):
                if arriving[node]:
                    yield at_least((node in members) - 1, arriving[node])
                if above:
                    carried = [(1, literal) for literal in [*self.way(node, above), f"g{number}"]]
                    yield at_least(int(node in members), carried + arriving[node])
                    arriving[above].append((-1, f"g{number}"))
            first += len(forks)

    def lines(self) -> Iterator[str]:
        return (f"{line}\n" for part in (self.elements(), self.classes(), self.other_demands()) for line in part)


def linear(terms: Iterable[tuple[int, str]]) -> str:
    return "".join(f"{coefficient} {literal} " for coefficient, literal in terms)


def at_least(bound: int, terms: Terms) -> str:
    return f"{linear(terms)}>= {bound} ;"


def clause(literals: list[str]) -> str:
    return at_least(1, [(1, literal) for literal in literals])


if __name__ == "__main__":
    with open(sys.argv[1], encoding="latin-1") as file:
        formula = Formula(file.read().removeprefix("\xef\xbb\xbf"))
    if sys.argv[2:]:
        formula.max_size = None if sys.argv[2] == "none" else int(sys.argv[2])
    sys.stdout.buffer.writelines(line.encode() for line in formula.lines())
