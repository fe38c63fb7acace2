"""Takes each kind of tree in memory apart into its nodes, its edges and its own weights."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, InputTypeError
from ._keywords import Tree, is_instance, wrong_type
from ._nodes import Column, Nodes, as_integers, as_list, is_missing, listed
from ._tables import end_titles, frame_column, interleave, is_columns, is_frame, plain_array, weight_title

_KINDS = (
    "a networkx graph, a file's path, a Newick string, edges as an array, a list or a data frame, or a sparse matrix"
)


@dataclass
class Parts:
    nodes: Nodes
    ends: Column
    """Two vertices for each edge."""
    edge_weights: Column | None = None
    vertex_weights: Column | None = None
    """Either may hold None for a weight that is missing."""
    attributes: list[Any] = field(default_factory=list)
    """What `weight` could name, if nothing is weighed."""
    has_parallel_edges: bool = False
    are_edges_ordered: bool = True
    """Whether the caller knows their order, so that an array can hold a value for each."""


def take_apart(tree: Tree, weight: str | None, columns: Any) -> Parts:
    """`weight` names an attribute or a column."""
    if is_frame(tree):
        return _of_frame(tree, weight, columns)
    if columns is not None:
        raise InputError("columns is for a tree in a data frame or a file")
    if is_instance(tree, "networkx.Graph"):
        return _of_graph(tree, weight or "weight")
    if hasattr(tree, "tocoo"):
        parts = _of_sparse(tree)
    elif isinstance(tree, np.ndarray):
        parts = _of_array(plain_array(tree, "tree"))
    elif is_columns(tree) and len(tree) in (2, 3):
        parts = _of_columns([plain_array(part, "tree") for part in tree])
    else:
        return _of_list(_listed_edges(tree), weight or "weight")
    if weight not in (None, "weight"):
        raise InputError(f"this tree has no attributes for weight={weight!r} to choose from")
    return parts


def _of_graph(graph: Any, weight: str) -> Parts:
    nodes = Nodes(list(graph), is_ordered=True)
    vertex_of, is_directed, is_multigraph = nodes.vertex_of, graph.is_directed(), graph.is_multigraph()
    ends: list[int] = []
    weights, has_parallel_edges = [], False
    # In the order of `graph.edges`, which takes three times as long.
    for node, neighbours in graph.adjacency():
        u = vertex_of[node]
        for neighbour, attributes in neighbours.items():
            v = vertex_of[neighbour]
            if v < u and not is_directed:
                continue
            has_parallel_edges |= is_multigraph and len(attributes) > 1
            for own in attributes.values() if is_multigraph else (attributes,):
                ends += u, v
                weights.append(own.get(weight))
    parts = Parts(nodes, ends, _unless_all_missing(weights), has_parallel_edges=has_parallel_edges)
    parts.vertex_weights = _unless_all_missing([attributes.get(weight) for _, attributes in graph.nodes(data=True)])
    if parts.edge_weights is None and parts.vertex_weights is None:
        parts.attributes = _numeric_attributes(graph.edges(data=True))
    return parts


def _numeric_attributes(edges: Iterable[Any]) -> list[Any]:
    """Those of the first edge."""
    first: Any = next(iter(edges), ())
    attributes = first[2] if len(first) == 3 and isinstance(first[2], Mapping) else {}
    return [name for name, value in attributes.items() if isinstance(value, numbers.Number)]


def _unless_all_missing(weights: list[Any]) -> list[Any] | None:
    for weight in weights:
        if weight is not None:
            return weights
    return None


def _of_frame(frame: Any, weight: str | None, columns: Any) -> Parts:
    titles = list(frame.columns)
    if columns is None and titles in ([0, 1], [0, 1, 2]):
        columns = titles
    weighed = weight if weight is not None else weight_title(frame)
    if columns is None:
        chosen = list(end_titles(frame, "tree", weighed))
    else:
        chosen = columns.split(",") if isinstance(columns, str) else listed(columns, "columns", "two or three titles")
        if len(chosen) not in (2, 3):
            raise InputError(f"columns must be two titles, or three with that of the weights, not {columns!r}")
    if weighed is not None and (len(chosen) == 2 or weight is not None):
        chosen[2:] = [weighed]
    parts = _of_columns([frame_column(frame, title, "tree") for title in chosen])
    if len(chosen) == 2:
        others = [title for title in titles if title not in chosen]
        parts.attributes = [title for title in others if frame[title].to_numpy().dtype.kind in "iuf"]
    return parts


def _of_sparse(matrix: Any) -> Parts:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"tree: a sparse matrix must be square, and this one has the shape {matrix.shape}")
    # By way of rows, since entries that are given twice add up.
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    entries = rows.tocoo()
    # `setdiag(0)` stores zeros that are not meant as loops.
    is_edge = (entries.row != entries.col) | (entries.data != 0)
    ends = interleave(entries.row[is_edge], entries.col[is_edge])
    return Parts(Nodes(range(matrix.shape[0]), is_ordered=True), ends, entries.data[is_edge], are_edges_ordered=False)


def _of_array(rows: NDArray[Any]) -> Parts:
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise InputError(
            f"tree: an array of edges has two columns, or three with the weights, and this one has the shape {rows.shape}; "
            'a linkage matrix needs format="linkage", and an adjacency matrix must be sparse'
        )
    if rows.shape[0] == rows.shape[1] and np.array_equal(rows, rows.T) and np.all(rows.diagonal() == 0):
        raise InputError("tree: this looks like an adjacency matrix, which must be sparse")
    return _of_ends(rows[:, :2].ravel(), rows[:, 2] if rows.shape[1] == 3 else None)


def _of_columns(columns: list[NDArray[Any]]) -> Parts:
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"tree: the arrays have the lengths {[len(column) for column in columns]}")
    return _of_ends(interleave(columns[0], columns[1]), columns[2] if len(columns) == 3 else None)


def _listed_edges(tree: Tree) -> list[Any]:
    if not isinstance(tree, Iterable) or isinstance(tree, dict | bytes):
        raise wrong_type("tree", _KINDS, tree)
    if is_instance(tree, "networkx.OutMultiEdgeView"):
        raise InputTypeError("tree: the third entry of a multigraph's edge is its key; give the graph itself")
    if isinstance(tree, tuple) and len(tree) in (2, 3) and not any(isinstance(part, tuple) for part in tree):
        raise InputTypeError("tree: this tuple could hold edges or columns; give list(tree) or list(zip(*tree))")
    return list(tree)


def _of_list(edges: list[Any], weight: str) -> Parts:
    ends: list[Any] = []
    weights = []
    for index, edge in enumerate(edges):
        if not isinstance(edge, tuple | list | np.ndarray) or len(edge) not in (2, 3):
            raise wrong_type(f"tree[{index}]", "two nodes and perhaps a weight", edge)
        ends += edge[0], edge[1]
        third = edge[2] if len(edge) == 3 else None
        attributes = third if isinstance(third, Mapping) else {"weight": third}
        weights.append(attributes.get(weight))
    parts = _of_ends(ends, _unless_all_missing(weights))
    if parts.edge_weights is None:
        parts.attributes = _numeric_attributes(edges)
    return parts


def _of_ends(ends: Column, weights: Column | None) -> Parts:
    """The nodes are those that the edges name: whole numbers in rising order, and others as they come."""
    integers = as_integers(ends) if len(ends) else None
    if integers is not None:
        return Parts(*_numbered(integers), weights)
    try:
        nodes = Nodes(list(dict.fromkeys(as_list(ends))))
    except TypeError as error:
        raise InputTypeError(f"tree: a node must be hashable ({error})") from None
    if any(is_missing(node) for node in nodes.objects):
        place, node = next((place, node) for place, node in enumerate(as_list(ends)) if is_missing(node))
        raise InputError(f"tree: an end of edge {place // 2} is {reprlib.repr(node)}; leave out the row of a root")
    return Parts(nodes, nodes.vertices(ends, "tree"), weights)


def _numbered(ends: NDArray[Any]) -> tuple[Nodes, Column]:
    lowest, highest = int(ends.min()), int(ends.max())
    if highest - lowest < len(ends) and highest < 2**62:
        vertices = ends.astype(np.int64, copy=False) - lowest if lowest else ends
        is_named = np.zeros(highest - lowest + 1, bool)
        is_named[vertices] = True
        if is_named.all():
            return Nodes(range(lowest, highest + 1), is_ordered=True), vertices
    distinct, vertices = np.unique(ends, return_inverse=True)
    return Nodes(distinct.tolist()), vertices
