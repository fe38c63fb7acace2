"use strict";
const $ = (selector) => document.querySelector(selector);
const data = JSON.parse($("#data").textContent);
const tree = $("#tree");
const view = tree.viewBox.baseVal;
const whole = { x: view.x, y: view.y, width: view.width, height: view.height };
const ROWS_AT_ONCE = 200;
const MAX_HIGHLIGHTS = 300;
const plural = (count, one, many) => `${count} ${count === 1 ? one : many}`;

// Zooming and panning.

const toPicture = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(tree.getScreenCTM().inverse());

function zoom(factor, about = { x: view.x + view.width / 2, y: view.y + view.height / 2 }) {
  const pixelsPerUnit = tree.getScreenCTM().a;
  const shrink = Math.min(Math.max(1 / factor, pixelsPerUnit / 8), (2 * whole.width) / view.width);
  view.x = about.x + (view.x - about.x) * shrink;
  view.y = about.y + (view.y - about.y) * shrink;
  view.width *= shrink;
  view.height *= shrink;
}

/** Brings points into view, as close as it takes to read the labels. */
function frame(points) {
  const span = (axis) => points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [1e18, -1e18]);
  const [[left, right], [top, bottom]] = [span(0), span(1)];
  const width = Math.max(1.15 * (right - left), tree.clientWidth);
  const height = Math.max(1.15 * (bottom - top), tree.clientHeight);
  const showsAll = width >= whole.width && height >= whole.height;
  Object.assign(view, showsAll ? whole : { x: (left + right - width) / 2, y: (top + bottom - height) / 2, width, height });
}

$("#zoom-in").onclick = () => zoom(1.6);
$("#zoom-out").onclick = () => zoom(1 / 1.6);
$("#fit").onclick = () => Object.assign(view, whole);
tree.addEventListener(
  "wheel",
  (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), toPicture(event));
  },
  { passive: false },
);
let grabbed = null;
tree.onpointerdown = (event) => (grabbed = toPicture(event));
window.onpointerup = window.onpointercancel = () => (grabbed = null);
window.onpointermove = (event) => {
  if (!grabbed) return;
  const now = toPicture(event);
  view.x += grabbed.x - now.x;
  view.y += grabbed.y - now.y;
};

// Lists and highlights. Names only ever go into `textContent`.

function add(parent, tag, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text }));
}

/** Fills a section. `row` gives an item's name, and perhaps its weight and place. */
function list(section, heading, items, row, choose) {
  section.hidden = false;
  section.querySelector("h2").textContent = heading;
  const rows = section.querySelector("ul");
  rows.replaceChildren();
  const showFrom = (start) => {
    for (const item of items.slice(start, start + ROWS_AT_ONCE)) {
      const { name, weight, place } = row(item);
      const button = add(add(rows, "li"), "button");
      add(button, "span", name);
      if (weight) add(button, "b", weight);
      if (place) add(button, "small", place);
      button.onclick = () => {
        rows.querySelector("[aria-current]")?.removeAttribute("aria-current");
        button.setAttribute("aria-current", "true");
        choose(item);
      };
    }
    const next = start + ROWS_AT_ONCE;
    if (next >= items.length) return;
    const more = add(rows, "li");
    add(more, "button", `Show more (${items.length - next} left)`).onclick = () => {
      more.remove();
      showFrom(next);
    };
  };
  showFrom(0);
}

function highlight(spots, pairs = []) {
  const path = (kind, d) => {
    const element = document.createElementNS(tree.namespaceURI, "path");
    element.setAttribute("class", kind);
    element.setAttribute("d", d);
    return element;
  };
  $("#highlights").replaceChildren(
    ...spots.slice(0, MAX_HIGHLIGHTS).map((spot) => path("spot", `M${spot}h0.01`)),
    ...pairs.slice(0, MAX_HIGHLIGHTS).map(([s, t]) => path("link", `M${data.centres[s]}L${data.centres[t]}`)),
  );
}

// The pairs whose paths hold a cut element.

const isBelow = (v, top) => data.first[top] <= data.first[v] && data.first[v] < data.end[top];

function separatedAt(top) {
  let root = top;
  while (data.parents[root] < data.names.length) root = data.parents[root];
  const children = data.names.map((_, v) => v).filter((v) => data.parents[v] === top);
  const branchAt = new Int32Array(data.names.length).fill(-1);
  for (const child of children) branchAt.fill(child, data.first[child], data.end[child]);
  return data.pairs.filter(([s, t]) => {
    if (isBelow(s, top) !== isBelow(t, top)) return isBelow(s, root) && isBelow(t, root);
    return data.cuts_vertices && isBelow(s, top) && (s === top || branchAt[data.first[s]] !== branchAt[data.first[t]]);
  });
}

function chooseElement(element) {
  const pairs = separatedAt(element.vertex);
  const heading = `${element.name} separates ${plural(pairs.length, "pair", "pairs")}`;
  const choosePair = (pair) => {
    const spots = [element.centre, ...pair.map((v) => data.centres[v])];
    highlight(spots, [pair]);
    frame(spots);
  };
  list($("#pairs"), heading, pairs, ([s, t]) => ({ name: `${data.names[s]} and ${data.names[t]}` }), choosePair);
  highlight([element.centre], pairs);
}

const cutHeading = data.cut.length ? "The cut: choose an element to see its pairs" : "Nothing is cut";
list($("#cut"), cutHeading, data.cut, (element) => element, (element) => {
  chooseElement(element);
  frame([element.centre]);
});
tree.onclick = (event) => {
  const mark = event.target.closest(".cut");
  if (!mark) return;
  $("#cut [aria-current]")?.removeAttribute("aria-current");
  chooseElement(data.cut.find((element) => element.vertex === Number(mark.dataset.vertex)));
};

// Search.

const fold = (text) => text.normalize().toLowerCase().replaceAll("_", " ");
const folded = data.names.map(fold);
$("#search").oninput = (event) => {
  const wanted = fold(event.target.value.trim());
  const matches = wanted ? folded.flatMap((name, v) => (name.includes(wanted) ? [v] : [])) : [];
  matches.sort((a, b) => (folded[b] === wanted) - (folded[a] === wanted));
  list($("#matches"), plural(matches.length, "match", "matches"), matches, (v) => ({ name: data.names[v] }), (v) => {
    highlight([data.centres[v]]);
    frame([data.centres[v]]);
  });
  $("#matches").hidden = !wanted;
  highlight(matches.map((v) => data.centres[v]));
};
$("#search").onkeydown = (event) => {
  if (event.key === "Enter") $("#matches button")?.click();
};
