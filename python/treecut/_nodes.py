"""The caller's nodes, and the vertex numbers that stand for them."""

from __future__ import annotations

import reprlib
from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, InputTypeError
from ._keywords import Node, encodable, wrong_type

Column: TypeAlias = list[Any] | NDArray[Any]
"""Nodes or values. An array has one dimension."""
# So few are found faster in a dictionary than by numpy.
_FEW_NODES = 64


def pack(numbers: Column) -> bytes:
    if isinstance(numbers, list):
        return array("i", numbers).tobytes()
    return numbers.astype(np.int32, copy=False).tobytes()


def unpack(packed: bytes) -> NDArray[np.int32]:
    return np.frombuffer(packed, np.int32)


def as_list(column: Column) -> list[Any]:
    return column if isinstance(column, list) else column.tolist()


def listed(values: Any, argument: str, expected: str) -> list[Any]:
    if type(values) is list:
        return values
    if isinstance(values, str | bytes) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise wrong_type(argument, expected, values)
    return values.tolist() if isinstance(values, np.ndarray) else list(values)


def as_integers(column: Column) -> NDArray[Any] | None:
    """The column as an array of integers, if it holds only whole numbers."""
    if isinstance(column, list) or column.dtype == object:
        values = as_list(column)
        # The members of an IntEnum, for one, must stay what they are.
        if not all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, values))):
            return None
        try:
            return np.frombuffer(array("q", values), np.int64)
        except (TypeError, OverflowError):
            return None
    if column.dtype.kind == "f" and np.all((np.abs(column) < 2.0**53) & (column == np.floor(column))):
        return column.astype(np.int64)
    return column if column.dtype.kind in "iu" else None


def is_missing(value: Any) -> bool:
    """Whether it is None, NaN, or pandas' NA or NaT."""
    try:
        return value is None or bool(value != value)  # noqa: PLR0124
    except TypeError:
        return True


def _is_flag(value: object) -> bool:
    return isinstance(value, (bool, np.bool_))


def name_in_file(node: Node) -> str:
    return str(int(node)) if isinstance(node, float) and node.is_integer() else str(node)


class Nodes:
    """By vertex: the caller's node."""

    def __init__(self, objects: Sequence[Node], *, is_ordered: bool = False, are_names: bool = False) -> None:
        self.objects = objects
        self.is_ordered = is_ordered
        """Whether the caller knows their order, so that an array can hold a value for each."""
        self.are_names = are_names
        """Whether they are a file's names, for which the caller may give anything that prints alike."""

    @cached_property
    def vertex_of(self) -> dict[Node, int]:
        return {node: vertex for vertex, node in enumerate(self.objects)}

    @cached_property
    def texts(self) -> list[str]:
        """A distinct name for each."""
        texts = [encodable(str(node)) for node in self.objects]
        if len(set(texts)) < len(texts):
            texts = [encodable(repr(node)) for node in self.objects]
        if len(set(texts)) < len(texts):
            texts = [f"{text} #{vertex}" for vertex, text in enumerate(texts)]
        return texts

    def at(self, vertices: NDArray[Any]) -> list[Node]:
        if isinstance(self.objects, range):
            return as_list(vertices.astype(np.int64) + self.objects.start)
        return [self.objects[vertex] for vertex in vertices.tolist()]

    def vertices(self, nodes: Column, argument: str) -> Column:
        objects = self.objects
        if isinstance(objects, range) and len(objects) > _FEW_NODES and len(nodes):
            numbers = as_integers(nodes)
            if numbers is not None and objects.start <= int(numbers.min()) and int(numbers.max()) < objects.stop:
                return numbers.astype(np.int64, copy=False) - objects.start if objects.start else numbers
        nodes = as_list(nodes)
        # A dictionary would find the nodes 1 and 0 for them.
        if nodes and all(map(_is_flag, nodes)) and not any(map(_is_flag, objects)):
            raise InputTypeError(f"{argument} must name nodes, not be a mask of True and False")
        if self.are_names:
            nodes = [name_in_file(node) for node in nodes]
        vertex_of = self.vertex_of
        try:
            return [vertex_of[node] for node in nodes]
        except KeyError as error:
            raise InputError(f"{argument}: there is no node {error.args[0]!r}{self._hint(error.args[0])}") from None
        except TypeError as error:
            raise InputTypeError(f"{argument}: a node must be hashable ({error})") from None

    def _hint(self, unknown: Node) -> str:
        alike = next((node for node in self.objects if str(node) == str(unknown)), None)
        if alike is not None:
            return f"; there is {alike!r}"
        return f"; the nodes are {reprlib.repr(list(self.objects[:7]))}"

    def check_array(self, length: int, argument: str) -> None:
        """Fails unless an array of this length has a value for each node, beyond doubt."""
        count = len(self.objects)
        if not self.is_ordered:
            raise InputError(f"{argument} must be a mapping from nodes, since this tree's nodes have no order")
        if length != count:
            raise InputError(f"{argument} has {length} entries for {count} nodes")
        if isinstance(self.objects, list) and (numbers := as_integers(self.objects)) is not None:
            places = np.arange(count)
            if np.array_equal(np.sort(numbers), places) and not np.array_equal(numbers, places):
                raise InputError(
                    f"{argument} could go by the nodes' numbers or by their order in the graph, which differ; "
                    f"give dict(enumerate({argument})) or dict(zip(graph, {argument}))"
                )
