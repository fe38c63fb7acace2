// Places the marks, names and weights of what is in view. The most important choose first. Each takes the first of its
// places that is clear of lines and of all before it, and is left out if there is none: zooming in makes room.
"use strict";
const MARK_SIZE = 14;
/** From an edge to the middle of the text above or below it. */
const LIFT = 10;
/** In a crowded view with fewer square pixels than this for each cut element, they are dots. */
const MIN_AREA_OF_MARK = 8000;
/** Where edges are closer than so many pixels, a text among them could be any one's. */
const MIN_SPACING = { leaves: 9, inner: isRadial ? 9 : 17, weights: isRadial ? 14 : 21 };
/** So many vertices in focus are named even on top of lines: enough for a cut element and a pair. */
const MAX_FORCED_NAMES = 3;

function svgElement(tag, attributes, tooltip) {
  const element = document.createElementNS($("#tree").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (tooltip) element.append(Object.assign(svgElement("title", {}), { textContent: tooltip }));
  return element;
}

/** The direction in which the edge above a vertex runs or, with coordinates, in which there is most room. */
const headingOf = (v) => (isRadial && radii[v] > 0 ? angles[v] : (data.headings[v] ?? 0));

/** With coordinates, so many edges may meet at a vertex that its name must stand further out. */
const isHub = (v) => data.layout === "coordinates" && childCounts[v] >= 3;

/** How far a leaf's name reaches from it, along each axis. */
const reachOfName = (v) => polar(isLeaf(v) ? textWidth(labelOf(v), LEAF_FONT) : 0, headingOf(v));

/** Boxes parallel to the edge above a vertex. An offset says how far its near end is ahead, and how far it is above. */
function boxesAlong(v, offsets, width, height) {
  const [x, y] = toScreen(points[v]);
  // Text that runs to the left is turned over, so that it is never upside down.
  const sense = Math.cos(headingOf(v)) < 0 ? -1 : 1;
  const angle = headingOf(v) + (sense < 0 ? Math.PI : 0);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return offsets.map(([ahead, above]) => {
    const along = sense * (ahead + (Math.sign(ahead) * width) / 2);
    return { x: x + along * cos + above * sin, y: y + along * sin - above * cos, width, height, angle };
  });
}

/** Upright boxes all around a point of the view, from one direction outwards. */
function boxesAround([x, y], heading, gap, width, height) {
  return [0, 1, -1, 2, -2, 3, -3, 4].map((turn) => {
    const [cos, sin] = polar(1, heading + (turn * Math.PI) / 4);
    const side = (share) => Math.max(-1, Math.min(2.5 * share, 1));
    return {
      x: x + gap * cos + (side(cos) * width) / 2,
      y: y + gap * sin + (side(sin) * height) / 2,
      width,
      height,
      angle: 0,
    };
  });
}

/** Above the edge (`side` is 1) or below it (-1), just before the vertex. A mark may push a text back, out or ahead. */
function offsetsBeside(v, side) {
  const offsets = [
    [-4, LIFT],
    [-LABEL_GAP, LIFT],
  ];
  if (marks.has(v)) offsets.push([-4, LIFT + 6], [LABEL_GAP, LIFT], [4, LIFT + 6]);
  return offsets.map(([ahead, above]) => [ahead, side * above]);
}

/** Whether a box is nearer to a vertex than to any of its children, whose name it would otherwise seem to be. */
function isNearest(v, { x, y }) {
  const distance = (vertex) => {
    const [vertexX, vertexY] = toScreen(points[vertex]);
    return Math.hypot(vertexX - x, vertexY - y);
  };
  for (let child = v + 1; child < ends[v]; child = ends[child]) if (distance(child) < distance(v)) return false;
  return true;
}

function nameBoxes(v, width, height) {
  if (data.layout === "coordinates") {
    const gaps = isHub(v) && spacing() >= MIN_SPACING.weights ? [20, 32] : [];
    const boxesAt = (gap) => boxesAround(toScreen(points[v]), headingOf(v), gap, width, height);
    return [...boxesAt(marks.has(v) ? 13 : 8), ...gaps.flatMap(boxesAt).filter((box) => isNearest(v, box))];
  }
  if (isLeaf(v)) return boxesAlong(v, [[LABEL_GAP, 0]], width, height);
  return boxesAlong(v, offsetsBeside(v, 1), width, height);
}

function weightBoxes(v, width, height) {
  if (data.layout !== "coordinates") return boxesAlong(v, offsetsBeside(v, -1), width, height);
  const gap = marks.has(v) ? 13 : 5;
  if (data.cuts_vertices) return boxesAround(toScreen(points[v]), headingOf(v), gap + 3, width, height);
  const [[x1, y1], [x2, y2]] = [branchStarts[v], points[v]].map(toScreen);
  return boxesAround([(x1 + x2) / 2, (y1 + y2) / 2], Math.atan2(x2 - x1, y1 - y2), gap, width, height);
}

/** The marks and texts of one frame. `focus` is the set of vertices that stand out, or null. */
class Labels {
  constructor(raster, focus) {
    this.raster = raster;
    this.focus = focus;
    this.elements = [];
    this.named = new Set();
    this.weighed = new Set();
  }

  /** Returns whether there was room. */
  addMark(v) {
    const [x, y] = toScreen(marks.get(v));
    const box = { x, y, width: MARK_SIZE, height: MARK_SIZE, angle: isRadial ? angles[v] : 0 };
    if (!this.raster.hasRoom(box, INKED)) return false;
    this.raster.take(box);
    const tooltip = `Cut, weight ${data.weights[v]}`;
    const mark = svgElement("g", { class: "cut", "data-element": v, transform: `translate(${x} ${y})` }, tooltip);
    mark.append(...$("#mark").cloneNode(true).children);
    this.elements.push(mark);
    return true;
  }

  /** A text that `isForced` may cover lines. */
  addText(v, { kind, text, size, colour, boxesOf, isBold = false, isForced }) {
    const boxes = boxesOf(v, textWidth(text, size, isBold), 1.12 * size);
    let box = boxes.find((box) => this.raster.hasRoom(box));
    if (isForced) box ??= boxes.find((box) => this.raster.hasRoom(box, INKED));
    if (!box) return false;
    this.raster.take(box);
    const element = svgElement("text", {
      class: kind,
      "data-vertex": v,
      transform: `translate(${box.x} ${box.y}) rotate(${(box.angle * 180) / Math.PI})`,
      y: 0.35 * size,
      fill: colour,
      "font-size": size,
      "font-weight": isBold ? "bold" : "normal",
      opacity: !this.focus || this.focus.has(v) ? 1 : 0.75,
    });
    element.textContent = text;
    const tooltip = kind === "name" ? names[v] : `Weight ${data.weights[v]}`;
    const group = svgElement("g", {}, tooltip);
    group.append(element);
    this.elements.push(group);
    return true;
  }

  addName(v, isForced = false) {
    if (!isNamed(v) || this.named.has(v)) return;
    const size = isLeaf(v) ? LEAF_FONT : INNER_FONT;
    // Most of many thousands of leaves have no room even for a first letter, and need not be measured.
    if (isCrowded() && !nameBoxes(v, 1, size).some((box) => this.raster.hasRoom(box, INKED))) return;
    const look = { kind: "name", text: labelOf(v), size, colour: colourOf(v), isBold: this.focus?.has(v) };
    if (this.addText(v, { ...look, boxesOf: nameBoxes, isForced })) this.named.add(v);
  }

  addWeight(v, isForced = false) {
    if (!data.shows_weights || !briefWeightOf(v) || this.weighed.has(v)) return;
    const look = {
      kind: "weight",
      text: briefWeightOf(v),
      size: WEIGHT_FONT,
      colour: marks.has(v) ? CUT_COLOUR : "#66707e",
    };
    if (this.addText(v, { ...look, boxesOf: weightBoxes, isForced })) this.weighed.add(v);
  }

  /** Cut elements without room for a mark are red dots on the canvas. */
  addMarks(cut, chosen) {
    const inView = cut.filter((v) => v !== chosen && this.raster.contains(...toScreen(marks.get(v))));
    const area = (view.width * view.height) / inView.length;
    const areDots = spacing() < MIN_SPACING.inner && area < MIN_AREA_OF_MARK;
    const dots = inView.filter((v) => areDots || !this.addMark(v)).map((v) => toScreen(marks.get(v)));
    const clear = dots.filter(([x, y]) => this.raster.at(x, y) !== TAKEN);
    const radius = area < 200 ? 0.9 : area < 1000 ? 1.4 : 2.4;
    for (const [x, y] of paintDots(clear, radius, () => CUT_COLOUR)) this.raster.addDot(x, y, radius);
  }
}

/** Leaves that stand side by side can be named however close they are: every so many then get a name. */
function canBeNamed(v) {
  if (spacing() >= (isLeaf(v) ? MIN_SPACING.leaves : MIN_SPACING.inner) || (parents[v] < 0 && runsRight)) return true;
  if (isRadial) return isLeaf(v) && !(fitted.lacksRoom && view.scaleX < 1.6 * fitted.scaleX);
  return isLeaf(v) && data.layout === "rows";
}

/** `chosen` is a vertex or null. Returns the elements, and whether a name is missing. */
function placeLabels(raster, inView, chosen, focus) {
  const labels = new Labels(raster, focus);
  if (chosen !== null) {
    if (marks.has(chosen)) labels.addMark(chosen);
    labels.addName(chosen, true);
    labels.addWeight(chosen, true);
  }
  labels.addMarks([...marks.keys()], chosen);

  const nameable = inView.filter(canBeNamed);
  const cut = nameable.filter((v) => marks.has(v));
  const showsWeights = spacing() >= MIN_SPACING.weights;
  for (const v of inView) if (focus?.has(v)) labels.addName(v, focus.size <= MAX_FORCED_NAMES);
  for (const v of cut) labels.addName(v);
  for (const v of cut) if (showsWeights) labels.addWeight(v);
  for (const v of nameable) if (isHub(v)) labels.addName(v);
  for (const v of nameable) if (isLeaf(v)) labels.addName(v);
  for (const v of nameable) if (!isLeaf(v)) labels.addName(v);
  // A weight without its name would be taken for one.
  for (const v of inView) if (showsWeights && (labels.named.has(v) || !isNamed(v))) labels.addWeight(v);
  return { elements: labels.elements, lacksNames: inView.some((v) => isNamed(v) && !labels.named.has(v)) };
}
