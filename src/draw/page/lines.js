// Paints the edges, the dots and the highlights on the canvas. There may be 250,000 of each, too many for elements.
"use strict";
const HIGHLIGHT_COLOUR = "#fcd34d";
const PIN_COLOUR = "#b45309";
const CUT_EDGE_COLOUR = "#f19a9a";
/** For what has gone with a cut vertex. */
const GONE_COLOUR = "#c3c9d2";
const PAIR_COLOUR = "#8793a3";
const canvas = $("#lines");
const context = canvas.getContext("2d");

// In the radial layout, by vertex. Angles run clockwise from the top, as the leaves do.
const radii = isRadial ? points.map(([x, y]) => Math.hypot(x, y)) : [];
const angles = isRadial ? points.map(([x, y]) => Math.atan2(-x, y) + Math.PI / 2) : [];
const polar = (radius, angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];

/** Where the edge above a vertex leaves its parent's fork, the line that joins the children. */
const branchStarts = vertices.map((v) => {
  const parent = parents[v] < 0 ? v : parents[v];
  if (isRadial) return polar(radii[parent], angles[v]);
  return runsRight ? [points[parent][0], points[v][1]] : points[parent];
});

// A pen is a function that draws from one point of the view to another.

function traceLine(from, to, pen) {
  const x = from[0] * view.scaleX + view.left;
  const y = from[1] * view.scaleY + view.top;
  const dx = (to[0] - from[0]) * view.scaleX;
  const dy = (to[1] - from[1]) * view.scaleY;
  // The stretch that is in view, as shares of the line. A division by 0 gives all of it or none.
  const [left, right] = [(-MARGIN - x) / dx, (view.width + MARGIN - x) / dx];
  const [top, bottom] = [(-MARGIN - y) / dy, (view.height + MARGIN - y) / dy];
  const start = Math.max(0, Math.min(left, right), Math.min(top, bottom));
  const end = Math.min(1, Math.max(left, right), Math.max(top, bottom));
  if (start < end) pen(x + start * dx, y + start * dy, x + end * dx, y + end * dy);
}

/** Halves an arc until its parts look straight, and drops those that are out of view. */
function traceArc(radius, from, to, pen) {
  const chord = [polar(radius, from), polar(radius, to)];
  const bulge = radius * view.scaleX * (1 - Math.cos((to - from) / 2));
  if (bulge < 0.15) return traceLine(chord[0], chord[1], pen);
  const [[x1, y1], [x2, y2]] = chord.map(toScreen);
  const isBeside = Math.max(x1, x2) < -bulge || Math.min(x1, x2) > view.width + bulge;
  if (isBeside || Math.max(y1, y2) < -bulge || Math.min(y1, y2) > view.height + bulge) return;
  traceArc(radius, from, (from + to) / 2, pen);
  traceArc(radius, (from + to) / 2, to, pen);
}

/** The part of a vertex's fork between two of its children, or between itself and a child. */
function traceFork(v, a, b, pen) {
  if (a === b) return;
  if (isRadial) traceArc(radii[v], angles[a], angles[b], pen);
  else if (runsRight) traceLine([points[v][0], points[a][1]], [points[v][0], points[b][1]], pen);
}

function edgeColour(u, v) {
  if (pieces[u] === null || pieces[v] === null) return GONE_COLOUR;
  return pieces[u] === pieces[v] ? colourOf(v) : CUT_EDGE_COLOUR;
}

/** How far apart neighbouring edges are, in pixels. */
const spacing = () => data.spacing * (runsRight ? Math.min(view.scaleY, 2 * view.scaleX) : view.scaleY);
const isCrowded = () => spacing() < 9;

/** Twigs get thinner where they are crowded. */
function lineWidth(v) {
  const room = spacing() * Math.sqrt(leafCounts[v]);
  return room >= 10 ? 2 : room >= 3 ? 1.3 : 0.8;
}

function paintEdges(raster) {
  const paths = new Map();
  let [colour, width] = ["", 0];
  const pen = (x1, y1, x2, y2) => {
    // A speck on top of another line adds nothing.
    if (Math.abs(x2 - x1) + Math.abs(y2 - y1) < 0.5 && width < 1 && raster.at(x1, y1) === INKED) return;
    const style = `${width} ${colour}`;
    if (!paths.has(style)) paths.set(style, { colour, width, path: new Path2D() });
    paths.get(style).path.moveTo(x1, y1);
    paths.get(style).path.lineTo(x2, y2);
    raster.addLine(x1, y1, x2, y2);
  };
  for (const v of vertices) {
    width = lineWidth(v);
    if (!isLeaf(v)) {
      colour = edgeColour(v, v);
      traceFork(v, v + 1, lastChildren[v], pen);
    }
    if (parents[v] >= 0) {
      colour = edgeColour(v, parents[v]);
      traceLine(branchStarts[v], points[v], pen);
    }
  }
  context.lineCap = "square";
  for (const { colour, width, path } of paths.values()) stroke(path, colour, width);
}

function stroke(path, colour, width) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.stroke(path);
}

/** Of several dots on one pixel it paints the first. Returns those that it painted. */
function paintDots(spots, radius, colourAt) {
  const pixels = new Set();
  return spots.filter(([x, y], index) => {
    const pixel = Math.floor(y) * view.width + Math.floor(x);
    if (x < 0 || y < 0 || x >= view.width || y >= view.height || pixels.has(pixel)) return false;
    pixels.add(pixel);
    context.fillStyle = colourAt(index);
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fill();
    return true;
  });
}

function paintVertices(inView, raster) {
  const dotted = inView.filter((v) => isNamed(v) || data.cuts_vertices);
  const radius = Math.min(spacing() / 5, 3.3);
  if (radius < 1.6) return;
  const spots = dotted.map((v) => toScreen(points[v]));
  for (const [x, y] of paintDots(spots, radius, (index) => colourOf(dotted[index]))) raster.addDot(x, y, radius);
}

/** Yellow under some edges, by their lower ends, and under some points of the layout. */
function paintHighlight({ edges, spots }) {
  const path = new Path2D();
  const pen = (x1, y1, x2, y2) => {
    path.moveTo(x1, y1);
    path.lineTo(x2, y2);
  };
  for (const v of edges) {
    traceFork(parents[v], parents[v], v, pen);
    traceLine(branchStarts[v], points[v], pen);
  }
  context.lineCap = "round";
  stroke(path, HIGHLIGHT_COLOUR, isCrowded() ? 6 : 8);
  if (!isCrowded()) paintDots(spots.map(toScreen), 7, () => HIGHLIGHT_COLOUR);
}

/** Yellow dots with a rim, which show even on top of many lines. */
function paintPins(somePoints, radius) {
  const spots = somePoints.map(toScreen);
  paintDots(spots, radius + 1.3, () => PIN_COLOUR);
  paintDots(spots, radius, () => HIGHLIGHT_COLOUR);
}

/** Arcs beside the names join the leaves of each pair. */
function paintPairs() {
  const path = new Path2D();
  const column = toScreen([whole.right, 0])[0] + leafNameRoom + 8;
  for (let index = 0; index < data.pair_count; index++) {
    const [y1, y2] = pairAt(index).map((v) => toScreen(points[v])[1]);
    const share = Math.abs(y2 - y1) / (view.scaleY * (whole.bottom - whole.top) || 1);
    const far = column + 16 + share * (1.3 * fitted.pairsWidth - 20);
    path.moveTo(column, y1);
    path.bezierCurveTo(far, y1, far, y2, column, y2);
    paintDots(
      [
        [column, y1],
        [column, y2],
      ],
      2.2,
      () => PAIR_COLOUR,
    );
  }
  context.lineCap = "butt";
  context.setLineDash([4, 3]);
  stroke(path, PAIR_COLOUR, 1.3);
  context.setLineDash([]);
}

function clearCanvas() {
  canvas.width = Math.round(view.width * devicePixelRatio);
  canvas.height = Math.round(view.height * devicePixelRatio);
  context.scale(canvas.width / view.width, canvas.height / view.height);
}
