"""What treecut writes, read by the programs it is written for."""

import random
import subprocess
from xml.etree import ElementTree

import highspy
import pytest
from command import ROOT, run, solve

FAMILIES = ["uniform", "local", "unit", "deep", "trunk", "cover", "spider", "budget", "capped", "path"]
ODD_INSTANCES = [
    "p multicut edge 0 0\n",
    "p multicut edge 2 1\ne 1 2\nd 2 2\n",
    "p multicut edge 2 1\ne 1 2 inf\nd 1 2\n",
    "p multicut vertex 5 4\ne 1 2\ne 2 3\ne 4 5\nw 1 0.25\nw 2 inf\nw 3 0\nd 1 1\nd 2 3\nd 3 4\nd 5 5\n",
]


def assert_highs_agrees(instance, folder, *flags):
    run("convert", instance, folder / "model.lp", *flags)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(folder / "model.lp")) == highspy.HighsStatus.kOk
    highs.run()
    result = solve(instance, *flags)
    assert highs.modelStatusToString(highs.getModelStatus()).lower() == result["status"]
    assert result["weight"] is None or highs.getObjectiveValue() == pytest.approx(float(result["weight"]))
    return result


@pytest.mark.parametrize("family", FAMILIES)
def test_the_lp_file_has_our_optimum_with_and_without_a_size_bound(family, tmp_path):
    run("generate", family, 60, "-o", tmp_path / "a.tmc")
    free = assert_highs_agrees(tmp_path / "a.tmc", tmp_path, "--max-size", "none")
    assert_highs_agrees(tmp_path / "a.tmc", tmp_path, "--max-size", free["size"] - 1)


@pytest.mark.parametrize("text", ODD_INSTANCES)
def test_the_lp_file_of_an_odd_instance_is_valid(text, tmp_path):
    (tmp_path / "a.tmc").write_text(text)
    assert_highs_agrees(tmp_path / "a.tmc", tmp_path)


@pytest.mark.parametrize("seed", range(60))
def test_the_lp_file_has_our_optimum_with_groups_sets_and_fixed_elements(seed, tmp_path):
    rng, n, cuts_edges = random.Random(seed), 25, seed % 2 == 0
    edges = [(rng.randint(max(1, v - 8), v - 1), v) for v in range(2, n + 1) if rng.random() < 0.97]
    lines = [f"e {u} {v} {rng.randint(0, 20) if cuts_edges else ''}" for u, v in edges]
    lines += [f"w {v} {rng.randint(0, 20)}" for v in range(1, n + 1) if not cuts_edges]
    elements = [f"{u} {v}" for u, v in edges] if cuts_edges else list(range(1, n + 1))
    lines += [f"x {word} {own}" for word, own in zip(["existing", "forced", "forbidden"], rng.sample(elements, 3))]
    kinds = [["different"], ["same"], ["split"], ["different", "same", "split"]][seed // 2 % 4]
    demands = []
    for kind in kinds:
        order = rng.sample(range(1, n + 1), n)
        for start in range(0, 15, 3):
            members = order[start : start + (3 if kind == "different" else rng.randint(2, 10))]
            demands.append(f"g {kind} {' '.join(map(str, members))}")
    header = f"p multicut {'edge' if cuts_edges else 'vertex'} {n} {len(demands)}"
    (tmp_path / "a.tmc").write_text("\n".join([header, *lines, *demands, ""]))
    free = assert_highs_agrees(tmp_path / "a.tmc", tmp_path)
    assert_highs_agrees(tmp_path / "a.tmc", tmp_path, "--max-size", max(0, (free["size"] or 0) - 1))


def test_graphviz_shows_names_as_they_are(tmp_path):
    names = ['a"];b', r"\N\n", "&lt;<b>"]
    (tmp_path / "a.nwk").write_text("('{}','{}')'{}';".format(*names))
    dot = run("draw", tmp_path / "a.nwk", "--group-by", "regex:.", "--separate", "different", "-o", "-", "--to", "dot")
    svg = subprocess.run(["dot", "-Tsvg"], input=dot.stdout, capture_output=True, text=True, check=True).stdout
    assert set(names) <= {text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def test_the_picture_in_the_readme_is_what_draw_makes():
    folder = ROOT / "examples" / "tutorial"
    drawn = run("draw", folder / "pipes.csv", "--pairs", folder / "pairs.csv", "--max-size", 4, "-o", "-").stdout
    assert drawn == (ROOT / "docs" / "images" / "example.svg").read_text()
