"""What a reader sees of a picture that is open in a browser."""

import random
from pathlib import Path
from typing import Any

from command import ROOT
from playwright.sync_api import Page

DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 760}
PHONE_ON_ITS_SIDE = {"width": 800, "height": 360}
PIPES = (ROOT / "examples/tutorial/pipes.csv", "--pairs", ROOT / "examples/tutorial/pairs.csv")

# The texts and marks that overlap. Turned rectangles are apart if some side of one has all of the other beyond it.
OVERLAPS = """() => {
  const shapes = [...document.querySelectorAll("#tree text, :root > g text, .cut circle")].map((element) => {
    const { x, y, width, height } = element.getBBox();
    // A line of text has a little room above and below its letters, and a disc has no corners.
    const [dx, dy] = element.tagName === "text" ? [0, 0.1 * height] : [0.1 * width, 0.1 * height];
    const [left, right, top, bottom] = [x + dx, x + width - dx, y + dy, y + height - dy];
    const matrix = element.getScreenCTM();
    const corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
    const name = element.textContent || "a mark";
    const rectangle = element.getBoundingClientRect();
    return { name, rectangle, corners: corners.map(([x, y]) => new DOMPoint(x, y).matrixTransform(matrix)) };
  });
  const hasSideAgainst = (a, b) => a.corners.some((p, index) => {
    const q = a.corners[(index + 1) % 4];
    return b.corners.every((r) => (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x) <= 0);
  });
  shapes.sort((a, b) => a.rectangle.left - b.rectangle.left);
  const overlaps = [];
  shapes.forEach((a, index) => {
    for (let next = index + 1; shapes[next]?.rectangle.left < a.rectangle.right; next++) {
      const b = shapes[next];
      if (!hasSideAgainst(a, b) && !hasSideAgainst(b, a)) overlaps.push([a.name, b.name]);
    }
  });
  return overlaps;
}"""

# The texts of a page that leave the view, or that have ink of the canvas under their middle line.
OBSCURED = """() => {
  const canvas = document.querySelector("#lines");
  const frame = canvas.getBoundingClientRect();
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
  copy.drawImage(canvas, 0, 0);
  const { data: pixels } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const isObscured = (text) => {
    const { x, y, width, height } = text.getBBox();
    const matrix = text.getScreenCTM();
    return Array.from({ length: Math.floor(width) }).some((_, along) => {
      const point = new DOMPoint(x + along + 0.5, y + height / 2).matrixTransform(matrix);
      const [column, row] = [Math.floor(point.x - frame.left), Math.floor(point.y - frame.top)];
      const isOutside = column < 0 || row < 0 || column >= canvas.width || row >= canvas.height;
      return isOutside || pixels[4 * (row * canvas.width + column) + 3] > 64;
    });
  };
  return [...document.querySelectorAll("#tree text")].filter(isObscured).map((text) => text.textContent);
}"""

# The names of the vertices at which the canvas is yellow.
HIGHLIGHTED = """() => {
  const canvas = document.querySelector("#lines");
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d", { willReadFrequently: true });
  copy.drawImage(canvas, 0, 0);
  const { data: pixels } = copy.getImageData(0, 0, canvas.width, canvas.height);
  const isYellow = (x, y) => {
    const at = 4 * (Math.floor(y) * canvas.width + Math.floor(x));
    return pixels[at] > 235 && pixels[at + 1] > 190 && pixels[at + 2] < 110 && pixels[at + 3] > 100;
  };
  const around = [-4, -3, -2, 0, 2, 3, 4];
  const hasYellow = ([x, y]) => around.some((dx) => around.some((dy) => isYellow(x + dx, y + dy)));
  return names.filter((_, v) => hasYellow(toScreen(points[v])));
}"""


class Picture:
    def __init__(self, page: Page) -> None:
        self.page = page

    def evaluate(self, script: str, argument: object = None) -> Any:
        """Once what has happened so far is drawn."""
        self.page.wait_for_function("() => document.querySelector('#view')?.ariaBusy !== 'true'")
        return self.page.evaluate(script, argument)

    def search(self, text: str) -> None:
        self.page.get_by_label("Search by name").fill(text)

    def rows(self, section: str) -> list[str]:
        return self.page.locator(f"{section} li span").all_inner_texts()

    def labels(self, kind: str = "name") -> dict[str, dict[str, Any]]:
        """By text: its middle, its height along its own letters, and its colour."""
        script = """(kind) => Object.fromEntries([...document.querySelectorAll(`#tree .${kind}`)].map((text) => {
          const { x, y, width, height } = text.getBoundingClientRect();
          const size = text.getBBox().height * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);
          return [text.textContent, { x: x + width / 2, y: y + height / 2, size, colour: getComputedStyle(text).fill }];
        }))"""
        return dict(self.evaluate(script, kind))

    def mark_widths(self) -> list[int]:
        script = "[...document.querySelectorAll('.cut circle')].map((disc) => disc.getBoundingClientRect().width)"
        return [round(width) for width in self.evaluate(script)]

    def place_of(self, name: str) -> list[float]:
        """Of a vertex in the view, whether or not it has a label."""
        return list(self.evaluate("(name) => toScreen(points[names.indexOf(name)])", name))

    def highlighted(self) -> set[str]:
        return set(self.evaluate(HIGHLIGHTED))

    def overlaps(self) -> list[list[str]]:
        return list(self.evaluate(OVERLAPS))

    def obscured(self) -> list[str]:
        return list(self.evaluate(OBSCURED))


def write_feeder(path: Path, count: int) -> Path:
    """A deep tree with short side branches, whose vertices have weights and are cut."""
    draw = random.Random(1)
    lines = [f"e {draw.randrange(max(1, vertex - 12), vertex)} {vertex}" for vertex in range(2, count + 1)]
    lines += [f"w {vertex} {draw.randint(1, 999)}" for vertex in range(1, count + 1)]
    lines += [f"d {vertex} {vertex + draw.randint(1, 9)}" for vertex in range(1, count - 9, 5)]
    path.write_text("\n".join([f"p multicut vertex {count} {len(range(1, count - 9, 5))}", *lines, ""]))
    return path


def write_gene_tree(path: Path, count: int) -> tuple[object, ...]:
    """Genes of 40 species. Returns the arguments that leave at most one of each in a piece."""
    draw = random.Random(2)
    clades = [f"SP{draw.randrange(40):02}_gene{gene:04}.1" for gene in range(count)]
    while len(clades) > 1:
        at, width = draw.randrange(len(clades) - 1), draw.choice([2, 2, 3, 6])
        clades[at : at + width] = [f"({','.join(clades[at : at + width])})"]
    path.write_text(f"{clades[0]};")
    return path, "--group-by", "regex:^SP..", "--separate", "same", "--algorithm", "approx"
