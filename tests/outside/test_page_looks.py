"""Whether pictures can be read, as pages and as SVG images, in Chromium."""

import json
import math
import random

import pytest
from command import ROOT, run
from picture import DESKTOP, PHONE, PIPES, write_feeder, write_gene_tree

TREES = {
    "tidy": lambda folder: [write_feeder(folder / "feeder.tmc", 1200)],
    "radial": lambda folder: write_gene_tree(folder / "genes.nwk", 400),
    "radial with inner names": lambda folder: [write_feeder(folder / "feeder.tmc", 300), "--layout", "radial"],
    "rows": lambda folder: [write_feeder(folder / "feeder.tmc", 60), "--layout", "rows"],
    "coordinates": lambda folder: write_map(folder, 150)[0],
}


def write_map(folder, count):
    """Random towns, each joined to the nearest before it. Returns the arguments, and the places by name."""
    draw = random.Random(3)
    places, edges = {}, []
    for town in (f"Town {number}" for number in range(count)):
        place = (draw.uniform(5, 5.3), draw.uniform(0, 0.2))
        if places:
            nearest = min((math.dist(place, there), other) for other, there in places.items())[1]
            edges.append({"source": nearest, "target": town, "weight": draw.randint(1, 99)})
        places[town] = place
    nodes = [{"id": town, "x": x, "y": y} for town, (x, y) in places.items()]
    (folder / "map.json").write_text(json.dumps({"nodes": nodes, "edges": edges}))
    (folder / "pairs.csv").write_text("".join(f"Town {number},Town {number + 1}\n" for number in range(0, count, 10)))
    return [folder / "map.json", "--pairs", folder / "pairs.csv"], places


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_a_small_tree_shows_every_name_and_weight_at_once(draw, screen):
    picture = draw(*PIPES, screen=screen)
    assert len(picture.labels()) == 19 and picture.page.locator("#tree .weight").count() == 18
    assert picture.overlaps() == []


@pytest.mark.parametrize("tree", TREES)
def test_at_every_zoom_marks_and_text_keep_their_size_and_stay_clear(draw, tmp_path, tree):
    picture = draw(*TREES[tree](tmp_path))
    keyboard, marks, names = picture.page.keyboard, [], []
    picture.page.locator("#cut li button").nth(2).click()
    for key in ["Escape", "+", "+"]:
        keyboard.press(key)
    for _ in range(8):
        marks += picture.mark_widths()
        names += picture.labels().values()
        assert picture.overlaps() == [] and picture.obscured() == []
        keyboard.press("-")
    assert set(marks) == {14}
    assert len(names) > 50 and all(11 <= name["size"] <= 17 for name in names)


@pytest.mark.parametrize("tree", TREES)
def test_in_an_image_no_mark_or_text_covers_another_and_the_cut_is_named(draw, tmp_path, tree):
    arguments = TREES[tree](tmp_path)
    picture = draw(*arguments, to="svg")
    assert picture.overlaps() == []
    texts = set(picture.evaluate("[...document.querySelectorAll('text')].map((text) => text.textContent)"))
    cut = [
        title.removeprefix("cut: ").split(";")[0] for title in picture.page.locator(".cut title").all_text_contents()
    ]
    named = {name for name in cut if not name.startswith("#")}
    # Near the centre of a circle there may be no room between the edges.
    assert named and len(named - texts) <= (len(named) // 10 if tree == "radial with inner names" else 0)


def test_a_deep_tree_runs_from_left_to_right_with_a_column_for_each_level(draw, tmp_path):
    feeder = write_feeder(tmp_path / "feeder.tmc", 1200)
    picture = draw(feeder)
    lefts = picture.evaluate("Object.fromEntries(names.map((name, v) => [name, toScreen(points[v])[0]]))")
    edges = [line.split()[1:] for line in feeder.read_text().splitlines() if line.startswith("e ")]
    steps = [lefts[child] - lefts[parent] for parent, child in edges]
    assert min(steps) > 2 and max(steps) == pytest.approx(min(steps), abs=0.01)


def test_a_files_coordinates_are_used_unless_a_layout_is_asked_for(draw, tmp_path):
    arguments, places = write_map(tmp_path, 20)

    def scales(picture):
        home = picture.place_of("Town 0")
        towns = list(places)[1:]
        return [math.dist(home, picture.place_of(town)) / math.dist(places["Town 0"], places[town]) for town in towns]

    own, rows = scales(draw(*arguments)), scales(draw(*arguments, "--layout", "rows"))
    assert max(own) < 1.01 * min(own) and max(rows) > 2 * min(rows)
    refused = run("draw", *PIPES, "--layout", "coordinates", "-o", "-", status=2)
    assert "it has no coordinates" in refused.stderr


def test_a_hub_among_many_edges_has_its_name(draw, tmp_path):
    turns = [2 * math.pi * spoke / 9 for spoke in range(9)]
    spokes = [{"id": f"Town {spoke}", "x": math.cos(turn), "y": math.sin(turn)} for spoke, turn in enumerate(turns)]
    edges = [{"source": "Capital", "target": spoke["id"]} for spoke in spokes]
    star = {"nodes": [{"id": "Capital", "x": 0, "y": 0}, *spokes], "edges": edges}
    (tmp_path / "star.json").write_text(json.dumps(star))
    (tmp_path / "pairs.csv").write_text("Town 1,Town 2\n")
    picture = draw(tmp_path / "star.json", "--pairs", tmp_path / "pairs.csv")
    assert "Capital" in picture.labels() and picture.obscured() == []


@pytest.mark.parametrize("to", ["html", "svg"])
def test_long_names_are_shortened_but_never_until_they_read_the_same(draw, tmp_path, to):
    stations = [f"Northern district substation {number} main busbar" for number in range(3)]
    feeders = [f"{station}, feeder {number} to the industrial estate" for station in stations for number in range(3)]
    edges = [("Grid", station) for station in stations] + [(feeder.split(",")[0], feeder) for feeder in feeders]
    (tmp_path / "a.tsv").write_text("source\ttarget\n" + "".join(f"{u}\t{v}\n" for u, v in edges))
    (tmp_path / "pairs.tsv").write_text(f"Grid\t{feeders[0]}\n")
    picture = draw(tmp_path / "a.tsv", "--pairs", tmp_path / "pairs.tsv", to=to)
    texts = picture.evaluate("[...document.querySelectorAll('text')].map((text) => text.textContent)")
    labels = [text for text in texts if text.startswith("Nor")]
    assert len(labels) == len(set(labels)) == 12 and sum("…" in label for label in labels) >= 3


@pytest.mark.parametrize("tmc", ["p multicut edge 0 0\n", "p multicut vertex 1 1\nd 1 1\n", "p multicut edge 3 0\n"])
@pytest.mark.parametrize("layout", ["rows", "tidy", "radial"])
def test_a_tree_without_edges_has_a_page(draw, tmp_path, tmc, layout):
    (tmp_path / "a.tmc").write_text(tmc)
    assert len(draw(tmp_path / "a.tmc", "--layout", layout).labels()) == int(tmc.split()[3])


def test_an_unproven_point_far_above_the_rest_does_not_flatten_a_frontier(look_at):
    """A test in src/draw/plot.rs keeps this file as the library draws it."""
    page = look_at(ROOT / "docs/images/frontier.svg").page
    heights = [dot.bounding_box()["y"] for dot in page.locator("circle").all()]
    assert len(heights) == 8 and max(heights) - min(heights) > 200
    assert page.locator(".arrow title").all_text_contents() == ["at most 11: weight 9400, feasible"]
    assert page.get_by_text("arrow: off the scale").is_visible()
