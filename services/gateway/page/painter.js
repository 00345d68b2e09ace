// Paints what lies under the markers: tiles or the index's own places, range rings, and names.

import { short } from "./dom.js";
import { destination } from "./viewport.js";

const RING_POINTS = 180;
const TILES_KEPT = 200;
const TURN = 2 * Math.PI;

export class Painter {
  tileUrl = null;
  #tiles = new Map();

  constructor(canvas, view, repaint) {
    Object.assign(this, { canvas, view, repaint, pen: canvas.getContext("2d") });
  }

  paint({ backdrop, origin, radiusKm, markers }) {
    const { canvas, view, pen } = this;
    [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    if (this.tileUrl) this.#paintTiles();
    else this.#paintDots(backdrop.dots);
    const taken = markers.map(({ point }) => view.pixel(point)).map(([x, y]) => [x - 10, y - 9, x + 10, y + 9]);
    if (origin) this.#paintRings(origin, radiusKm, taken);
    for (const { point, name } of markers) if (name) this.#write(name, point, 16, "600 13px", "#1c2a31", taken);
    if (this.tileUrl) return;
    for (const [lat, lon, name] of backdrop.names) this.#write(name, [lat, lon], 5, "11px", "#6c7b83", taken);
  }

  #paintDots(dots) {
    const radius = dots.length > 1500 ? 1.1 : 2;
    this.pen.fillStyle = "#a9b8be";
    this.pen.beginPath();
    for (const [x, y] of dots.map((dot) => this.view.pixel(dot))) {
      this.pen.moveTo(x, y);
      this.pen.arc(x, y, radius, 0, TURN);
    }
    this.pen.fill();
  }

  #paintTiles() {
    if (this.#tiles.size > TILES_KEPT) this.#tiles.clear();
    for (const tile of this.view.tiles()) {
      const src = this.tileUrl.replace(/\{([zxy])\}/g, (_, axis) => tile[axis]);
      if (!this.#tiles.has(src)) this.#tiles.set(src, Object.assign(new Image(), { src, onload: this.repaint }));
      const image = this.#tiles.get(src);
      if (image.naturalWidth) this.pen.drawImage(image, tile.left, tile.top, tile.side + 0.5, tile.side + 0.5);
    }
  }

  #paintRings(origin, radiusKm, taken) {
    const { pen, view } = this;
    for (const share of radiusKm ? [0.25, 0.5, 1] : []) {
      pen.strokeStyle = share === 1 ? "#0b6e75aa" : "#0b6e7540";
      pen.beginPath();
      for (let step = 0, lastX = Infinity; step <= RING_POINTS; step++) {
        const [x, y] = view.pixel(destination(origin, share * radiusKm, (TURN * step) / RING_POINTS));
        // A ring that leaves one edge of the world comes back at the other.
        pen[Math.abs(x - lastX) > view.size / 2 ? "moveTo" : "lineTo"](x, y);
        lastX = x;
      }
      pen.stroke();
      this.#write(`${short(share * radiusKm)} km`, destination(origin, share * radiusKm, 0), 0, "11px", "#0b6e75", taken);
    }
    const [x, y] = view.pixel(origin);
    Object.assign(pen, { strokeStyle: "#c2410c", lineWidth: 2 });
    pen.stroke(new Path2D(`M${x - 20} ${y}h40M${x} ${y - 20}v40`));
  }

  // To the right of a point, or else its left, or not at all where both would cover something.
  #write(text, point, gap, font, colour, taken) {
    const { pen } = this, [x, y] = this.view.pixel(point);
    Object.assign(pen, { font: `${font} system-ui, sans-serif`, fillStyle: colour, strokeStyle: "#f6f8f8", lineWidth: 3, lineJoin: "round" });
    const { width } = pen.measureText(text);
    const isFree = (left) => left > 0 && left + width < this.view.width
      && taken.every(([l, t, r, b]) => left > r || left + width < l || y - 7 > b || y + 7 < t);
    const left = [x + gap, x - gap - width].find(isFree);
    if (left === undefined) return;
    taken.push([left, y - 7, left + width, y + 7]);
    pen.strokeText(text, left, y + 4);
    pen.fillText(text, left, y + 4);
    pen.lineWidth = 1;
  }
}
