"""One random tree, saved by the programs that people use, with their default settings.

Each file must give the optimum of the plain edge list, or be refused with words that say what to do.
"""

import io
import json
import random

import dendropy
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import rustworkx
from Bio import Phylo
from command import run, solve
from scipy.cluster import hierarchy

NAMINGS = {
    "words": lambda v: f"v{v}",
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "sparse": lambda v: 10 * v + 100,
}


def edges(tree):
    return nx.to_pandas_edgelist(tree)


def parents(tree):
    """With the root's parent missing, which makes floats of numbers."""
    root = next(iter(tree))
    rows = [(child, parent, tree.edges[parent, child]["weight"]) for parent, child in nx.bfs_edges(tree, root)]
    return pd.DataFrame([(root, np.nan, np.nan), *rows], columns=["id", "parent", "weight"])


def with_igraph(tree, attribute="name"):
    return igraph.Graph.TupleList(
        [(str(u), str(v), w) for u, v, w in tree.edges(data="weight")], vertex_name_attr=attribute, weights=True
    )


def with_rustworkx(tree, path):
    graph = rustworkx.networkx_converter(tree)
    rustworkx.node_link_json(
        graph,
        str(path),
        node_attrs=lambda name: {"name": str(name)},
        edge_attrs=lambda data: {"weight": str(data["weight"])},
    )


def twice_through_pandas(tree, path):
    pd.read_csv(io.StringIO(edges(tree).to_csv())).sample(frac=1, random_state=1).to_csv(path)


READ = {
    "pandas.csv": lambda tree, path: edges(tree).to_csv(path),
    "pandas.tsv": lambda tree, path: edges(tree).to_csv(path, sep="\t", index=False),
    "pandas-german.csv": lambda tree, path: edges(tree).to_csv(path, sep=";", decimal=","),
    "pandas-twice.csv": twice_through_pandas,
    "pandas-unnamed.csv": lambda tree, path: pd.DataFrame(tree.edges(data="weight")).to_csv(path),
    "pandas-dictionaries.csv": lambda tree, path: pd.DataFrame(list(tree.edges(data=True))).to_csv(path),
    "pandas-parents.csv": lambda tree, path: parents(tree).to_csv(path),
    "pandas-parents-nan.csv": lambda tree, path: parents(tree).to_csv(path, na_rep="NaN", index=False),
    "pandas-parents-index.csv": lambda tree, path: parents(tree).set_index("id").rename_axis(None).to_csv(path),
    "networkx.edgelist": nx.write_edgelist,
    "networkx-commas.csv": lambda tree, path: nx.write_edgelist(tree, path, delimiter=","),
    "networkx-weighted.txt": nx.write_weighted_edgelist,
    "networkx.graphml": nx.write_graphml,
    "networkx-directed.graphml": lambda tree, path: nx.write_graphml(tree.to_directed(), path),
    "networkx-multigraph.graphml": lambda tree, path: nx.write_graphml(nx.MultiGraph(tree), path),
    "networkx.json": lambda tree, path: path.write_text(json.dumps(nx.node_link_data(tree, edges="edges"))),
    "igraph.graphml": lambda tree, path: with_igraph(tree).write_graphml(str(path)),
    "igraph.ncol": lambda tree, path: with_igraph(tree).write_ncol(str(path)),
}
# These number the vertices from 0, and keep the names in an attribute.
LABELLED = {
    "networkx.gml": (nx.write_gml, "label"),
    "igraph.gml": (lambda tree, path: with_igraph(tree).write_gml(str(path)), "name"),
    "rustworkx.json": (with_rustworkx, "name"),
}
NAMED = {
    "a.gexf": (nx.write_gexf, "GEXF"),
    "a.net": (lambda tree, path: nx.write_pajek(nx.relabel_nodes(tree, str), path), "Pajek"),
    "a.txt": (nx.write_adjlist, "adjacency list"),
    "a.dot": (lambda tree, path: with_igraph(tree).write_dot(str(path)), "Graphviz"),
    "lgl.txt": (lambda tree, path: with_igraph(tree).write_lgl(str(path)), "LGL"),
    "a.gw": (lambda tree, path: with_igraph(tree).write_leda(str(path)), "LEDA"),
    "a.pickle": (lambda tree, path: with_igraph(tree).write_pickle(str(path)), "pickle"),
    "a.cyjs": (lambda tree, path: path.write_text(json.dumps(nx.cytoscape_data(tree))), "Cytoscape"),
    "a.csv": (lambda tree, path: nx.to_pandas_adjacency(tree).to_csv(path), "adjacency"),
}


class Case:
    def __init__(self, folder, naming, seed):
        rng, self.folder = random.Random(seed), folder
        name, size = NAMINGS[naming], 12
        order = rng.sample(range(size), size)
        self.tree = nx.Graph()
        for place in range(1, size):
            weight = rng.randint(1, 40) / 4 if seed % 2 else rng.randint(1, 9)
            self.tree.add_edge(name(order[rng.randrange(place)]), name(order[place]), weight=weight)
        self.pairs = pd.DataFrame([rng.sample(list(self.tree), 2) for _ in range(5)])
        self.pairs.set_axis(["source", "target"], axis=1).to_csv(folder / "plain-pairs.csv", index=False)
        edges(self.tree).to_csv(folder / "plain.csv", index=False)
        self.optimum = solve(folder / "plain.csv", "--pairs", folder / "plain-pairs.csv")["weight"]
        self.pairs.to_csv(folder / "pairs.csv")
        self.flags = ("--pairs", folder / "pairs.csv")


@pytest.fixture(params=[(naming, seed) for naming in NAMINGS for seed in range(2)], ids=str)
def case(request, tmp_path):
    return Case(tmp_path, *request.param)


def test_a_writers_default_output_is_read(case):
    for name, write in READ.items():
        write(case.tree, case.folder / name)
        assert solve(case.folder / name, *case.flags)["weight"] == case.optimum, name


def test_names_in_an_attribute_are_found_or_asked_for(case):
    ids = set(range(len(case.tree)))
    for name, (write, attribute) in LABELLED.items():
        write(case.tree, case.folder / name)
        assert solve(case.folder / name, *case.flags, "--names", attribute)["weight"] == case.optimum, name
        if set(case.pairs.to_numpy().flat) <= ids:
            assert f"--names {attribute}" in run("solve", case.folder / name, *case.flags, status=2).stderr
        else:
            assert solve(case.folder / name, *case.flags)["weight"] == case.optimum, name


def test_a_format_that_is_not_read_is_named(case):
    for name, (write, words) in NAMED.items():
        write(case.tree, case.folder / name)
        assert words in run("solve", case.folder / name, *case.flags, status=2).stderr, name


def test_a_multigraph_is_refused(case):
    graph = nx.MultiGraph(case.tree)
    graph.add_edges_from(list(case.tree.edges(data=True))[:1])
    writers = {
        name: READ[name] for name in ["networkx.edgelist", "networkx.graphml", "networkx.json", "igraph.graphml"]
    }
    writers["keys.csv"] = lambda graph, path: nx.to_pandas_edgelist(graph, edge_key="key").to_csv(path)
    for name, write in writers.items():
        write(graph, case.folder / name)
        assert "parallel" in run("solve", case.folder / name, *case.flags, status=2).stderr, name


def test_a_linkage_matrix_is_scipys_dendrogram(tmp_path):
    linkage = hierarchy.linkage(np.random.default_rng(1).random((15, 2)), "average")
    nodes = hierarchy.to_tree(linkage, rd=True)[1]
    rows = [(node.id, child.id, node.dist - child.dist) for node in nodes[15:] for child in (node.left, node.right)]
    pd.DataFrame(rows, columns=["parent", "child", "weight"]).to_csv(tmp_path / "plain.csv")
    pd.Series([0, -1, 1, 2, -1] * 3).to_csv(tmp_path / "classes.csv")
    flags = ("--groups", tmp_path / "classes.csv", "--separate", "different")
    optimum = float(solve(tmp_path / "plain.csv", *flags)["weight"])
    np.savetxt(tmp_path / "a.txt", linkage)
    pd.DataFrame(linkage).to_csv(tmp_path / "a.csv")
    pd.DataFrame(linkage).to_csv(tmp_path / "b.csv", index=False)
    for name in ["a.txt", "a.csv", "b.csv"]:
        assert "--format linkage" in run("solve", tmp_path / name, *flags, status=2).stderr
        assert float(solve(tmp_path / name, *flags, "--format", "linkage")["weight"]) == pytest.approx(optimum)


def test_phylogenies_from_dendropy_and_biopython(tmp_path):
    newick = "((a:2,b:3)90:1,(c:5,d:4)60:2,e:7);"
    (tmp_path / "pairs.csv").write_text("a,c\n")
    ours = dendropy.Tree.get(data=newick, schema="newick")
    ours.write(path=tmp_path / "1", schema="newick")
    ours.write(path=tmp_path / "2", schema="nexus")
    ours.write(path=tmp_path / "3", schema="nexus", translate_tree_taxa=True)
    for name, schema in [("4", "newick"), ("5", "nexus")]:
        Phylo.write(Phylo.read(io.StringIO(newick), "newick"), tmp_path / name, schema)
    for name in "12345":
        flags = (tmp_path / name, "--pairs", tmp_path / "pairs.csv")
        assert [solve(*flags)["weight"], solve(*flags, "--weight", "support")["weight"]] == [1, 60], name
    for schema, words in [("phyloxml", "phyloXML"), ("nexml", "NeXML")]:
        Phylo.write(Phylo.read(io.StringIO(newick), "newick"), str(tmp_path / "a.xml"), schema)
        assert words in run("solve", tmp_path / "a.xml", status=2).stderr
