// What lies under the markers: land and water from the server's own data, and the index's places.

import { get } from "./api.js";
import { element } from "./dom.js";

const RETRY_MS = 1000, TILE = 256, EXTENT = 1024, SEA = "#cfe2ea", LAND = "#f6f4ee";
const STYLES = {
  land: { fillStyle: LAND },
  lakes: { fillStyle: SEA },
  islands: { fillStyle: LAND },
  rivers: { strokeStyle: "#b3d2df", lineWidth: 4 },
  borders: { strokeStyle: "#bdb3b9", lineWidth: 4 },
};

export const Land = L.GridLayer.extend({
  options: { attribution: "Coasts: GSHHG", zIndex: 1 },
  createTile({ z, x, y }, done) {
    const side = Math.round(TILE * devicePixelRatio), canvas = element("canvas", { width: side, height: side });
    const draw = (paths) => {
      const pen = canvas.getContext("2d");
      pen.scale(side / EXTENT, side / EXTENT);
      for (const [layer, path] of Object.entries(paths)) {
        Object.assign(pen, { lineJoin: "round" }, STYLES[layer]);
        if (STYLES[layer].fillStyle) pen.fill(new Path2D(path), "evenodd");
        else pen.stroke(new Path2D(path));
      }
    };
    // A tile that the server was too busy for would otherwise stay sea.
    const load = (tries) => get("page/basemap", { z, x, y }).catch((error) => {
      if (!tries) throw error;
      return new Promise((resolve) => setTimeout(resolve, RETRY_MS)).then(() => load(tries - 1));
    });
    load(3).then(draw).then(() => done(null, canvas), done);
    return canvas;
  },
});

export class Backdrop {
  #map; #dots; #names; #request; #named = [];

  constructor(map) {
    map.createPane("backdrop").style.zIndex = 250;
    this.#map = map;
    this.#dots = L.layerGroup().addTo(map);
    this.#names = L.layerGroup().addTo(map);
    this.renderer = L.canvas({ pane: "backdrop" });
  }

  // `taken` gives the boxes, in pixels, that no name may cover.
  async load(taken) {
    this.#request?.abort();
    const { signal } = (this.#request = new AbortController()), view = this.#map.getBounds();
    const box = [view.getSouth(), view.getWest(), view.getNorth(), view.getEast()].join();
    // A failure is left for the search itself to report.
    const found = await get("page/backdrop", { box }, signal).catch(() => null);
    if (!found) return;
    const style = { renderer: this.renderer, radius: found.dots.length > 1000 ? 1 : 2, stroke: false, fillColor: "#8a8577", fillOpacity: 0.45, interactive: false };
    this.#dots.clearLayers();
    for (const dot of found.dots) this.#dots.addLayer(L.circleMarker(nearCentre(this.#map, dot), style));
    this.#named = found.names;
    this.placeNames(taken());
  }

  placeNames(taken) {
    this.#names.clearLayers();
    for (const [lat, lon, name] of this.#named) {
      const point = nearCentre(this.#map, [lat, lon]), { x, y } = this.#map.latLngToContainerPoint(point);
      const box = L.bounds([x - 3.2 * name.length - 14, y - 12], [x + 3.2 * name.length + 14, y + 24]);
      if (taken.some((other) => other.intersects(box))) continue;
      taken.push(box);
      const icon = L.divIcon({ className: "town", html: element("span", {}, name), iconSize: [0, 0] });
      this.#names.addLayer(L.marker(point, { icon, pane: "backdrop", interactive: false, keyboard: false }));
    }
  }
}

// The copy of a point that is nearest to a longitude, since the world repeats.
export const beside = (longitude, [lat, lon]) => [lat, lon + 360 * Math.round((longitude - lon) / 360)];
const nearCentre = (map, point) => beside(map.getCenter().lng, point);
