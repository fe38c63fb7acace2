"""Each fault is a typed exception that speaks of the caller's arguments and nodes."""

import math
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import treecut
from cases import FORK, FORK_PAIRS, ROOT, fork
from scipy import sparse
from treecut import InputError, InputTypeError
from treecut._flags import in_keywords

NEWICK = "(alpha:1,b:1,c:3)m;"
PATH = np.array([[0, 1], [1, 2]])
LONG_PATH = np.column_stack([np.arange(100), np.arange(100) + 1])
CLASSES = {"pairs": None, "separate": "different"}


@pytest.mark.parametrize(
    ("tree", "keywords", "error", "message"),
    [
        (5, {}, InputTypeError, "tree must be a networkx graph"),
        (["ac"], {}, InputTypeError, r"tree\[0\] must be two nodes"),
        (nx.cycle_graph("abc"), {}, InputError, "tree: the edge 'b' - 'c' closes a cycle"),
        ([*FORK, ("c", "c", 1)], {}, InputError, "'c' - 'c' is a loop"),
        ([*FORK, ("c", "m", 1)], {}, InputError, "two weights, 3 and 1"),
        (nx.MultiGraph(["ab", "ba", "bc"]), {}, InputError, "parallel edges"),
        ([*FORK, (None, "c", 1)], {}, InputError, "edge 3 is None"),
        (np.zeros((5, 5)), {}, InputError, "adjacency matrix must be sparse"),
        (nx.to_numpy_array(nx.path_graph(3)), {}, InputError, "looks like an adjacency matrix"),
        (FORK, {"weights": pd.Series({"a": 1, "b": 2, "c": 3})}, InputError, "index that is not the edges'"),
        (FORK, {"weights": np.array([1j, 1, 1])}, InputTypeError, "complex"),
        (NEWICK, {"group_by": "regex:(", "separate": "same"}, InputError, "group_by has the invalid pattern"),
        (([0, 1, 2], [1, 2, 3]), {}, InputTypeError, "edges or columns"),
        (nx.MultiGraph(fork()).edges, {}, InputTypeError, "is its key"),
        (np.ma.masked_equal(PATH, 2), {}, InputError, "tree has masked entries"),
        (PATH, {"pairs": np.ma.masked_equal(PATH, 2)}, InputError, "pairs has masked entries"),
        (PATH, {"pairs": (PATH[0], PATH[1, :1])}, InputError, r"pairs: the arrays have the lengths \[2, 1\]"),
        (PATH, {"pairs": [], "cut": "vertices", "forbid": np.arange(3) > 1}, InputTypeError, "forbid .* a mask"),
        (PATH, {"pairs": None, "groups": [np.arange(3) > 0], "separate": "same"}, InputTypeError, "groups .* a mask"),
        (sparse.eye(3, k=1), {"weights": [1, 2]}, InputError, "sparse matrix have no order"),
        (FORK, {"weights": {("a", "m"): 2}}, InputError, 'a mapping by edge needs cut="edges"'),
        (FORK, {"weight": "km"}, InputError, "none of the edges has the attribute 'km'"),
        (sparse.eye(2, 3), {}, InputError, "square"),
        (pd.DataFrame(FORK, columns=list("xyz")), {}, InputError, r"columns=\(A, B\)"),
        (FORK, {"weights": [1, -1, 1]}, InputError, "weight -1 of the edge 'b' - 'm' is negative"),
        (FORK, {"weights": np.array([1, 1, math.nan])}, InputError, "nan of the edge 'm' - 'c' is not a number"),
        (FORK, {"weights": [1, 1e300, 1]}, InputError, "out of range"),
        (FORK, {"weights": [1, "heavy", 1]}, InputError, "heavy of the edge 'b' - 'm' is not a number"),
        (FORK, {"weights": [1, 1, 1, 1]}, InputError, '4 entries for 3 edges.*cut="vertices"'),
        (fork(), {"weight": "km"}, InputError, "none of the edges has the attribute 'km'"),
        (FORK, {"pairs": ("a", "c")}, InputTypeError, r"pairs\[0\] must be two nodes"),
        (FORK, {"pairs": [("a", "z")]}, InputError, "pairs: there is no node 'z'"),
        (FORK, {"pairs": [("a", [])]}, InputTypeError, "hashable"),
        (LONG_PATH, {"pairs": [(0, "2")]}, InputError, "no node '2'; there is 2"),
        (LONG_PATH, {"pairs": np.array([[0, 2**32 + 1]])}, InputError, "no node 4294967297"),
        (LONG_PATH, {"pairs": [(0, -1)]}, InputError, "no node -1"),
        (LONG_PATH, {"pairs": np.array([[0, 1.5]])}, InputError, "no node 1.5"),
        (FORK, {"pairs": "pairs.csv"}, InputTypeError, "only if the tree is in a file"),
        (FORK, {"pairs": None}, InputError, "nothing to separate"),
        (FORK, {"groups": {"a": 1}}, InputError, 'separate="different"'),
        (FORK, {**CLASSES, "groups": [["a"], ["a"]]}, InputError, "groups: the vertex 'a' is in two classes"),
        (FORK, {**CLASSES, "groups": [1, 2, 3, 4]}, InputError, "have no order"),
        (PATH, {**CLASSES, "groups": [1, 2]}, InputError, "2 entries for 3 nodes"),
        (PATH, {**CLASSES, "groups": pd.Series([1, 2, 2], [2, 0, 1])}, InputError, "by its index or by its order"),
        (nx.path_graph([2, 0, 1]), {**CLASSES, "groups": [1, 2, 2]}, InputError, "numbers or by their order"),
        (FORK, {"force": [("a", "c")]}, InputError, "force: there is no edge 'a' - 'c'"),
        (FORK, {"force": [("a", "m")], "forbid": [("m", "a")]}, InputError, "'a' - 'm' is both forced and forbidden"),
        (FORK, {"max_size": -1}, InputError, "max_size must be a whole number from 0"),
        (FORK, {"max_size": 1.5}, InputTypeError, "max_size must be a whole number"),
        (FORK, {"time_limit": math.nan}, InputError, "time_limit"),
        (FORK, {"max_weight": -1}, InputError, "max_weight=-1 is negative"),
        (FORK, {"gap": 2}, InputError, "gap must lie from 0 to 1"),
        (FORK, {"maxsize": 2}, InputTypeError, "did you mean 'max_size'"),
        (FORK, {"progress": True}, InputTypeError, "progress must be a function"),
        (FORK, {"algorithm": "best"}, InputError, "there is no algorithm"),
        (FORK, {"algorithm": "leaves", "max_size": 1}, treecut.NotApplicableError, 'use algorithm="'),
        (FORK, {"unrooted": True}, InputError, "unrooted is for a tree in a file"),
        (treecut.Problem(FORK, FORK_PAIRS), {}, InputTypeError, "pairs is an argument of Problem"),
        (NEWICK, {"pairs": [("b", "c"), ("alpah", "c")]}, InputError, r"^pairs\[1\]: .*`alpah`.*`alpha`"),
        (NEWICK, {"pairs": [("nobody", "nothing"), ("b", "c")]}, InputError, r"^pairs\[0\]: .*`nobody`"),
        (NEWICK, {"pairs": [("b ", "c")]}, InputError, "cannot name a node"),
        (NEWICK, {"pairs": None}, InputError, "give pairs, or groups or group_by with separate"),
        (NEWICK, {"groups": {"b": 1}}, InputError, 'groups need separate="different"'),
        (NEWICK * 2, {}, InputError, "tree_number=N, or Problem.each_tree"),
        ("((a,b),c", {}, InputError, "^tree:1: "),
        ("no such file.csv", {}, FileNotFoundError, "no such file.csv"),
    ],
)
def test_a_fault_is_named(tree, keywords, error, message):
    with pytest.raises(error, match=message) as raised:
        treecut.solve(tree, **{"pairs": [("a", "c")], **keywords})
    assert "--" not in str(raised.value)


def test_no_message_of_the_readers_keeps_a_flag():
    sources = [path.read_text() for path in (ROOT / "src/formats").rglob("*.rs") if "tests" not in path.parts]
    code = re.sub(r"^\s*//.*", "", "\n".join(sources), flags=re.MULTILINE)
    messages = [text for text in re.findall(r'"((?:[^"\\\n]|\\\n)*)"', code) if re.search(r"(?<!\S)--[a-z]", text)]
    assert len(messages) > 30
    assert [message for message in map(in_keywords, messages) if re.search("--[a-z]", message)] == []


def test_sentences_use_the_callers_nodes():
    result = treecut.solve(PATH, [(0, 2)], weights=[math.inf] * 2)
    assert result.infeasibility == "nothing on the path between the pair 0 and 2 can be cut"
    assert (result.cut, result.pieces, result.weight, result.lower_bound) == (None, None, None, None)
    with pytest.warns(treecut.InputWarning, match="such as `a` and `c`"):
        treecut.solve([("a", "b"), ("c", "d")], [("a", "c")])


@pytest.mark.parametrize(
    ("cut", "keywords", "message"),
    [
        ([(0, 1)], {"pairs": [(1, 2)]}, "the pair 1 and 2 is still connected"),
        ([(0, 1), (1, 0)], {}, "0 - 1 is in the cut twice"),
        ([(0, 2)], {}, "no edge 0 - 2"),
        ([(0, 1), (1, 2)], {"max_size": 1}, "more than 1"),
        ([(0, 1)], {"max_weight": 0.5}, "more than max_weight"),
        ([(0, 1)], {"forbid": [(0, 1)]}, "forbidden"),
    ],
)
def test_verify_refuses(cut, keywords, message):
    with pytest.raises(treecut.InvalidCutError, match=message):
        treecut.verify(PATH, cut, **{"pairs": [(0, 2)], **keywords})
