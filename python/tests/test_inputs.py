"""Each kind of tree, weight and group."""

import math
from decimal import Decimal
from fractions import Fraction
from http import HTTPStatus

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import treecut
from cases import FORK, FORK_PAIRS, fork, unordered
from scipy import sparse
from scipy.cluster.hierarchy import linkage

# The fork, with a = 0, b = 1, c = 2 and m = 3.
ENDS, WEIGHTS, PAIRS = np.array([[0, 3], [1, 3], [3, 2]]), np.array([1, 1, 3]), [(0, 2), (1, 2)]
MATRIX = sparse.coo_array((WEIGHTS, tuple(ENDS.T)), shape=(4, 4))


@pytest.mark.parametrize(
    ("tree", "keywords"),
    [
        (FORK, {}),
        (fork(), {}),
        (fork().to_directed(), {}),
        (nx.MultiGraph(fork()), {}),
        (fork().edges(data=True), {}),
        ([(u, v, {"km": km}) for u, v, km in FORK], {"weight": "km"}),
        (tuple(FORK), {}),
        (fork(), {"weights": {("c", "m"): 3}, "cut": "edges"}),
        (nx.to_pandas_edgelist(fork()), {}),
        (pd.DataFrame(FORK), {}),
        (pd.DataFrame(FORK, columns=["x", "y", "Cost"]), {}),
        (pd.DataFrame(FORK, columns=["From", "To", "km"]).assign(weight=9), {"weight": "km"}),
        (pd.DataFrame(FORK, columns=["x", "y", "z"]).astype({"x": "category"}), {"columns": ("y", "x", "z")}),
        ("(a:1,b:1,c:3)m;", {}),
    ],
)
def test_a_tree_of_names(tree, keywords):
    for pairs in (FORK_PAIRS, iter(FORK_PAIRS), np.array(FORK_PAIRS), pd.DataFrame(FORK_PAIRS)):
        result = treecut.solve(tree, pairs, **keywords)
        assert (result.weight, unordered(result.cut)) == (2, unordered(["am", "bm"]))


@pytest.mark.parametrize(
    ("tree", "keywords"),
    [
        (ENDS, {"weights": WEIGHTS}),
        (np.asfortranarray(ENDS.astype(">u2")), {"weights": WEIGHTS.astype(">f8")}),
        (ENDS.astype(np.uint64), {"weights": pd.Series(WEIGHTS.astype(np.uint64))}),
        (np.column_stack([ENDS, WEIGHTS]).astype(float), {}),
        ((ENDS[:, 0], ENDS[:, 1], WEIGHTS), {}),
        ((ENDS[:, 0].astype(np.int32), ENDS[:, 1].astype(float), WEIGHTS), {}),
        (MATRIX, {}),
        (sparse.csr_matrix(MATRIX + MATRIX.T), {}),
        (sparse.coo_array(([1, 1, 3, 0], ([0, 1, 3, 2], [3, 3, 2, 2]))), {}),
    ],
)
def test_a_tree_of_numbers(tree, keywords):
    for demands in ({"pairs": PAIRS}, {"groups": np.array([5, 5, 6, np.nan]), "separate": "different"}):
        result = treecut.solve(tree, **demands, **keywords)
        assert (result.weight, result.cut, result.piece_of.tolist()) == (2, [(0, 3), (1, 3)], [0, 1, 2, 2])
        assert type(result.cut[0][0]) is int


@pytest.mark.parametrize(("factor", "offset"), [(1, 1), (1, -2), (1000, 0), (1, 2**60), (2**61, 0)])
def test_numbers_need_not_count_from_zero(factor, offset):
    a, b, c, m = (factor * node + offset for node in range(4))
    result = treecut.solve(factor * ENDS + offset, [(a, c), (b, c)], weights=WEIGHTS)
    assert (result.cut, result.pieces) == ([(a, m), (b, m)], [[a], [b], [c, m]])


def test_nodes_that_are_also_integers_stay_what_they_are():
    [(ok, created)] = treecut.solve([(HTTPStatus.OK, HTTPStatus.CREATED)], [(200, 201)]).cut
    assert (ok.name, created.name) == ("OK", "CREATED")


def test_weights_are_exact_and_come_back_in_kind():
    def weight(*weights):
        return treecut.solve([(0, 1), (0, 2)], [(0, 1), (0, 2)], weights=weights[0] if len(weights) == 1 else weights)

    assert repr(weight(0.1, 0.2).weight) == repr(weight(np.array([0.1, 0.2], np.float32)).weight) == "0.3"
    assert repr(weight(Decimal("0.1"), 0.2).weight) == "Decimal('0.3')"
    assert repr(weight(10**30, np.int8(1)).weight) == repr(10**30 + 1)
    assert weight(1 / 3, Fraction(1, 3)).exact_weight == Decimal("0.6666666666666666")
    assert weight(math.inf, 1).status == weight(Decimal("Infinity"), 1).status == "infeasible"


def test_what_is_weighed_is_cut():
    graph = nx.path_graph("abc")
    assert treecut.solve(graph, [("a", "c")], weights={"a": 3, "b": 2, "c": 4}).cut == ["b"]
    assert treecut.solve(graph, [("a", "c")], weights=[3, 2, 1], cut="vertices").pieces == [["a", "b"]]
    assert treecut.solve("(a,c)b;", [("a", "c")], weights={"a": 0.5, "b": 2, "c": math.inf}).cut == ["a"]
    graph.add_nodes_from(["a", "c"], weight=5)
    with pytest.warns(treecut.InputWarning, match="missing and counts as 1") as caught:
        assert treecut.solve(graph, [("a", "c")]).cut == ["b"]
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "groups",
    [
        {"a": 0, "b": 0, "c": (1, 2), "m": None},
        {"a": "x", "b": "x", "c": "NA", "m": math.nan},
        pd.Series({"c": "y", "a": "x", "b": "x", "m": pd.NA}),
        {"x": ["a", "b"], "y": {"c"}},
        [{"a", "b"}, ["c"]],
    ],
)
def test_groups_in_each_form(groups):
    for tree in (fork(), "(a:1,b:1,c:3)m;"):
        assert treecut.solve(tree, groups=groups, separate="different").weight == 2


def test_an_array_of_groups_goes_by_the_graphs_order():
    assert treecut.solve(fork(), groups=["x", None, "x", "y"], separate="different").weight == 2
    assert treecut.solve(fork(), groups=[0, -1, 0, 1], separate="different", missing=[-1]).weight == 2
    with pytest.warns(treecut.InputWarning, match="-1 was taken for a group"):
        assert treecut.solve(fork(), groups=[0, -1, 0, 1], separate="different").weight == 5


@pytest.mark.parametrize(
    ("groups", "label"),
    [
        (np.array(["x", -1, "x", "y"]), "'-1'"),
        (np.array(["x", np.nan, "x", "y"]), "'nan'"),
        (["x", "", "x", "y"], "''"),
        (np.array([0, -1, 0, 1]).astype(np.uint8), "255"),
    ],
)
def test_a_label_that_may_mean_no_group_is_pointed_out(groups, label):
    with pytest.warns(treecut.InputWarning, match=f"^{label} was taken for a group"):
        assert treecut.solve(fork(), groups=groups, separate="different").weight == 5
    assert treecut.solve(fork(), groups=groups, separate="different", missing=[groups[1]]).weight == 2


def test_members_in_tuples_and_unused_attributes_are_pointed_out():
    with pytest.warns(treecut.InputWarning, match=r"\(0, 1\) was taken for a label"):
        treecut.solve(ENDS, groups={0: (0, 1), 1: (2, 3)}, separate="different")
    with pytest.warns(treecut.InputWarning, match=r"weight can take \['km'\]"):
        treecut.solve([(0, 1, {"km": 3})], [(0, 1)])


@pytest.mark.parametrize("dtype", ["Int64", "category"])
def test_large_labels_beside_a_gap_stay_distinct(dtype):
    groups = pd.Series([2**60, 2**60, 2**60 + 1, None], dtype=object).astype(dtype)
    assert treecut.solve(ENDS, groups=groups, separate="different", weights=WEIGHTS).weight == 2


def test_a_tuple_of_two_arrays_holds_the_ends_of_pairs():
    assert treecut.solve(MATRIX, (np.array([0, 1]), np.array([2, 2]))).cut == [(0, 3), (1, 3)]


def test_a_data_frame_lists_nodes_by_its_values():
    assert treecut.solve(ENDS, [], cut="vertices", force=pd.DataFrame([3])).cut == [3]
    result = treecut.solve(ENDS, PAIRS, cut="vertices")
    assert treecut.verify(result.problem, result.to_frame()) == 1


def test_a_set_of_one_is_left_out():
    for tree in (fork(), "(a:1,b:1,c:3)m;"):
        with pytest.warns(treecut.InputWarning, match="alone in its group"):
            assert treecut.solve(tree, groups=[["a", "b", "c"], ["m"]], separate="split").weight == 1


def test_names_that_look_like_parts_of_a_table_stay_names():
    names = ["source", "target", "NA", "# x", 'a,"b"', "0", "1", "total", "it's", "ü"]
    tree = "(" + ",".join("'" + name.replace("'", "''") + "':1" for name in names) + ");"
    pairs = list(zip(names[::2], names[1::2], strict=True))
    for first in range(len(pairs)):
        assert treecut.solve(tree, pairs[first:] + pairs[:first]).weight == len(pairs)
    assert treecut.solve(tree, groups={name: name for name in names}, separate="different").weight == len(names) - 1
    assert "ü;" in treecut.solve(tree, [], force=[("#1", "ü")]).newick()


def test_a_file_with_tables_and_lists(tmp_path):
    (tmp_path / "t.txt").write_text("km:x:y:id\n1:a:m:P1\n1:b:m:P2\n3:m:c:P3\n")
    (tmp_path / "p.txt").write_text("a,b\na,c\nb,c\n")
    reading = {"columns": ["x", "y", "km"], "delimiter": ":", "header": {"edges": True, "pairs": True}}
    result = treecut.solve(tmp_path / "t.txt", str(tmp_path / "p.txt"), **reading, forbid=[("m", "a")], format="csv")
    assert result.to_frame().to_dict("records") == [{"source": "m", "target": "c", "weight": 3, "id": "P3"}]


def test_each_tree_of_a_file_gets_its_own_groups():
    trees, groups = "((a:1,b:2):5,c:9);\n((a:4,d:3):1,c:2);", {"a": 1, "b": 1, "c": 1, "d": 1}
    problems = treecut.Problem.each_tree(trees, groups=groups, separate="same")
    assert {number: treecut.solve(problem).weight for number, problem in problems.items()} == {1: 3, 2: 4}
    with pytest.warns(treecut.InputWarning, match="not in this tree"):
        assert treecut.solve(trees, groups=groups, separate="same", tree_number=2).weight == 4


def test_a_linkage_matrix_has_scipys_numbers():
    result = treecut.solve(linkage([[0], [1], [5]]), [(0, 2)], format="linkage", invert_weights=True)
    assert (result.cut, result.weight) == ([(4, 2)], 0.25)


def test_a_problem_holds_a_copy():
    weights = [1, 1, 3]
    problem = treecut.Problem(ENDS, PAIRS, weights=weights)
    weights[2] = 0
    assert treecut.solve(problem).weight == 2


def test_empty_and_deep_trees():
    assert treecut.solve(nx.Graph(), []).pieces == treecut.solve([], []).cut == []
    size = 100_000
    path = np.column_stack([np.arange(size), np.arange(size) + 1]) + 7
    assert treecut.solve(path, [(7, 8), (size + 6, size + 7)]).pieces == [[7], list(range(8, size + 7)), [size + 7]]
