// All that fit, as dots that merge where they would overlap.

import { beside } from "./basemap.js";
import { element } from "./dom.js";

const CELL_PIXELS = 46;
const brief = (count) => count.toLocaleString("en", { notation: "compact", maximumSignificantDigits: count < 1000 ? 3 : 2 });

export class Clusters {
  #map; #layer; #spots = [];

  constructor(map) {
    map.createPane("clusters").style.zIndex = 450;
    this.#map = map;
    this.#layer = L.layerGroup().addTo(map);
  }

  // Each spot has a `lat`, a `lon` and a `count`.
  show(spots) {
    this.#spots = spots;
    this.draw();
  }

  draw() {
    const map = this.#map, view = map.getBounds().pad(0.2), cells = new Map();
    for (const { lat, lon, count } of this.#spots) {
      const point = L.latLng(beside(map.getCenter().lng, [lat, lon]));
      if (!view.contains(point)) continue;
      const key = String(map.project(point).divideBy(CELL_PIXELS).floor());
      (cells.get(key) ?? cells.set(key, []).get(key)).push({ point, count });
    }
    this.#layer.clearLayers();
    for (const members of cells.values()) this.#layer.addLayer(this.#marker(members));
  }

  #marker(members) {
    const sum = (read) => members.reduce((total, each) => total + each.count * read(each.point), 0), count = sum(() => 1);
    const centre = L.latLng(sum(({ lat }) => lat) / count, sum(({ lng }) => lng) / count);
    const zoom = () => this.#map.setView(centre, this.#map.getZoom() + 2);
    // The keyboard zooms the map itself.
    const dot = count > 1 ? element("button", { class: "cluster", tabindex: -1, title: `${count} fit here`, click: zoom }, brief(count)) : element("i", { class: "cluster" });
    dot.dataset.count = count;
    L.DomEvent.disableClickPropagation(dot);
    return L.marker(centre, { icon: L.divIcon({ className: "", html: dot, iconSize: [0, 0] }), pane: "clusters", keyboard: false });
  }
}
