"""The page of `treecut draw`, in Chromium."""

import itertools
import shutil

import networkx as nx
import pytest
from command import ROOT, as_json, run
from playwright.sync_api import expect, sync_playwright

TUTORIAL = ROOT / "examples" / "tutorial"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)


@pytest.fixture
def draw(browser, tmp_path):
    """Opens the page of an instance. The test fails if the page has an error or loads anything else."""
    page, faults = browser.new_page(), []
    address = (tmp_path / "tree.html").as_uri()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url == address or faults.append(request.url))

    def open_page(*arguments):
        run("draw", *arguments, "-o", tmp_path / "tree.html")
        page.goto(address)
        return page

    yield open_page
    page.close()
    assert faults == []


def view(page):
    return page.evaluate("['x', 'y', 'width'].map((key) => document.querySelector('#tree').viewBox.baseVal[key])")


def test_the_wheel_and_the_buttons_zoom_and_a_drag_pans(draw):
    page = draw(TUTORIAL / "pipes.csv", "--pairs", TUTORIAL / "pairs.csv")
    whole = view(page)
    page.get_by_label("Zoom in").click()
    closer = view(page)
    assert closer[2] < whole[2]
    page.mouse.move(800, 100)
    page.mouse.down()
    page.mouse.move(700, 100)
    page.mouse.up()
    assert view(page)[0] > closer[0] and view(page)[1:] == pytest.approx(closer[1:], abs=0.01)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => document.querySelector('#tree').viewBox.baseVal.width < {closer[2] - 1}")
    page.get_by_text("Fit").click()
    assert view(page) == whole
    page.locator(".cut").first.click()
    expect(page.locator("#pairs h2")).to_contain_text("North main - Market separates 3 pairs")


def test_a_search_brings_a_name_among_thousands_into_view_at_a_readable_size(draw, tmp_path):
    run("generate", "local", 4000, "-o", tmp_path / "a.tmc")
    page = draw(tmp_path / "a.tmc")
    page.get_by_label("Search by name").fill("3999")
    expect(page.locator("#matches h2")).to_have_text("1 match")
    page.keyboard.press("Enter")
    label = page.locator("#tree text", has_text="3999")
    expect(label).to_be_in_viewport(ratio=1)
    assert min(label.bounding_box()[side] for side in ["width", "height"]) >= 10
    page.get_by_label("Search by name").fill("9")
    page.locator("#matches").get_by_text("Show more").click()
    assert page.locator("#matches li").count() == 401


@pytest.mark.parametrize("family", ["uniform", "local"])
def test_each_cut_element_lists_the_pairs_whose_paths_hold_it(draw, tmp_path, family):
    run("generate", family, 40, "-o", tmp_path / "a.tmc")
    tree = nx.node_link_graph(as_json(tmp_path / "a.tmc"), edges="edges")
    paths = [nx.shortest_path(tree, *pair) for pair in tree.graph["treecut"]["pairs"]]
    page = draw(tmp_path / "a.tmc")
    elements = page.locator("#cut button").all()
    assert elements
    for element in elements:
        element.click()
        vertices = set(map(int, element.locator("span").inner_text().split(" - ")))
        expected = [f"{path[0]} and {path[-1]}" for path in paths if vertices <= set(path)]
        assert page.locator("#pairs li").all_inner_texts() == expected


def test_names_stay_text(draw, tmp_path):
    name = "</script><img src=x onerror=console.log(1)><!--"
    (tmp_path / "a.nwk").write_text(f"('{name}':1,b:2);")
    page = draw(tmp_path / "a.nwk", "--group-by", "regex:.", "--separate", "different")
    page.locator("#cut button").click()
    page.get_by_label("Search by name").fill("<IMG")
    expect(page.locator("#pairs li")).to_have_text(f"{name} and b")
    expect(page.locator("#matches li")).to_have_text(name)
    assert page.locator("img").count() == 0


def test_no_two_labels_of_a_small_tree_overlap(draw):
    page = draw(TUTORIAL / "pipes.csv", "--pairs", TUTORIAL / "pairs.csv")
    boxes = page.evaluate("[...document.querySelectorAll('#tree text')].map((t) => t.getBoundingClientRect().toJSON())")
    assert len(boxes) == 19 + 18
    for a, b in itertools.combinations(boxes, 2):
        assert a["right"] <= b["left"] or b["right"] <= a["left"] or a["bottom"] <= b["top"] or b["bottom"] <= a["top"]
