// Which pixels of the view are in use. Labels and marks are placed by it, so that they stay clear of what is there.
"use strict";
const FREE = 0;
/** A line or a dot. A mark may cover it. */
const INKED = 1;
/** A label or a mark. */
const TAKEN = 2;

/** A box has a centre `x`, `y`, a `width` and a `height`, and is turned by `angle`. */
class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.pixels = new Uint8Array(width * height);
  }

  contains(x, y) {
    return x >= 0 && y >= 0 && x < this.width && y < this.height;
  }

  /** What lies outside counts as taken, so that no label is cut off. */
  at(x, y) {
    return this.contains(x, y) ? this.pixels[(y | 0) * this.width + (x | 0)] : TAKEN;
  }

  raise(x, y, use) {
    if (this.at(x, y) < use) this.pixels[(y | 0) * this.width + (x | 0)] = use;
  }

  /** Two pixels wide, so that no row of samples slips through. */
  addLine(x1, y1, x2, y2) {
    const steps = Math.ceil(Math.max(Math.abs(x2 - x1), Math.abs(y2 - y1))) || 1;
    for (let step = 0; step <= steps; step++) {
      const x = x1 + ((x2 - x1) * step) / steps;
      const y = y1 + ((y2 - y1) * step) / steps;
      this.raise(x - 0.5, y - 0.5, INKED);
      this.raise(x + 0.5, y - 0.5, INKED);
      this.raise(x - 0.5, y + 0.5, INKED);
    }
  }

  addDot(x, y, radius) {
    sampleBox({ x, y, width: 1.6 * radius, height: 1.6 * radius }, 1, (x, y) => this.raise(x, y, INKED));
  }

  /** With a margin, which keeps neighbours apart. */
  take(box) {
    const grown = { ...box, width: box.width + 3, height: box.height + 1 };
    sampleBox(grown, box.angle ? 0.7 : 1, (x, y) => this.raise(x, y, TAKEN));
  }

  /** Whether nothing in a box is used more than `most`. */
  hasRoom(box, most = FREE) {
    return this.at(box.x, box.y) <= most && !sampleBox(box, 2, (x, y) => this.at(x, y) > most);
  }
}

/** Visits points all over a box and on its border, at most `step` apart, until `visit` returns true. */
function sampleBox({ x, y, width, height, angle = 0 }, step, visit) {
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const columns = Math.ceil(width / step);
  const rows = Math.ceil(height / step);
  for (let column = 0; column <= columns; column++) {
    const along = width * (column / columns - 0.5);
    for (let row = 0; row <= rows; row++) {
      const across = height * (row / rows - 0.5);
      if (visit(x + along * cos - across * sin, y + along * sin + across * cos)) return true;
    }
  }
  return false;
}
