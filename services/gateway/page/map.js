// The map: its markers, and how it is moved by mouse, touch and keyboard.

import { get } from "./api.js";
import { Painter } from "./painter.js";
import { destination, Viewport } from "./viewport.js";

const KEY_PANS = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] };
const KEY_ZOOMS = { "+": 1, "=": 1, "-": -1 };
const CLICK_PIXELS = 5;
const SETTLE_MS = 150;

export class PlaceMap {
  #scene = { backdrop: { dots: [], names: [] }, origin: null, radiusKm: 0, markers: [] };
  #view = new Viewport();
  #root; #painter; #frame; #timer; #request;

  // `pick` is given the point that was clicked.
  constructor(root, pick) {
    this.#root = root;
    this.#painter = new Painter(root.querySelector("canvas"), this.#view, () => this.#repaint());
    new ResizeObserver(() => this.#moved()).observe(root);
    this.#followPointer(pick);
    root.addEventListener("keydown", (event) => event.target === root && this.#followKey(event, pick));
    for (const button of root.querySelectorAll("[data-zoom]")) {
      button.addEventListener("click", () => this.#moved(() => this.#view.zoom(Number(button.dataset.zoom))));
    }
  }

  async start() {
    const [options, everything] = await Promise.all([get("page/options"), get("page/backdrop")]);
    this.#painter.tileUrl = options.tile_url;
    this.#root.querySelector(".credit").textContent = options.tile_credit;
    const middle = (axis) => everything.dots.map((dot) => dot[axis]).sort((a, b) => a - b)[everything.dots.length >> 1];
    const isUnused = everything.dots.length && !this.#scene.origin;
    this.#moved(() => isUnused && this.#view.frame([middle(0), middle(1)], everything.dots));
  }

  clear() {
    Object.assign(this.#scene, { markers: [], radiusKm: 0 });
    this.#root.querySelector(".markers").replaceChildren();
    this.#repaint();
  }

  add(marker) {
    this.#scene.markers.push(marker);
    this.#root.querySelector(".markers").append(marker.button);
    marker.button.hidden = true;
    this.#repaint();
  }

  centre(origin, radiusKm) {
    Object.assign(this.#scene, { origin, radiusKm });
    const found = this.#scene.markers.map(({ point }) => point);
    const ringKm = (radiusKm || 100) / (found.length ? 2 : 1);
    const ring = [0, 1, 2, 3].map((quarter) => destination(origin, ringKm, (quarter * Math.PI) / 2));
    this.#moved(() => this.#view.frame(origin, [...ring, ...found]));
  }

  #followPointer(pick) {
    const canvas = this.#painter.canvas;
    let last = null, travelled = 0;
    canvas.addEventListener("pointerdown", (event) => {
      if (!event.isPrimary || event.button) return;
      [last, travelled] = [event, 0];
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (last?.pointerId !== event.pointerId) return;
      const [dx, dy] = [last.clientX - event.clientX, last.clientY - event.clientY];
      [last, travelled] = [event, travelled + Math.hypot(dx, dy)];
      this.#moved(() => this.#view.pan(dx, dy));
    });
    canvas.addEventListener("pointerup", (event) => {
      if (last && travelled < CLICK_PIXELS) pick(this.#view.point(event.offsetX, event.offsetY));
    });
    canvas.addEventListener("lostpointercapture", () => (last = null));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#moved(() => this.#view.zoom(-event.deltaY / 300, event.offsetX, event.offsetY));
    });
  }

  #followKey(event, pick) {
    const view = this.#view;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_PANS) this.#moved(() => view.pan(...KEY_PANS[event.key]));
    else if (event.key in KEY_ZOOMS) this.#moved(() => view.zoom(KEY_ZOOMS[event.key]));
    else if (event.key === "Enter") pick(view.point(view.width / 2, view.height / 2));
    else return;
    event.preventDefault();
  }

  #moved(move) {
    if (!this.#root.clientWidth) return;
    Object.assign(this.#view, { width: this.#root.clientWidth, height: this.#root.clientHeight });
    move?.();
    this.#repaint();
    clearTimeout(this.#timer);
    // The backdrop is decoration: without an answer the last one stays.
    if (!this.#painter.tileUrl) this.#timer = setTimeout(() => this.#loadBackdrop().catch(() => {}), SETTLE_MS);
  }

  async #loadBackdrop() {
    this.#request?.abort();
    this.#request = new AbortController();
    this.#scene.backdrop = await get("page/backdrop", { box: this.#view.box() }, this.#request.signal);
    this.#repaint();
  }

  #repaint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      this.#painter.paint(this.#scene);
      for (const { point, button } of this.#scene.markers) {
        const [x, y] = this.#view.pixel(point);
        Object.assign(button.style, { left: `${x}px`, top: `${y}px` });
        button.hidden = false;
      }
    });
  }
}
