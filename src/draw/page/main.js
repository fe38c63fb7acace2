// What is chosen, how the reader chooses, and when the picture is drawn again.
"use strict";
const ZOOM_STEP = 1.6;
const PAN_STEP = 80;
/** How near a click must be to a vertex, in pixels. */
const CLICK_REACH = 16;
/** If a frame takes longer than so many milliseconds, a gesture moves the last one until it pauses as long. */
const SLOW_FRAME = 60;

/** What is highlighted: `edges` by their lower ends, `spots` and a `halo` at points, and names in `focus`. */
const NOTHING = { meaning: "", chosen: null, halo: null, edges: [], spots: [], focus: null };
let highlight = NOTHING;
let matches = [];

// Drawing.

let drawn = { view: null, milliseconds: 0 };
let [frameRequest, pauseTimer] = [0, 0];

function draw() {
  const start = performance.now();
  const raster = new Raster(view.width, view.height);
  const inView = vertices.filter((v) => raster.contains(...toScreen(points[v])));
  const showsPairs = fitted.pairsWidth > 0 && highlight === NOTHING;
  clearCanvas();
  paintHighlight(highlight);
  if (highlight.halo) paintPins([highlight.halo], 9);
  if (showsPairs) paintPairs();
  paintEdges(raster);
  paintVertices(inView, raster);
  const { elements, lacksNames } = placeLabels(raster, inView, highlight.chosen, highlight.focus);
  if (isCrowded()) paintPins(highlight.spots, highlight.spots.length > 200 ? 2.5 : 3.5);
  $("#tree").replaceChildren(...elements);
  $("#scene").style.transform = "";
  $("#view").ariaBusy = "false";

  $("#key-pairs").hidden = !showsPairs;
  $("#key-highlight").hidden = highlight === NOTHING;
  $("#key-highlight span").textContent = highlight.meaning;
  $("#hint").textContent = `${lacksNames ? "Zoom in for more names. " : ""}Arrow keys pan; + and − zoom.`;
  drawn = { view: { ...view }, milliseconds: performance.now() - start };
}

function drawSoon() {
  $("#view").ariaBusy = "true";
  clearTimeout(pauseTimer);
  cancelAnimationFrame(frameRequest);
  frameRequest = requestAnimationFrame(draw);
}

zoom.on("zoom.draw", ({ sourceEvent }) => {
  if (!sourceEvent || drawn.milliseconds < SLOW_FRAME) return drawSoon();
  const k = view.scaleX / drawn.view.scaleX;
  const [x, y] = [view.left - k * drawn.view.left, view.top - k * drawn.view.top];
  $("#scene").style.transform = `translate(${x}px, ${y}px) scale(${k})`;
  $("#view").ariaBusy = "true";
  clearTimeout(pauseTimer);
  pauseTimer = setTimeout(drawSoon, 2 * SLOW_FRAME);
});

// A touch reports to the element on which it began. Were that removed with the labels, a pinch would stop.
$("#tree").addEventListener("touchstart", ({ target }) => {
  if (target === $("#tree")) return;
  target.replaceWith(target.cloneNode(true));
  $("#touched").append(target);
});
zoom.on("end.touched", () => $("#touched").replaceChildren());

// Choosing.

function setHighlight(parts) {
  highlight = parts ? { ...NOTHING, ...parts } : NOTHING;
  drawSoon();
}

function chooseNothing() {
  for (const part of ["#chosen", "#piece", "#pairs"]) $(part).hidden = true;
  for (const list of ["#cut", "#matches"]) markRow($(list), null);
  const spots = matches.map((v) => points[v]);
  setHighlight(matches.length ? { meaning: "match", spots, focus: new Set(matches) } : null);
}

/** A vertex that remains, with its piece. */
function chooseMember(v) {
  const piece = pieces[v];
  const members = membersOf(piece);
  const named = members.filter(isNamed);
  const isListed = !$("#piece").hidden && $("#piece").dataset.piece === String(piece);
  chooseNothing();
  $("#piece").hidden = false;
  if (!isListed) {
    const unnamed = named.length < members.length ? `, ${number(named.length)} of them named` : "";
    const heading = [
      swatch(colourOf(v)),
      `Piece ${piece + 1} has ${plural(members.length, "vertex", "vertices")}${unnamed}`,
    ];
    fillList($("#piece"), heading, named.length ? named : members, memberRow, goToVertex);
    $("#piece").dataset.piece = piece;
  }
  for (const list of ["#matches", "#piece"]) markRow($(list), v);

  const facts = [`In ${pieceName(piece)}.`];
  if (!isNamed(v)) facts.unshift(...whereabouts(v), ". ");
  if (data.cuts_vertices) facts.push(` Weight ${data.weights[v]}.`);
  else if (parents[v] >= 0)
    facts.push(` The edge above ${marks.has(v) ? "is cut, and " : ""}weighs ${data.weights[v]}.`);
  const buttons = [];
  if (members.length > 1)
    buttons.push(button(() => showPoints(members.map((member) => points[member])), "Show the piece"));
  if (marks.has(v)) buttons.push(button(() => goToElement(v), "Show the cut edge's pairs"));
  describe([nameOf(v)], facts, buttons);

  // The first member is the highest, and the edge above it is none of the piece's.
  const spots = named.map((member) => points[member]);
  setHighlight({
    meaning: pieceName(piece),
    chosen: v,
    halo: points[v],
    edges: members.slice(1),
    spots,
    focus: new Set(members),
  });
}

/** A cut vertex or the cut edge above a vertex, with the paths of the pairs that it separates. */
function chooseElement(v) {
  chooseNothing();
  for (const list of ["#matches", "#cut"]) markRow($(list), v);
  const pairs = pairsThrough(v);
  const highlightPaths = (somePairs) => {
    const pairEnds = [...new Set(somePairs.flatMap(pairAt))];
    const [edges, spots, focus] = [pathsTo(v, pairEnds), pairEnds.map((end) => points[end]), new Set([v, ...pairEnds])];
    setHighlight({
      meaning: somePairs.length === 1 ? "path" : "paths",
      chosen: v,
      halo: marks.get(v),
      edges,
      spots,
      focus,
    });
  };
  const showPaths = (somePairs) => {
    markRow($("#pairs"), somePairs.length === 1 ? somePairs[0] : null);
    highlightPaths(somePairs);
    showPoints([marks.get(v), ...highlight.spots, ...highlight.edges.map((lower) => branchStarts[lower])]);
  };
  const known = data.pairs.length / 2;
  let count = plural(pairs.length, "pair");
  if (known === 0) count = "members of groups";
  else if (known < data.pair_count) count = `${number(pairs.length)} of the first ${number(known)} pairs`;
  fillList($("#pairs"), [...elementName(v), ` separates ${count}`], pairs, pairRow, (index) => showPaths([index]));

  const facts = [`Cut. Weight ${data.weights[v]}.`];
  if (!isNamed(v)) facts.push(" ", ...whereabouts(v), ".");
  describe(elementName(v), facts, pairs.length ? [button(() => showPaths(pairs), "Show all its paths")] : []);
  highlightPaths(pairs);
}

const chooseVertex = (v) => (pieces[v] === null ? chooseElement(v) : chooseMember(v));
const revealChosen = () => $("#chosen").scrollIntoView({ block: "nearest" });

/** Inside a circle there is little to tell one place from another, so an inner vertex comes with its subtree. */
function bringIntoView(v, point) {
  if (isRadial && !isLeaf(v)) showPoints([point, ...points.slice(v, ends[v])], reachOfName(ends[v] - 1));
  else showPoint(point, reachOfName(v));
}

function goToVertex(v) {
  chooseVertex(v);
  bringIntoView(v, points[v]);
  revealChosen();
}

function goToElement(v) {
  chooseElement(v);
  bringIntoView(v, marks.get(v));
  revealChosen();
}

/** A click beside every label and mark chooses the nearest dot. */
function chooseNear(x, y) {
  let [least, choose] = [CLICK_REACH, chooseNothing];
  const consider = (point, choice) => {
    const [pointX, pointY] = toScreen(point);
    const distance = Math.hypot(pointX - x, pointY - y);
    if (distance < least) [least, choose] = [distance, choice];
  };
  for (const [v, mark] of marks) consider(mark, () => chooseElement(v));
  for (const v of vertices) consider(points[v], () => chooseVertex(v));
  choose();
}

$("#view").onclick = (event) => {
  const { element, vertex } = event.target.closest("[data-element], [data-vertex]")?.dataset ?? {};
  const { left, top } = $("#view").getBoundingClientRect();
  if (element) chooseElement(Number(element));
  else if (vertex) chooseVertex(Number(vertex));
  else chooseNear(event.clientX - left, event.clientY - top);
};

$("#search").oninput = () => {
  const text = $("#search").value.trim();
  matches = text ? search(text) : [];
  fillList($("#matches"), [plural(matches.length, "match", "matches")], matches, matchRow, goToVertex);
  $("#matches").hidden = !text;
  $("#cut").hidden = Boolean(text);
  chooseNothing();
  if (matches.length !== 1) return;
  // The page must not scroll while the reader types.
  chooseVertex(matches[0]);
  bringIntoView(matches[0], points[matches[0]]);
};

// Keys and buttons.

$("#search").onkeydown = (event) => {
  if (event.key !== "Enter" || event.isComposing || !matches.length) return;
  $("#view").focus({ preventScroll: true });
  goToVertex(matches[0]);
};

const zoomIn = () => zoomBy(ZOOM_STEP);
const zoomOut = () => zoomBy(1 / ZOOM_STEP);
const KEYS = {
  ArrowLeft: () => panBy(PAN_STEP, 0),
  ArrowRight: () => panBy(-PAN_STEP, 0),
  ArrowUp: () => panBy(0, PAN_STEP),
  ArrowDown: () => panBy(0, -PAN_STEP),
  "+": zoomIn,
  "=": zoomIn,
  "-": zoomOut,
  0: showAll,
  "/": () => $("#search").select(),
  Escape: chooseNothing,
};

document.onkeydown = (event) => {
  const isTheBrowsers = event.ctrlKey || event.metaKey || event.altKey;
  if (isTheBrowsers || event.target === $("#search") || !Object.hasOwn(KEYS, event.key)) return;
  event.preventDefault();
  KEYS[event.key]();
};

$("#zoom-in").onclick = zoomIn;
$("#zoom-out").onclick = zoomOut;
$("#fit").onclick = showAll;
$("#close").onclick = chooseNothing;

$("#key-cut").hidden = !marks.size;
$("#key-weights").hidden = !data.shows_weights;
const cutHeading = marks.size ? "The cut: choose to see the pairs" : "Nothing is cut";
fillList($("#cut"), [cutHeading], [...marks.keys()], elementRow, goToElement);
resize();
new ResizeObserver(resize).observe($("#view"));
