"""Clustering with some classes known."""

from __future__ import annotations

import numbers
import re
from collections.abc import Mapping, Sized
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, warn
from ._keywords import Columns, Node, Tree, is_path, reusable, wrong_type
from ._memory import Arrays
from ._nodes import Nodes
from ._problem import Problem
from ._solve import solve
from ._tables import is_by_node, members_of, placeholders

# An array of strings holds -1 as text.
_UNKNOWN = [-1, "-1"]


@overload
def cluster(
    linkage: Tree, known: Mapping[Node, Any], *, weight: str | None = None, columns: Columns | None = None
) -> dict[Node, Any]: ...
@overload
def cluster(
    linkage: Tree, known: Any, *, weight: str | None = None, columns: Columns | None = None
) -> NDArray[Any]: ...
def cluster(linkage: Tree, known: Any, *, weight: str | None = None, columns: Columns | None = None) -> Any:
    """Separates the known classes by cutting long links, and returns each point's class: -1 if its piece has none.

    A link costs the inverse of its length, and the cut is a lightest one.

    >>> from scipy.cluster.hierarchy import linkage
    >>> points = [[0.0], [0.1], [0.3], [5.0], [5.2], [5.3]]
    >>> cluster(linkage(points), [7, -1, -1, -1, -1, 9])
    array([7, 7, 7, 9, 9, 9])
    >>> cluster([("a", "b", 1), ("b", "c", 8), ("c", "d", 2)], {"a": "dry", "d": "wet"})
    {'a': 'dry', 'b': 'dry', 'c': 'wet', 'd': 'wet'}

    Arguments:
        linkage: scipy's linkage matrix, or a spanning tree of any kind that `solve` takes, with lengths as weights.
        known: A class for each point, with -1, None or NaN where it is unknown. For a mapping, a dictionary is returned.
        weight: The attribute or column that holds a spanning tree's lengths. A link of a linkage matrix is as long as
            the "distance" of its merge; "length" takes the difference between the heights of its ends instead.
        columns: As for `solve`.
    """
    if known is None or is_path(known):
        raise wrong_type("known", "an array or a mapping", known)
    known, is_linkage = reusable(known), _is_linkage(linkage)
    problem = _problem(linkage, known, is_linkage, weight, columns)
    nodes = problem._nodes
    points = Nodes(range(len(linkage) + 1), is_ordered=True) if is_linkage else nodes
    members = members_of(known, points, _UNKNOWN, "known")
    # A linkage matrix's merges are nodes too, but not points.
    points.vertices(members.nodes, "known")
    doubtful = placeholders(known, members)
    warn([f"known: {label!r} was taken for a class; -1, None and NaN mean unknown" for label in doubtful])

    result = solve(problem)
    if result.piece_of is None:
        raise InputError(f"known: {result.infeasibility}: they have two classes, and no distance between them")
    class_of_piece = np.full(len(nodes.objects), -1)
    class_of_piece[result.piece_of[nodes.vertices(members.nodes, "known")]] = members.groups
    pieces = result.piece_of[nodes.vertices(list(points.objects), "known")] if is_linkage else result.piece_of
    # The place -1 is that of the label -1.
    places = class_of_piece[pieces]
    labels = [*members.labels, -1] if places.min() < 0 else members.labels
    if is_by_node(known, points, "known"):
        return {point: labels[place] for point, place in zip(points.objects, places.tolist(), strict=True)}
    return _array_of(labels)[places]


def _problem(linkage: Tree, known: Any, is_linkage: bool, weight: str | None, columns: Columns | None) -> Problem:
    try:
        problem = Problem(
            linkage,
            groups=known,
            separate="different",
            missing=_UNKNOWN,
            cut="edges",
            weight="distance" if is_linkage and weight is None else weight,
            invert_weights=True,
            columns=columns,
            format="linkage" if is_linkage else None,
        )
    except InputError as error:
        if not str(error).startswith("groups"):
            raise
        raise type(error)(re.sub(r"\bgroups\b(?! with)", "known", str(error))) from None
    if isinstance(problem._source, Arrays):
        # The solver would take the longest link of all for one that cannot be cut.
        problem._source.refuse_infinite_weights("is no length; leave the edge out")
    return problem


def _array_of(labels: list[Any]) -> NDArray[Any]:
    """Of numbers, if one type of number holds them all exactly."""
    if all(isinstance(label, numbers.Real) for label in labels) and np.array(labels).tolist() == labels:
        return np.array(labels)
    return np.fromiter(labels, object)


def _is_linkage(tree: Tree) -> bool:
    if isinstance(tree, np.ndarray):
        return tree.ndim == 2 and tree.shape[1] == 4
    return isinstance(tree, list) and len(tree) > 0 and isinstance(tree[0], Sized) and len(tree[0]) == 4
