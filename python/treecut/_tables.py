"""Takes the caller's pairs, groups and lists of elements apart into columns."""

from __future__ import annotations

import reprlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError, InputTypeError
from ._keywords import is_instance, wrong_type
from ._nodes import Column, Nodes, as_integers, as_list, is_missing, listed

_END_TITLES = [("source", "target"), ("from", "to"), ("parent", "child"), ("u", "v"), ("origin", "destination")]
_WEIGHT_TITLES = ["weight", "cost"]
# Labels that are seldom meant as groups. An array of strings makes text of -1, NaN and None.
_PLACEHOLDERS = (-1, "-1", "nan", "None", "<NA>", "")


def is_frame(value: object) -> bool:
    return is_instance(value, "pandas.DataFrame") or is_instance(value, "polars.DataFrame")


def is_series(value: object) -> bool:
    return is_instance(value, "pandas.Series")


def is_columns(value: object) -> bool:
    """Whether it is a tuple of arrays, such as `numpy.nonzero` returns."""
    return isinstance(value, tuple) and all(getattr(part, "ndim", 0) == 1 for part in value)


def plain_array(values: Any, argument: str) -> NDArray[Any]:
    """`numpy.asarray` alone would uncover what a mask hides."""
    if type(values) is not np.ndarray and np.ma.is_masked(values):
        raise InputError(f"{argument} has masked entries; fill them, or leave out their rows")
    return np.asarray(values)


def frame_column(frame: Any, title: object, argument: str) -> NDArray[Any]:
    titles = list(frame.columns)
    if titles.count(title) != 1:
        raise InputError(f"{argument} has no single column {title!r}; it has {reprlib.repr(titles)}")
    column = frame[title]
    # An array would turn times into numbers.
    values: NDArray[Any] = column.to_numpy()
    return values if values.dtype.kind in "iufO" else np.fromiter(column, object, len(column))


def weight_title(frame: Any) -> Any:
    return next((title for title in frame.columns if str(title).lower() in _WEIGHT_TITLES), None)


def end_titles(frame: Any, argument: str, weight: object = None) -> Sequence[Any]:
    """The two columns of a data frame that hold nodes."""
    by_word = {str(title).lower(): title for title in frame.columns}
    for first, second in _END_TITLES:
        if first in by_word and second in by_word:
            return by_word[first], by_word[second]
    others = [title for title in frame.columns if weight is None or title != weight]
    if len(others) != 2:
        advice = "choose with columns=(A, B)" if argument == "tree" else f"give {argument}[[A, B]]"
        raise InputError(f"{argument}: which two of the columns {reprlib.repr(others)} hold the nodes? {advice}")
    return others


def interleave(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    if first.dtype != second.dtype:
        first, second = _as_int64_if_whole(first), _as_int64_if_whole(second)
    # Otherwise numpy would turn numbers into strings, or round large integers beside floats.
    both = np.empty(2 * len(first), first.dtype if first.dtype == second.dtype else object)
    both[::2], both[1::2] = first, second
    return both


def _as_int64_if_whole(column: NDArray[Any]) -> NDArray[Any]:
    integers = as_integers(column)
    return integers.astype(np.int64) if integers is not None and np.can_cast(integers.dtype, np.int64) else column


def ends_of(pairs: Any, argument: str) -> Column:
    """Two nodes for each pair or edge."""
    if is_frame(pairs):
        first, second = (frame_column(pairs, title, argument) for title in end_titles(pairs, argument))
        return interleave(first, second)
    if isinstance(pairs, np.ndarray) and pairs.ndim == 2 and pairs.shape[1] == 2:
        return plain_array(pairs, argument).ravel()
    if is_columns(pairs) and len(pairs) == 2:
        if len(pairs[0]) != len(pairs[1]):
            raise InputError(f"{argument}: the arrays have the lengths {[len(column) for column in pairs]}")
        return interleave(plain_array(pairs[0], argument), plain_array(pairs[1], argument))
    ends: list[Any] = []
    for index, pair in enumerate(listed(pairs, argument, "a list of pairs of nodes")):
        try:
            first, second = () if isinstance(pair, (str, bytes)) else pair  # type: ignore[misc]
        except (TypeError, ValueError):
            raise wrong_type(f"{argument}[{index}]", "two nodes", pair) from None
        ends += first, second
    return ends


def nodes_of(nodes: Any, argument: str) -> Column:
    """A list of nodes, or the column of a data frame that holds them."""
    if not is_frame(nodes):
        return listed(nodes, argument, "a list of nodes")
    titles = list(nodes.columns)
    return frame_column(nodes, titles[0] if len(titles) == 1 else "vertex", argument)


def values_of(values: Any, argument: str) -> Column:
    """An array or a list, as it is."""
    if is_frame(values):
        raise InputTypeError(f"{argument} is a data frame; give {argument}.set_index(NODE_COLUMN)[VALUE_COLUMN]")
    if getattr(values, "ndim", 1) != 1 or isinstance(values, set | frozenset):
        raise InputTypeError(f"{argument} must be a mapping or have one dimension, in a known order")
    # An array would make floats of the integers beside a gap, and round the large ones.
    if is_series(values) and not isinstance(values.dtype, np.dtype) and values.hasnans:
        return list(values.tolist())
    if hasattr(values, "__array__") and not np.ma.isMaskedArray(values):
        return np.asarray(values)
    return listed(values, argument, "a mapping or an array")


def is_by_node(values: Any, nodes: Nodes | None, argument: str) -> bool:
    """Whether it has nodes as its keys. A series has, unless it could as well be an array with another meaning."""
    if not is_series(values):
        return isinstance(values, Mapping)
    if nodes is None or not isinstance(nodes.objects, range) or len(values) != len(nodes.objects):
        return True
    if values.index.tolist() != list(nodes.objects):
        raise InputError(
            f"{argument} could go by its index or by its order, which differ; "
            f"give {argument}.to_dict() or {argument}.to_numpy()"
        )
    return False


@dataclass
class Members:
    """A row for each membership."""

    nodes: Column
    groups: NDArray[np.intp]
    """Places in `labels`."""
    labels: list[Any]


def members_of(groups: Any, nodes: Nodes | None, missing: list[Any], argument: str) -> Members:
    """`nodes` are those that an array goes by, if there are any."""
    keys: Column
    if is_by_node(groups, nodes, argument):
        keys, values = list(groups.keys()), [value for _, value in groups.items()]
        if _are_collections(values, argument):
            return _members_of_collections(keys, values)
        return _members_by_label(keys, values, missing, argument)
    labels = values_of(groups, argument)
    if isinstance(labels, list) or labels.dtype == object:
        labels = as_list(labels)
        if _are_collections(labels, argument):
            return _members_of_collections(list(range(len(labels))), labels)
        if any(isinstance(label, tuple) for label in labels):
            raise InputTypeError(f"{argument} holds tuples; give groups as lists or sets, or a mapping from nodes")
    if nodes is None:
        raise InputError(f"{argument} must be a mapping from names, since a file's nodes have no order")
    nodes.check_array(len(labels), argument)
    objects = nodes.objects
    keys = np.arange(objects.start, objects.stop) if isinstance(objects, range) else list(objects)
    return _members_by_label(keys, labels, missing, argument)


def _are_collections(values: list[Any], argument: str) -> bool:
    count = sum(isinstance(value, list | set | frozenset | range | np.ndarray) for value in values)
    if 0 < count < len(values):
        raise InputTypeError(f"{argument} mixes labels of groups with lists of their members")
    return count > 0


def _members_of_collections(labels: list[Any], collections: list[Any]) -> Members:
    nodes = [node for members in collections for node in listed(members, "a group", "a list of nodes")]
    return Members(nodes, np.repeat(np.arange(len(labels)), [len(members) for members in collections]), labels)


def _members_by_label(keys: Column, values: Column, missing: list[Any], argument: str) -> Members:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        distinct, places = np.unique(values, return_inverse=True)
        labels = distinct.tolist()
    else:
        place_of: dict[Any, int] = {}
        try:
            places = np.array([place_of.setdefault(value, len(place_of)) for value in as_list(values)], np.intp)
        except TypeError as error:
            raise InputTypeError(f"{argument}: a label must be hashable ({error})") from None
        labels = list(place_of)
    is_group = np.array([not is_missing(label) and label not in missing for label in labels], bool)
    rows = np.flatnonzero(is_group[places])
    return Members(
        nodes=[keys[row] for row in rows.tolist()] if isinstance(keys, list) else keys[rows],
        groups=(np.cumsum(is_group) - 1)[places[rows]],
        labels=[label for label, is_kept in zip(labels, is_group.tolist(), strict=True) if is_kept],
    )


def groups_of(keywords: Mapping[str, Any], nodes: Nodes | None, warnings: list[str]) -> Members:
    """What the keywords `groups` and `missing` say."""
    missing = keywords.get("missing")
    missing = [missing] if isinstance(missing, str | int | float) else missing
    members = members_of(
        keywords["groups"], nodes, [] if missing is None else listed(missing, "missing", "a list"), "groups"
    )
    if len(members.nodes) == 0:
        raise InputError("groups puts no node in a group")
    if missing is None:
        for label in placeholders(keywords["groups"], members):
            advice = f"missing=[{label!r}] makes it no group, and missing=[] keeps it"
            warnings.append(f"{label!r} was taken for a group; {advice}")
    if nodes is not None and all(_is_tuple_of_nodes(label, nodes) for label in members.labels):
        warnings.append(f"{members.labels[0]!r} was taken for a label; give the members of a group as a list or a set")
    return members


def placeholders(groups: Any, members: Members) -> list[Any]:
    """The labels that may have been meant as none."""
    suspects: list[Any] = list(_PLACEHOLDERS)
    dtype = getattr(groups, "dtype", None)
    if isinstance(dtype, np.dtype) and dtype.kind == "u":
        # `numpy.where(is_known, labels, -1)` wraps -1 around to this.
        suspects.append(np.iinfo(dtype).max)
    labels = set(members.labels)
    return [label for label in suspects if label in labels]


def _is_tuple_of_nodes(label: object, nodes: Nodes) -> bool:
    return isinstance(label, tuple) and all(entry in nodes.vertex_of for entry in label)
