"""How a reader moves about the page of `treecut draw`, and what it tells, in Chromium."""

import csv
import itertools
import json
import math
from collections import defaultdict

import networkx as nx
import pytest
from command import as_json, run
from picture import PHONE, PHONE_ON_ITS_SIDE, PIPES, write_feeder, write_gene_tree
from playwright.sync_api import expect


def span(picture):
    """How far apart two vertices of the pipes are on the screen."""
    return math.dist(picture.place_of("Hill"), picture.place_of("Meadow"))


def test_the_wheel_and_the_buttons_zoom_and_a_drag_pans(draw):
    picture = draw(*PIPES)
    page, whole, home = picture.page, span(picture), picture.place_of("Hill")
    page.get_by_label("Zoom in").click()
    assert span(picture) == pytest.approx(1.6 * whole)
    x, y = picture.place_of("Hill")
    page.mouse.move(500, 20)
    page.mouse.down()
    page.mouse.move(400, 20)
    page.mouse.up()
    assert picture.place_of("Hill") == pytest.approx([x - 100, y])
    page.mouse.wheel(0, -300)
    page.wait_for_function("() => view.scaleX > 2 * fitted.scaleX")
    assert span(picture) > 2 * whole
    page.get_by_role("button", name="Fit").click()
    assert picture.place_of("Hill") == pytest.approx(home)


def test_keys_pan_and_zoom_except_while_typing(draw):
    picture = draw(*PIPES)
    keyboard, whole, home = picture.page.keyboard, span(picture), picture.labels()["Market"]
    for key, x, y in [("ArrowLeft", 80, 0), ("ArrowUp", 80, 80), ("ArrowRight", 0, 80), ("ArrowDown", 0, 0)]:
        keyboard.press(key)
        label = picture.labels()["Market"]
        assert [label["x"] - home["x"], label["y"] - home["y"]] == pytest.approx([x, y], abs=0.5)
    for key, factor in [("+", 1.6), ("+", 2.56), ("-", 1.6), ("0", 1)]:
        keyboard.press(key)
        assert span(picture) == pytest.approx(factor * whole)
    keyboard.type("/+-+")
    expect(picture.page.get_by_label("Search by name")).to_have_value("+-+")
    assert span(picture) == pytest.approx(whole)


def test_a_pinch_zooms_about_the_fingers_even_if_one_is_on_a_label(draw):
    picture = draw(*PIPES, screen=PHONE)
    whole, label = span(picture), picture.labels()["Market"]
    session = picture.page.context.new_cdp_session(picture.page)

    def touch(kind, distances):
        points = [{"x": label["x"], "y": label["y"] + distance, "id": id} for id, distance in enumerate(distances)]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch("touchStart", [0, 40])
    for distance in [60, 80, 100]:
        touch("touchMove", [0, distance])
        picture.page.wait_for_function(f"() => view.scaleX > {distance / 41} * fitted.scaleX")
        assert span(picture) == pytest.approx(distance / 40 * whole, rel=0.01)
    touch("touchMove", [-20, 100])
    picture.page.wait_for_function("() => view.scaleX > 2.9 * fitted.scaleX")
    touch("touchEnd", [])
    assert span(picture) == pytest.approx(3 * whole, rel=0.01)
    assert picture.evaluate("visualViewport.scale") == 1


def test_a_tap_on_a_mark_or_a_name_chooses_it(draw):
    picture = draw(*PIPES, screen=PHONE)
    label = picture.labels()["Laundry"]
    picture.page.touchscreen.tap(label["x"], label["y"])
    expect(picture.page.locator("#chosen h2")).to_have_text("Laundry")
    assert picture.rows("#piece") == ["Market", "Bakery", "Dye works", "Laundry"]
    picture.mark_widths()
    picture.page.locator(".cut").nth(1).tap()
    expect(picture.page.locator("#pairs h2")).to_have_text("North main - Market separates 3 pairs")


@pytest.mark.parametrize("screen", [PHONE, PHONE_ON_ITS_SIDE], ids=["upright", "on its side"])
def test_on_a_phone_every_list_has_room_and_the_picture_stays_in_sight(draw, tmp_path, screen):
    run("generate", "uniform", 300, "-o", tmp_path / "a.tmc")
    page = draw(tmp_path / "a.tmc", "--algorithm", "approx", screen=screen).page
    page.locator("#cut li button").first.tap()
    for section in ["#pairs", "#cut"]:
        rows = page.locator(f"{section} ul")
        assert rows.bounding_box()["height"] >= min(100, rows.evaluate("(list) => list.scrollHeight"))
        rows.locator("button").first.tap()
        expect(page.locator("#view")).to_be_in_viewport(ratio=0.99)
    assert page.evaluate("document.documentElement.scrollWidth") == screen["width"]


def test_a_search_names_the_piece_and_its_members_and_neighbours_have_other_colours(draw, tmp_path):
    arguments = write_gene_tree(tmp_path / "genes.nwk", 1500)
    table = csv.DictReader(run("solve", *arguments, "--pieces", "-o", "-").stdout.splitlines())
    piece_of = {row["vertex"]: row["piece"] for row in table if row["vertex"].startswith("SP")}
    members = defaultdict(list)
    for gene, piece in piece_of.items():
        members[piece].append(gene)
    picture, genes = draw(*arguments), list(piece_of)
    for gene in genes[5::300]:
        picture.search(gene)
        expect(picture.page.locator("#matches li")).to_have_text(f"{gene}piece {piece_of[gene]}")
        expect(picture.page.locator("#piece h2")).to_contain_text(f"Piece {piece_of[gene]} has")
        assert picture.rows("#piece") == members[piece_of[gene]]
        labels = picture.labels()
        assert gene in labels and picture.highlighted() & set(labels) == set(members[piece_of[gene]]) & set(labels)
        shown = [pair for apart in [1, 2] for pair in zip(genes, genes[apart:]) if set(pair) <= set(labels)]
        assert len(shown) > 20
        for a, b in shown:
            assert (labels[a]["colour"] == labels[b]["colour"]) == (piece_of[a] == piece_of[b])


def test_a_search_shows_a_cut_vertex_among_thousands_with_its_name_and_weight(draw, tmp_path):
    feeder = write_feeder(tmp_path / "feeder.tmc", 4000)
    cut = [
        row for row in csv.DictReader(run("solve", feeder, "-o", "-").stdout.splitlines()) if len(row["vertex"]) == 4
    ]
    picture = draw(feeder)
    for row in cut[:: len(cut) // 3]:
        picture.search(row["vertex"])
        expect(picture.page.locator("#chosen")).to_contain_text(f"Cut. Weight {row['weight']}.")
        assert picture.labels()[row["vertex"]]["size"] >= 11 and row["weight"] in picture.labels("weight")
        assert set(picture.mark_widths()) == {14} and picture.overlaps() == []


def test_a_search_marks_and_lists_every_match(draw, tmp_path):
    picture = draw(*write_gene_tree(tmp_path / "genes.nwk", 1000))
    assert picture.highlighted() == set()
    picture.search("gene0")
    expect(picture.page.locator("#matches h2")).to_have_text("1,000 matches")
    assert len([name for name in picture.highlighted() if name.startswith("SP")]) == 1000
    picture.page.get_by_text("Show more (800 left)").click()
    assert len(picture.rows("#matches")) == 400


def test_a_search_ignores_accents_and_letter_case(draw, tmp_path):
    wanted = {
        "zurich": "Zürich",
        "lodz": "Łódź",
        "giessen": "Gießen",
        "SÃO P": "Sao_Paulo",
        "gen\u00e8": "Gene\u0300ve",
    }
    (tmp_path / "a.csv").write_text("source,target\n" + "".join(f"hub,{name}\n" for name in wanted.values()))
    (tmp_path / "pairs.csv").write_text("hub,Zürich\n")
    picture = draw(tmp_path / "a.csv", "--pairs", tmp_path / "pairs.csv")
    for text, name in wanted.items():
        picture.search(text)
        assert picture.rows("#matches") == [name]


@pytest.mark.parametrize("layout", ["rows", "tidy", "radial"])
@pytest.mark.parametrize("family", ["uniform", "local"])
def test_a_cut_element_lists_the_pairs_whose_paths_hold_it_and_highlights_those_paths(draw, tmp_path, family, layout):
    run("generate", family, 40, "-o", tmp_path / "a.tmc")
    tree = nx.node_link_graph(as_json(tmp_path / "a.tmc"), edges="edges")
    paths = [list(map(str, nx.shortest_path(tree, *pair))) for pair in tree.graph["treecut"]["pairs"]]
    picture = draw(tmp_path / "a.tmc", "--layout", layout)
    elements = picture.page.locator("#cut li button").all()
    assert elements
    for element in elements[:4]:
        element.click()
        ends = set(element.locator("span").inner_text().split(" - "))
        through = [path for path in paths if ends <= set(path)]
        assert picture.rows("#pairs") == [f"{path[0]} and {path[-1]}" for path in through]
        picture.page.keyboard.press("0")
        assert picture.highlighted() == set(itertools.chain(*through))
    picture.page.locator("#pairs li button").first.click()
    picture.page.keyboard.press("0")
    assert picture.highlighted() == set(through[0])


def test_names_stay_text(draw, tmp_path):
    name = "</script><img src=x onerror=console.log(1)><!--"
    (tmp_path / "<img>.nwk").write_text(f"('{name}':1,b:2);")
    picture = draw(tmp_path / "<img>.nwk", "--group-by", "regex:.", "--separate", "different")
    picture.page.locator("#cut li button").click()
    assert picture.rows("#pairs") == [f"{name} and b"]
    picture.search("<IMG")
    assert picture.rows("#matches") == picture.rows("#piece") == [name] and len(picture.labels()) == 2
    assert picture.page.locator("img").count() == 0


def test_names_that_run_from_right_to_left_keep_their_places_in_the_lists(draw, tmp_path):
    upper, lower = "חיפה 2", "القدس (3)"
    (tmp_path / "a.csv").write_text(f"source,target,weight\n{upper},{lower},7\n")
    (tmp_path / "pairs.csv").write_text(f"{upper},{lower}\n")
    picture = draw(tmp_path / "a.csv", "--pairs", tmp_path / "pairs.csv")
    picture.page.locator("#cut li button").click()
    lefts_of_characters = """(element) => {
      const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT), lefts = [];
      for (let node; (node = walker.nextNode()); ) for (let at = 0; at < node.length; at++) {
        const range = new Range();
        range.setStart(node, at);
        range.setEnd(node, at + 1);
        lefts.push(range.getBoundingClientRect().left);
      }
      return lefts;
    }"""
    for selector in ["#cut li span", "#pairs li span", "#chosen h2"]:
        lefts = picture.page.locator(selector).evaluate(lefts_of_characters)
        first, second = lefts[: len(upper)], lefts[-len(lower) :]
        assert max(first) < min(second)
        assert first == sorted(first, reverse=True) and second == sorted(second, reverse=True)


def test_the_legend_explains_what_is_drawn(draw):
    picture = draw(*PIPES)

    def keys():
        picture.labels()
        return picture.page.locator("#legend li:visible:not(#hint)").all_text_contents()

    assert keys() == ["cut", "pieces", "pair", "12weight"]
    picture.page.locator("#cut li button").nth(1).click()
    assert keys() == ["cut", "pieces", "12weight", "paths"]


@pytest.mark.parametrize("to", ["html", "svg"])
def test_an_infeasible_picture_gives_the_reason(draw, to):
    page = draw(*PIPES, "--max-size", 3, to=to).page
    expect(page.get_by_text("infeasible: no cut, 8 pairs, size bound 3")).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("the size bound is too low")).to_be_in_viewport(ratio=1)


def test_a_saved_result_is_optimal_only_for_the_instance_that_was_solved(draw, tmp_path):
    edges, saved = tmp_path / "pipes.csv", tmp_path / "result.json"
    edges.write_text(PIPES[0].read_text())
    saved.write_text(run("solve", edges, *PIPES[1:], "--max-size", 4, "--json").stdout)

    def caption():
        return draw(edges, *PIPES[1:], "--result", saved).page.locator("header").inner_text()

    assert "optimal: weight 19.5, 4 edges cut, 8 pairs separated, 5 pieces, size bound 4" in caption()
    edges.write_text(edges.read_text().replace("11.5", "0.5"))
    edited = caption()
    assert "feasible: weight 19.5" in edited and "The instance has changed" in edited and "optimal" not in edited
    saved.write_text(
        json.dumps({key: value for key, value in json.loads(saved.read_text()).items() if key != "digest"})
    )
    assert "The result has no digest" in caption()
