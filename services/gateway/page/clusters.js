// All that fit, as dots that merge where they would overlap.

import { beside } from "./basemap.js";
import { element } from "./dom.js";

const CELL_PIXELS = 46, TIGHT_METRES = 10;
const brief = (count) => count.toLocaleString("en", { notation: "compact", maximumSignificantDigits: count < 1000 ? 3 : 2 });

export class Clusters {
  #map; #layer; #pick; #spots = [];

  // `pick` is given the bounds of a cluster that no zoom would take apart.
  constructor(map, pick) {
    this.#pick = pick;
    map.createPane("clusters").style.zIndex = 450;
    this.#map = map;
    this.#layer = L.layerGroup().addTo(map);
  }

  // Each spot has a `lat`, a `lon`, a `count`, and its `south`, `west`, `north` and `east`.
  show(spots) {
    this.#spots = spots;
    this.draw();
  }

  draw() {
    const map = this.#map, view = map.getBounds().pad(0.2), cells = new Map();
    for (const spot of this.#spots) {
      const { lat, lon } = spot;
      const point = L.latLng(beside(map.getCenter().lng, [lat, lon]));
      if (!view.contains(point)) continue;
      const key = String(map.project(point).divideBy(CELL_PIXELS).floor());
      (cells.get(key) ?? cells.set(key, []).get(key)).push({ ...spot, point });
    }
    this.#layer.clearLayers();
    for (const members of cells.values()) this.#layer.addLayer(this.#marker(members));
  }

  #marker(members) {
    const sum = (read) => members.reduce((total, each) => total + each.count * read(each.point), 0), count = sum(() => 1);
    const centre = L.latLng(sum(({ lat }) => lat) / count, sum(({ lng }) => lng) / count);
    const side = (name, extreme) => extreme(...members.map((each) => each[name]));
    const bounds = [side("south", Math.min), side("west", Math.min), side("north", Math.max), side("east", Math.max)];
    const isTight = members.length === 1 || centre.toBounds(TIGHT_METRES).contains([bounds.slice(0, 2), bounds.slice(2)]);
    const click = () => (isTight || this.#map.getZoom() >= this.#map.getMaxZoom() ? this.#pick(bounds) : this.#map.setView(centre, this.#map.getZoom() + 2));
    // The keyboard zooms the map itself, and has the list.
    const dot = element("button", { class: `cluster ${count > 1 ? "" : "single"}`, tabindex: -1, title: `${count} ${count > 1 ? "fit" : "fits"} here`, click }, count > 1 && brief(count));
    dot.dataset.count = count;
    L.DomEvent.disableClickPropagation(dot);
    return L.marker(centre, { icon: L.divIcon({ className: "", html: dot, iconSize: [0, 0] }), pane: "clusters", keyboard: false });
  }
}
