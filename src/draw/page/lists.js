// The words beside the picture. Users' text only ever becomes text nodes.
"use strict";
const ROWS_AT_ONCE = 200;

const number = (count) => count.toLocaleString("en-US");
const plural = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;

/** An element with these children: strings or other elements. */
function html(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

const button = (onclick, ...children) => Object.assign(html("button", ...children), { onclick });

/** A name keeps its own direction of writing, and does not reorder what stands beside it. */
const nameOf = (v) => html("bdi", names[v]);

/** A cut vertex, or the edge above a vertex. */
const elementName = (v) => (data.cuts_vertices ? [nameOf(v)] : [nameOf(parents[v]), " - ", nameOf(v)]);

/** Where a vertex without a name is, by two leaves below it. */
function whereabouts(v) {
  if (isNamed(v)) return [];
  let first = v;
  while (!isLeaf(first)) first++;
  const last = ends[v] - 1;
  const place =
    first === last ? ["on the way to ", nameOf(first)] : ["where ", nameOf(first), " and ", nameOf(last), " meet"];
  return [nameOf(v), " is ", ...place];
}

function swatch(colour) {
  const dot = Object.assign(html("i"), { className: "swatch" });
  dot.style.background = colour;
  return dot;
}

/** Pieces are numbered from 1, as `treecut solve --pieces` numbers them. */
const pieceName = (piece) => (piece === null ? "cut" : `piece ${piece + 1}`);

/** A row has a name, perhaps something at its right, and perhaps a line below. */
function row(name, aside = [], below = []) {
  const cells = [html("span", ...name)];
  if (aside.length) cells.push(html("b", ...aside));
  if (below.length) cells.push(html("small", ...below));
  return cells;
}

const elementRow = (v) => row(elementName(v), [data.weights[v]], whereabouts(v));
const matchRow = (v) => row([nameOf(v)], [swatch(colourOf(v)), pieceName(pieces[v])], whereabouts(v));
const memberRow = (v) => row([nameOf(v)], [], whereabouts(v));

function pairRow(index) {
  const [s, t] = pairAt(index);
  return row([nameOf(s), " and ", nameOf(t)]);
}

/** Shows a section with a heading and a button for each item, some at a time. */
function fillList(section, heading, items, rowOf, choose) {
  section.hidden = false;
  section.querySelector("h2").replaceChildren(...heading);
  const list = section.querySelector("ul");
  list.replaceChildren();
  list.scrollTop = 0;
  const addFrom = (start) => {
    const end = start + ROWS_AT_ONCE;
    for (const item of items.slice(start, end)) {
      const choice = button(() => choose(item), ...rowOf(item));
      choice.dataset.item = item;
      list.append(html("li", choice));
    }
    if (end >= items.length) return;
    const showMore = () => {
      list.lastChild.remove();
      addFrom(end);
    };
    list.append(html("li", button(showMore, `Show more (${number(items.length - end)} left)`)));
  };
  addFrom(0);
}

/** Marks the row of an item, or of none. */
function markRow(section, item) {
  section.querySelector("[aria-current]")?.removeAttribute("aria-current");
  section.querySelector(`[data-item="${item}"]`)?.setAttribute("aria-current", "true");
}

/** The box about what is chosen. */
function describe(heading, facts, buttons) {
  $("#chosen").hidden = false;
  $("#chosen h2").replaceChildren(...heading);
  $("#chosen p").replaceChildren(...facts);
  $("#chosen nav").replaceChildren(...buttons);
}
