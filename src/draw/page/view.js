// Which part of the picture is on the screen. Zooming moves points apart; lines, marks and text keep their size.
"use strict";
const FONT_FAMILY = getComputedStyle($("#legend text")).fontFamily;
const LEAF_FONT = 13;
const INNER_FONT = 11;
const WEIGHT_FONT = 10;
/** From a vertex to its labels. */
const LABEL_GAP = 10;
/** In pixels for each unit of the layout: at this scale there is room for every label. */
const READABLE_SCALE = 1.15;
const MAX_SCALE = data.layout === "coordinates" ? 200 : 6;
const MARGIN = 16;
const isRadial = data.layout === "radial";
const runsRight = data.layout === "rows" || data.layout === "tidy";

const ruler = document.createElement("canvas").getContext("2d");
const textWidths = new Map();

function textWidth(text, size, isBold = false) {
  const font = `${isBold ? "bold " : ""}${size}px ${FONT_FAMILY}`;
  const key = `${size} ${isBold} ${text}`;
  if (!textWidths.has(key)) {
    ruler.font = font;
    textWidths.set(key, ruler.measureText(text).width);
  }
  return textWidths.get(key);
}

/** The room that the names of some vertices take, but for a share of the longest. Only a hundred are measured. */
function roomOfNames(some, size, share = 0) {
  const byLength = some.map(labelOf).sort((a, b) => b.length - a.length);
  const longest = byLength.slice(Math.floor(share * some.length)).slice(0, 100);
  return LABEL_GAP + Math.max(0, ...longest.map((label) => textWidth(label, size)));
}

function boundsOf(somePoints) {
  const [x, y] = somePoints[0] ?? [0, 0];
  const bounds = { left: x, right: x, top: y, bottom: y };
  for (const [x, y] of somePoints) {
    bounds.left = Math.min(bounds.left, x);
    bounds.right = Math.max(bounds.right, x);
    bounds.top = Math.min(bounds.top, y);
    bounds.bottom = Math.max(bounds.bottom, y);
  }
  return bounds;
}

const rim = points.reduce((most, [x, y]) => Math.max(most, Math.hypot(x, y)), 0);
const whole = isRadial ? { left: -rim, right: rim, top: -rim, bottom: rim } : boundsOf(points);
const leafNameRoom = roomOfNames(vertices.filter(isLeaf), LEAF_FONT);
const usualNameRoom = roomOfNames(vertices.filter(isLeaf), LEAF_FONT, 0.5);
const rootNameRoom = roomOfNames(
  vertices.filter((v) => parents[v] < 0 && !isLeaf(v)),
  INNER_FONT,
);

/** A point [x, y] of the layout is at `x * scaleX + left`, `y * scaleY + top` in the view. */
const view = { width: 0, height: 0, scaleX: 1, scaleY: 1, left: 0, top: 0 };
/** The same when all is shown. `pairsWidth` is the room for the arcs of the pairs; `lacksRoom`, none for the names. */
let fitted = null;

const toScreen = ([x, y]) => [x * view.scaleX + view.left, y * view.scaleY + view.top];
const leastScale = ({ scaleX, scaleY }) => Math.min(scaleX, scaleY);

/** The room around the vertices, when all are shown in a view of this size. */
function margins(width, height) {
  if (runsRight) {
    const pairsWidth =
      data.shows_pairs && width > 700 ? Math.min(0.3 * (whole.bottom - whole.top) + 30, 0.12 * width) : 0;
    const left = MARGIN / 2 + Math.min(rootNameRoom + 4, 0.2 * width);
    return { left, right: MARGIN / 2 + Math.min(leafNameRoom, 0.5 * width) + pairsWidth, vertical: 24, pairsWidth };
  }
  if (!isRadial) {
    const side = Math.min(leafNameRoom + 6, 0.1 * width);
    return { left: side, right: side, vertical: 28, pairsWidth: 0 };
  }
  const room = [leafNameRoom, usualNameRoom].find((room) => room < 0.22 * Math.min(width, height));
  const side = room ? room + 6 : MARGIN;
  return { left: side, right: side, vertical: side, pairsWidth: 0, lacksRoom: !room };
}

/** A layout of rows and columns is stretched to fill the view. The others keep their shape. */
function fitTo(width, height) {
  const room = margins(width, height);
  const inner = { width: Math.max(width - room.left - room.right, 1), height: Math.max(height - 2 * room.vertical, 1) };
  const across = Math.min(inner.width / (whole.right - whole.left), 1.6);
  const down = Math.min(inner.height / (whole.bottom - whole.top), 1.6);
  // Much stretch pays only if it makes room for the names.
  const stretch = !runsRight ? 1 : Math.max(across, down) > 0.4 || data.layout === "rows" ? 4 : 1.4;
  const scaleX = Math.min(across, stretch * down);
  const scaleY = Math.min(down, stretch * across);
  const left = room.left + (inner.width - scaleX * (whole.left + whole.right)) / 2;
  const top = (height - scaleY * (whole.top + whole.bottom)) / 2;
  return { scaleX, scaleY, left, top, pairsWidth: room.pairsWidth, lacksRoom: room.lacksRoom };
}

// The zoom's transform is relative to `fitted`.
const surface = d3.select("#view");
const zoom = d3.zoom().clickDistance(4);
surface.call(zoom);

zoom.on("zoom.view", ({ transform: { k, x, y } }) => {
  view.scaleX = k * fitted.scaleX;
  view.scaleY = k * fitted.scaleY;
  view.left = k * fitted.left + x;
  view.top = k * fitted.top + y;
});

// Some of the picture always stays in view.
zoom.constrain((transform) => {
  const { k } = transform;
  const clamp = (shift, size) => Math.min(Math.max(shift, size / 4 - k * size), (3 * size) / 4);
  return d3.zoomIdentity.translate(clamp(transform.x, view.width), clamp(transform.y, view.height)).scale(k);
});

const showAll = () => surface.call(zoom.transform, d3.zoomIdentity);
const zoomBy = (factor) => surface.call(zoom.scaleBy, factor);
const panBy = (x, y) =>
  surface.call(zoom.translateBy, (x * fitted.scaleX) / view.scaleX, (y * fitted.scaleY) / view.scaleY);

/** Puts a point of the layout in the middle of the view, magnified `k` times. */
function centreOn([x, y], k, [shiftX, shiftY] = [0, 0]) {
  const left = view.width / 2 + shiftX - k * (x * fitted.scaleX + fitted.left);
  const top = view.height / 2 + shiftY - k * (y * fitted.scaleY + fitted.top);
  surface.call(zoom.transform, d3.zoomIdentity.translate(left, top).scale(k));
}

const readableZoom = () => READABLE_SCALE / leastScale(fitted);

/** Comes close enough to read the names around a point. `reach` is how far a name runs from it, in pixels. */
function showPoint(point, [reachX, reachY] = [0, 0]) {
  if (leastScale(fitted) >= (runsRight ? 0.65 : 0.9)) showAll();
  else centreOn(point, readableZoom(), [-reachX / 2, -reachY / 2]);
}

/** Brings points into view, no closer than it takes to read their names. */
function showPoints(somePoints, [reachX, reachY] = [0, 0]) {
  const { left, right, top, bottom } = boundsOf(somePoints);
  const inner = (size) => Math.max(size - 2 * leafNameRoom, 0.6 * size);
  const across = inner(view.width) / ((right - left) * fitted.scaleX);
  const down = inner(view.height) / ((bottom - top) * fitted.scaleY);
  const k = Math.min(across, down, readableZoom());
  if (k <= 1.1) showAll();
  else centreOn([(left + right) / 2, (top + bottom) / 2], k, [-reachX / 2, -reachY / 2]);
}

/** Follows the size of the view, and keeps what is in its middle. */
function resize() {
  const isZoomed = fitted && d3.zoomTransform(surface.node()).k !== 1;
  const middle = [(view.width / 2 - view.left) / view.scaleX, (view.height / 2 - view.top) / view.scaleY];
  const scale = leastScale(view);
  view.width = Math.max(surface.node().clientWidth, 1);
  view.height = Math.max(surface.node().clientHeight, 1);
  fitted = fitTo(view.width, view.height);
  zoom.scaleExtent([0.7, MAX_SCALE / leastScale(fitted)]);
  if (isZoomed) centreOn(middle, scale / leastScale(fitted));
  else showAll();
}
