"""The answers against brute force and against the command."""

import math
import random
from decimal import Decimal
from itertools import combinations

import networkx as nx
import pytest
import treecut
from cases import FORK, FORK_PAIRS, ROOT, command, command_json, fork, unordered


def random_case(seed):
    rng = random.Random(seed)
    nodes = rng.sample([0, 1, "1", "b", (0, 1), frozenset("x"), 2.5, -7, b"n"], rng.randint(2, 9))
    tree = nx.Graph()
    tree.add_nodes_from(rng.sample(nodes, len(nodes)))
    tree.add_edges_from((node, rng.choice(nodes[:place])) for place, node in enumerate(nodes) if place)
    cut = rng.choice(["edges", "vertices"])
    elements = tree.edges if cut == "edges" else tree.nodes
    for element in elements:
        elements[element]["weight"] = rng.choice([0, 1, 2, 3, 5, 8, 0.25, 0.1, Decimal("1.7"), math.inf])
    keywords = {"pairs": [rng.sample(nodes, 2) for _ in range(rng.randint(1, 4))], "cut": cut}
    if len(nodes) > 3 and rng.random() < 0.6:
        members = rng.sample(nodes, len(nodes))
        keywords["groups"] = [members[:2], members[2 : rng.randint(4, 5)]]
        keywords["separate"] = rng.choice(["different", "same", "split"])
    if len(elements) > 3 and rng.random() < 0.4:
        finite = [element for element in elements if elements[element]["weight"] != math.inf]
        for name, element in zip(rng.sample(["existing", "force", "forbid"], 2), finite, strict=False):
            keywords[name] = [element]
    return tree, keywords


def pieces_without(tree, cut, elements):
    rest = tree.copy()
    (rest.remove_edges_from if cut == "edges" else rest.remove_nodes_from)(elements)
    return list(nx.connected_components(rest))


def all_cuts(tree, pairs, cut, groups=(), separate=None, existing=(), force=(), forbid=()):
    """The weight and the size of each."""
    together = [set(pair) for pair in pairs]
    if separate == "different":
        together += [{s, t} for s in groups[0] for t in groups[1]]
    elif separate == "same":
        together += [set(pair) for group in groups for pair in combinations(group, 2)]
    else:
        together += map(set, groups)
    view = tree.edges if cut == "edges" else tree.nodes
    free = [element for element in view if element not in [*existing, *force, *forbid]]
    free = [element for element in free if view[element]["weight"] != math.inf]
    for size in range(len(free) + 1):
        for chosen in combinations(free, size):
            pieces = pieces_without(tree, cut, [*chosen, *existing, *force])
            if not any(demand <= piece for demand in together for piece in pieces):
                yield sum(Decimal(str(view[element]["weight"])) for element in [*chosen, *force]), size + len(force)


def test_solve_frontier_and_verify_agree_with_brute_force():
    statuses = set()
    for seed in range(200):
        tree, keywords = random_case(seed)
        cuts = list(all_cuts(tree, **keywords))
        points = treecut.frontier(tree, **keywords)
        for max_size in (None, 1, 2, 3):
            least = min((weight for weight, size in cuts if max_size is None or size <= max_size), default=None)
            result = treecut.solve(tree, **keywords, max_size=max_size)
            statuses.add(result.status)
            assert (result.status, result.exact_weight) == ("infeasible" if least is None else "optimal", least), seed
            within = [point.exact_weight for bound, point in points.items() if max_size is None or bound <= max_size]
            assert min(within, default=None) == least, seed
            if least is not None:
                assert treecut.verify(tree, result.cut, **keywords, max_size=max_size) == result.weight
                pieces = pieces_without(tree, keywords["cut"], [*result.cut, *keywords.get("existing", [])])
                assert unordered(result.pieces) == unordered(pieces), seed
    assert statuses == {"optimal", "infeasible"}


def assert_agrees_with_the_command(path, *flags, **keywords):
    printed = command_json("solve", path, "--threads", "1", "--pieces", *flags)
    result = treecut.solve(path, threads=1, **keywords)
    assert (result.status, result.exact_weight) == (printed["status"], printed["weight"]), path
    assert result.status in ("optimal", "infeasible")
    assert (result.pieces, result.max_size) == (printed.get("pieces"), printed.get("max_size"))
    edges = printed.get("cut_edges")
    assert result.cut == (printed.get("cut_vertices") if edges is None else list(map(tuple, edges)))
    return result


def test_the_examples_agree_with_the_command():
    for path in (ROOT / "examples/instances").iterdir():
        assert_agrees_with_the_command(path)
    pipes, pairs, genes = (ROOT / "examples/tutorial" / name for name in ("pipes.csv", "pairs.csv", "genes.nwk"))
    assert_agrees_with_the_command(pipes, "--pairs", pairs, "--max-size", 4, pairs=pairs, max_size=4)
    assert_agrees_with_the_command(pipes, "--pairs", pairs, "--invert-weights", pairs=pairs, invert_weights=True)
    rule = "regex:^([^_]+)_"
    flags = ["--group-by", rule, "--separate", "same", "--weight", "unit", "--tree", 2]
    assert_agrees_with_the_command(genes, *flags, group_by=rule, separate="same", weight="unit", tree_number=2)


def test_real_instances_agree_with_the_command():
    shared = ROOT.parent / "shared"
    rows = [line.split("\t") for line in (shared / "bench/suite.tsv").read_text().splitlines()]
    rows = [row for row in rows if row[0] in ("small", "real")]
    assert len(rows) > 20
    for _, name, optimum, *_ in rows:
        result = assert_agrees_with_the_command(shared / "data" / name)
        assert str(result.status if result.weight is None else result.weight) == optimum


def test_the_further_questions():
    result = treecut.solve(FORK, FORK_PAIRS, best=5, essential=True, stats=True)
    assert result.alternatives == [
        treecut.Alternative(2, [("a", "m"), ("b", "m")]),
        treecut.Alternative(3, [("m", "c")]),
    ]
    assert (result.essential, result.essential_undecided) == (result.cut, [])
    assert result.stats.methods and all(method.calls > 0 for method in result.stats.methods.values())
    assert treecut.solve(FORK, FORK_PAIRS, max_weight=1.5).status == "infeasible"
    assert treecut.solve(FORK, FORK_PAIRS, start=result.alternatives[1], gap=1).weight <= 3
    assert treecut.solve(FORK, FORK_PAIRS, start=result, time_limit=0).weight == 2
    with pytest.warns(treecut.InputWarning, match="start"):
        assert treecut.solve(FORK, FORK_PAIRS, start=[("m", "a")]).weight == 2


def test_a_randomized_algorithm_reports_its_trials():
    result = treecut.solve(fork(), FORK_PAIRS, algorithm="flow-augmentation", max_size=2, seed=7, trials=3)
    assert (result.algorithm, result.seed, result.weight) == ("flow-augmentation", 7, 2)
    assert 1 <= result.trials <= 3


def test_a_saved_result_is_a_start_and_can_be_verified(tmp_path):
    path, saved = ROOT / "examples/instances/budget.tmc", tmp_path / "result.json"
    saved.write_text(command("solve", path, "--json"))
    weight = treecut.solve(path).weight
    assert treecut.verify(path, saved) == treecut.solve(path, start=saved, time_limit=0).weight == weight
    assert treecut.solve(path, max_size=math.inf).weight < weight
