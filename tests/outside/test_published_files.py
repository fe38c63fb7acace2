"""Files as their authors saved them, compared with what networkx and DendroPy read."""

import json

import dendropy
import networkx as nx
import pytest
from command import ROOT, as_json, run, solve

DATA = ROOT.parent / "shared" / "data"
RAW = DATA / "raw"
ANY_PAIRS = ("--group-by", "regex:^.", "--separate", "same")

PHYLOGENIES = {
    "ByteOrderMarkFile.nwk": "newick",
    "g_100.trees": "newick",
    "hog_0027790.nhx": "newick",
    "int_node_labels.nwk": "newick",
    "test.new": "newick",
    "primates.beast.mcct.meanh.tre": "nexus",
    "pythonidae.mb.con": "nexus",
}
NETWORKS = {
    "Amres.gml": (lambda path: nx.read_gml(path, label="id"), "LinkSpeedRaw"),
    "Carnet.graphml": (nx.read_graphml, "LinkSpeedRaw"),
    "Forthnet.json": (lambda path: nx.node_link_graph(json.loads(path.read_text()), edges="edges"), "dist"),
}
COVERS = {"1-FullIns_3.col": 16, "vc-exact_005.gr": 129}
NO_TREES = ["Forthnet.gml", "flights-airport.csv"]


def test_every_file_is_checked():
    assert {path.name for path in RAW.iterdir()} == {*PHYLOGENIES, *NETWORKS, *COVERS, *NO_TREES}


@pytest.mark.parametrize("name", PHYLOGENIES)
def test_a_phylogeny_has_the_shape_the_leaves_and_the_lengths_that_dendropy_reads(name):
    text = (RAW / name).read_text(encoding="utf-8-sig")
    if PHYLOGENIES[name] == "newick":  # DendroPy refuses text before a tree and a line break in a label
        text = text[text.index("(") :].replace("\n", "")
    trees = dendropy.TreeList.get(data=text, schema=PHYLOGENIES[name], preserve_underscores=True)
    assert f"the file holds {len(trees)}" in run("solve", RAW / name, "--tree", 999, status=2).stderr
    for number, tree in enumerate(trees, 1):
        ours, theirs = as_json(RAW / name, "--tree", number, *ANY_PAIRS), list(tree.preorder_node_iter())
        names = {node: vertex["id"] for node, vertex in zip(theirs, ours["nodes"], strict=True)}
        assert all(names[leaf] == leaf.taxon.label for leaf in tree.leaf_node_iter())
        for node, edge in zip(theirs[1:], ours["edges"], strict=True):
            assert (edge["source"], edge["target"]) == (names[node.parent_node], names[node])
            assert float(edge["weight"]) == pytest.approx(1 if node.edge.length is None else node.edge.length, 1e-12)


@pytest.mark.parametrize("name", NETWORKS)
def test_a_network_has_the_edges_and_the_weights_that_networkx_reads(name):
    read, weight = NETWORKS[name]
    ours = as_json(RAW / name, "--weight", weight, *ANY_PAIRS)
    ours = nx.node_link_graph(ours, edges="edges").edges(data="weight")
    theirs = read(RAW / name).edges(data=weight, default=1)
    assert {frozenset(ends): float(w) for *ends, w in ours} == {frozenset(map(str, ends)): w for *ends, w in theirs}


def test_the_label_that_two_vertices_share_cannot_be_in_a_pair(tmp_path):
    labels = [label for _, label in nx.read_graphml(RAW / "Carnet.graphml").nodes(data="label")]
    (shared,) = {label for label in labels if labels.count(label) > 1}
    (tmp_path / "pairs.csv").write_text(f"{labels[0]},{shared}\n")
    refusal = run("solve", RAW / "Carnet.graphml", "--names", "label", "--pairs", tmp_path / "pairs.csv", status=2)
    assert f"`{shared}` is repeated" in refusal.stderr


@pytest.mark.parametrize("name", COVERS)
def test_a_graph_has_its_known_vertex_cover(name):
    result = solve(RAW / name, "--time-limit", 20)
    assert result["lower_bound"] <= COVERS[name] == result["weight"]
    edges = [line.split()[-2:] for line in (RAW / name).read_text().splitlines() if line and line[0] not in "cp"]
    assert all({int(u), int(v)} & set(result["cut_vertices"]) for u, v in edges)


@pytest.mark.parametrize("name", NO_TREES)
def test_a_graph_that_is_no_tree_is_shown_one_of_its_cycles(name):
    if name.endswith(".gml"):
        graph = nx.relabel_nodes(nx.read_gml(RAW / name, label="id"), str)
    else:
        graph = nx.Graph(line.split(",")[:2] for line in (RAW / name).read_text().splitlines()[1:])
    cycle = run("solve", RAW / name, status=2).stderr.strip().split("closes a cycle: ")[1].split(" - ")
    assert len(cycle) > 3 and cycle[0] == cycle[-1] and nx.is_path(graph, cycle)


def test_gene_trees_are_split_by_species_in_one_command():
    flags = ("--group-by", "attr:S", "--separate", "same")
    ours = as_json(RAW / "hog_0027790.nhx", *flags, "--write-pairs")
    reference = as_json(DATA / "real" / "genes-tomato.tmc")
    number = {vertex["id"]: number for number, vertex in enumerate(ours["nodes"], 1)}
    pairs = {frozenset(map(number.get, pair)) for pair in ours["graph"]["treecut"]["pairs"]}
    assert pairs == set(map(frozenset, reference["graph"]["treecut"]["pairs"]))
    for command in ["solve", "submit"]:
        flags = ("--tree", "all", "--group-by", r"regex:^(\d+)_", "--separate", "same", "--json")
        results = map(json.loads, run(command, RAW / "g_100.trees", *flags).stdout.splitlines())
        assert {r["job"]: r["status"] for r in results} == {f"{RAW}/g_100.trees#{n}": "optimal" for n in range(1, 11)}
