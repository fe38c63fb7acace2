// The tree, its cut and its pairs. A vertex is its place in a preorder, so the subtree of v is v up to ends[v].
"use strict";
const $ = (selector) => document.querySelector(selector);
const data = JSON.parse($("#data").textContent);
const { names, parents, points, pieces } = data;
const vertices = names.map((_, v) => v);
const CUT_COLOUR = "#dc2626";

const ends = vertices.map((v) => v + 1);
const lastChildren = vertices.map(() => -1);
const leafCounts = vertices.map(() => 0);
const childCounts = vertices.map(() => 0);
for (let v = names.length - 1; v >= 0; v--) {
  leafCounts[v] ||= 1;
  const parent = parents[v];
  if (parent < 0) continue;
  ends[parent] = Math.max(ends[parent], ends[v]);
  lastChildren[parent] = Math.max(lastChildren[parent], v);
  leafCounts[parent] += leafCounts[v];
  childCounts[parent]++;
}

/** Where the mark is, by cut vertex or by the lower end of a cut edge. */
const marks = new Map(data.cut.map(({ vertex, mark }) => [vertex, mark]));

const isLeaf = (v) => ends[v] === v + 1;
const isBelow = (v, top) => top <= v && v < ends[top];
const labelOf = (v) => data.labels[v] ?? names[v];
const isNamed = (v) => labelOf(v) !== "";
const briefWeightOf = (v) => data.brief_weights[v] ?? data.weights[v];
const colourOfPiece = (piece) => data.palette[data.colours[piece]];
const colourOf = (v) => (pieces[v] === null ? CUT_COLOUR : colourOfPiece(pieces[v]));
const membersOf = (piece) => vertices.filter((v) => pieces[v] === piece);
const pairAt = (index) => [data.pairs[2 * index], data.pairs[2 * index + 1]];

/** The indices of the pairs whose paths hold the vertex `top` or, if edges are cut, the edge above it. */
function pairsThrough(top) {
  let root = top;
  while (parents[root] >= 0) root = parents[root];
  const branches = new Int32Array(names.length).fill(-1);
  for (let child = top + 1; child < ends[top]; child = ends[child]) branches.fill(child, child, ends[child]);

  const found = [];
  for (let index = 0; 2 * index < data.pairs.length; index++) {
    const [s, t] = pairAt(index);
    const leavesSubtree = isBelow(s, top) !== isBelow(t, top) && isBelow(s, root) && isBelow(t, root);
    const turnsAtTop = isBelow(s, top) && isBelow(t, top) && (s === top || branches[s] !== branches[t]);
    if (leavesSubtree || (data.cuts_vertices && turnsAtTop)) found.push(index);
  }
  return found;
}

/** The edges, by their lower ends, on the paths from some vertices to `via`. */
function pathsTo(via, starts) {
  const edges = new Set();
  let highest = via;
  for (let v of starts) {
    while (!edges.has(v) && !isBelow(via, v)) {
      edges.add(v);
      v = parents[v];
    }
    if (isBelow(via, v)) highest = Math.min(highest, v);
  }
  for (let v = via; v !== highest; v = parents[v]) edges.add(v);
  return [...edges];
}

/** Letters that Unicode does not take apart into a plain letter and an accent. */
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i", ς: "σ", _: " " };

/** What a search compares: no letter case and no accents. */
function fold(text) {
  const bare = text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{Mn}/gu, "");
  return bare.replace(/[ßæœøłđðþıς_]/g, (letter) => PLAIN_LETTERS[letter]);
}

let foldedNames = null;

/** The vertices whose names hold a text: those that are the text first. */
function search(text) {
  foldedNames ??= names.map(fold);
  const wanted = fold(text);
  const rank = (v) => (names[v] === text ? 0 : foldedNames[v] === wanted ? 1 : 2);
  return vertices.filter((v) => foldedNames[v].includes(wanted)).sort((a, b) => rank(a) - rank(b));
}
