// The map: where it looks, its markers, and the ways to search from it.

import { get } from "./api.js";
import { Backdrop, beside, Land } from "./basemap.js";
import { Clusters } from "./clusters.js";
import { element } from "./dom.js";

const MARKER_PIXELS = 27, CLICK_MS = 250, GOLDEN_ANGLE = 2.4, CLOSE_ZOOM = 6;
const ASKED = { interactive: false, color: "#c2410c", weight: 2 }, OUTLINE = { ...ASKED, weight: 1.5, dashArray: "4 4", fill: false, className: "asked" };
const [area, streets] = ["area", "streets"].map((id) => document.getElementById(id));

export class PlaceMap {
  #map; #backdrop; #layer; #clusters; #markers = []; #shapes = []; #data; #isFraming = false; #isStarted = false; #isAimed = false;

  // `pickPoint` is given [lat, lon]; `pickArea` the box in view, its centre and its radius; `pickSpot` the bounds
  // of a cluster; and `move` a view that the user chose, as `look` takes it.
  constructor(root, { pickPoint, pickArea, pickSpot, move }) {
    const map = (this.#map = L.map(root, { minZoom: 1, maxZoom: 18, zoomControl: false }).setView([20, 0], 2, { animate: false }));
    L.control.zoom({ position: "topright" }).addTo(map);
    L.control.scale({ imperial: false }).addTo(map);
    map.attributionControl.setPrefix("Leaflet");
    this.#backdrop = new Backdrop(map);
    this.#layer = L.layerGroup().addTo(map);
    this.#clusters = new Clusters(map, pickSpot);
    let click;
    const pick = (point) => pickPoint([point.lat, point.wrap().lng]);
    // A double click zooms, and must not search as well.
    map.on("click", ({ latlng }) => (clearTimeout(click), (click = setTimeout(() => pick(latlng), CLICK_MS))));
    map.on("dblclick", () => clearTimeout(click));
    map.on("keydown", ({ originalEvent: { key, target } }) => key === "Enter" && target === root && pick(map.getCenter()));
    map.on("moveend", () => {
      const { lat, lng } = map.getCenter();
      if (!this.#isFraming) move(`${lat.toFixed(5)},${lng.toFixed(5)},${map.getZoom()}`);
      this.#moved();
    });
    area.addEventListener("click", () => pickArea(this.#view()));
    new ResizeObserver(() => this.#quietly(() => map.invalidateSize({ animate: false }))).observe(root);
  }

  async start() {
    const [options, { dots }] = await Promise.all([get("page/options"), get("page/backdrop")]);
    if (this.#isStarted) return;
    this.#isStarted = true;
    // Leaflet takes a credit as markup.
    const attribution = (
      options.tile_credit_url
        ? element("a", { href: options.tile_credit_url, target: "_blank", rel: "noopener" }, options.tile_credit)
        : element("span", {}, options.tile_credit)
    ).outerHTML;
    const tiles = L.tileLayer(options.tile_url, { attribution, zIndex: 2, maxZoom: 18 });
    streets.querySelector("small").textContent = `from ${options.tile_url.split("/")[2]}`;
    streets.querySelector("input").checked = false;
    streets.addEventListener("change", ({ target: { checked } }) => {
      this.#map[checked ? "addLayer" : "removeLayer"](tiles);
      this.#map.getPane("backdrop").hidden = checked;
    });
    this.#data = mostOf(dots);
    if (!this.#layer.getLayers().length && !this.#isAimed) this.showData();
    new Land().addTo(this.#map);
    this.#moved(true);
  }

  showData() {
    if (this.#data) this.#fit(this.#data, 0);
  }

  look(view) {
    const [lat, lon, zoom] = view.split(",").map(Number);
    if (!Number.isFinite(lat + lon + zoom)) return;
    this.#isAimed = true;
    this.#quietly(() => this.#map.setView([lat, lon], zoom, { animate: false }));
    area.hidden = false;
  }

  // The centre, once the map is close enough for that to say what is wanted.
  focus() {
    const centre = this.#map.getCenter().wrap();
    return this.#map.getZoom() >= CLOSE_ZOOM ? `${Math.max(-90, Math.min(90, centre.lat)).toFixed(4)},${centre.lng.toFixed(4)}` : "";
  }

  clear() {
    this.#markers = [];
    this.#shapes = [];
    this.#clusters.show([]);
    this.#layer.clearLayers();
    area.hidden = true;
  }

  add(point, button, name) {
    const pin = element("div", { class: "pin" }, element("i"), button, name && element("span", {}, name));
    // Otherwise the map would take the click too, and search there.
    L.DomEvent.disableClickPropagation(pin);
    const marker = L.marker(point, { icon: L.divIcon({ className: "", html: pin, iconSize: [0, 0] }), keyboard: false });
    this.#markers.push({ marker: marker.addTo(this.#layer), pin, name });
  }

  addShape(geoJson, style) {
    this.#shapes.push([geoJson, { interactive: false, color: style === "varied" ? "#0b6e75" : "#77858d", weight: 2, fillOpacity: 0.15, className: "shape" }]);
  }

  // Shows the answer, and what was asked for. With a `box` the map stays where the user put it, if that shows it.
  frame(origin, { radiusKm = 0, box = null, areas = [], clusters = [], isNarrowed = false, isBound = false } = {}) {
    const first = origin ?? this.#markers[0]?.marker.getLatLng() ?? clusters[0];
    const longitude = box || !first ? this.#map.getCenter().lng : first.lon ?? first.lng;
    const points = this.#markers.map(({ marker }) => {
      const { lat, lng } = marker.getLatLng();
      return marker.setLatLng(beside(longitude, [lat, lng])).getLatLng();
    });
    const corners = (bounds) => [bounds.getNorthWest(), bounds.getSouthEast()];
    const outlines = [...new Set([...areas, origin?.shape])].filter(Boolean).map((area) => this.#draw(area, OUTLINE, longitude));
    const shapes = this.#shapes.map(([geoJson, style]) => this.#draw(geoJson, style, longitude));
    // With a place and no radius, all that fit may lie anywhere, and the nearest are what was asked for.
    if (!origin) points.push(...[...outlines, ...shapes].flatMap(corners));
    if (!origin || radiusKm) points.push(...clusters.map(({ lat, lon }) => beside(longitude, [lat, lon])));
    if (box) L.rectangle([beside(longitude, box), beside(longitude, box.slice(2))], OUTLINE).addTo(this.#layer);
    if (origin && !box) {
      const centre = L.latLng(origin.lat, origin.lon);
      L.circleMarker(centre, { ...ASKED, radius: 6, fillColor: "#fff", fillOpacity: 1 }).addTo(this.#layer);
      // A radius is measured from the shape, if there is one, and then is no circle.
      const style = { ...OUTLINE, className: "asked radius" };
      if (origin.reach) this.#draw(origin.reach, style, longitude);
      else if (radiusKm) L.circle(centre, { ...style, radius: 1000 * radiusKm }).addTo(this.#layer);
      if (!isNarrowed) points.push(...corners(centre.toBounds(points.length ? 400 : 2000 * (radiusKm || 50))));
      // A radius that was asked for is shown whole.
      if (!isNarrowed && radiusKm && isBound) points.push(...corners(this.#layer.getLayers().at(-1).getBounds()));
    }
    this.#clusters.show(clusters);
    const asked = box && L.latLngBounds(beside(longitude, box), beside(longitude, box.slice(2)));
    if (box && this.#map.getBounds().pad(0.05).contains(asked) && asked.pad(0.3).contains(this.#map.getBounds())) this.#moved(true);
    else if (box) this.#fit(asked, 0);
    else if (points.length) this.#fit(L.latLngBounds(points), 44, origin || points.length > 1 ? 17 : 7);
  }

  // In the copy of the world that is nearest to a longitude. Returns its bounds.
  #draw(geoJson, style, longitude) {
    let shift;
    const coordsToLatLng = ([lon, lat]) => L.latLng(lat, lon + (shift ??= beside(longitude, [lat, lon])[1] - lon));
    const pointToLayer = (_, point) => L.circleMarker(point, { ...style, radius: 3 });
    return L.geoJSON(JSON.parse(geoJson), { ...style, style, coordsToLatLng, pointToLayer }).addTo(this.#layer).getBounds();
  }

  #fit(bounds, padding, maxZoom = 17) {
    this.#quietly(() => this.#map.invalidateSize({ animate: false }).fitBounds(bounds, { padding: [padding, padding], maxZoom, animate: false }));
  }

  #quietly(move) {
    this.#isFraming = true;
    move();
    this.#isFraming = false;
  }

  #moved(isOurs = this.#isFraming) {
    if (!isOurs) area.hidden = false;
    this.#clusters.draw();
    this.#backdrop.placeNames(this.#spreadMarkers());
    if (this.#isStarted) this.#backdrop.load(() => this.#spreadMarkers());
  }

  // A marker that would cover another moves aside, on a line to its place. Returns the boxes that they take.
  #spreadMarkers() {
    const spots = [];
    for (const { marker, pin } of this.#markers) {
      const home = this.#map.latLngToContainerPoint(marker.getLatLng());
      let length = 0, angle = 0, spot = home;
      for (let step = 1; spots.some((other) => other.distanceTo(spot) < MARKER_PIXELS); step++) {
        [length, angle] = [8 * Math.sqrt(step), step * GOLDEN_ANGLE];
        spot = home.add([length * Math.cos(angle), length * Math.sin(angle)]);
      }
      spots.push(spot);
      const shift = { x: `${spot.x - home.x}px`, y: `${spot.y - home.y}px`, length: `${length}px`, angle: `${angle}rad` };
      for (const [name, value] of Object.entries(shift)) pin.style.setProperty(`--${name}`, value);
    }
    const taken = spots.map((spot) => L.bounds(spot.subtract([12, 12]), spot.add([12, 12])));
    this.#markers.forEach(({ pin, name }, row) => {
      if (!name) return;
      const box = L.bounds(spots[row].add([15, -8]), spots[row].add([17 + 7 * name.length, 8]));
      pin.lastChild.hidden = taken.some((other) => other.intersects(box));
      if (!pin.lastChild.hidden) taken.push(box);
    });
    return taken;
  }

  #view() {
    const bounds = this.#map.getBounds(), centre = bounds.getCenter();
    const [west, east] = bounds.getEast() - bounds.getWest() >= 360 ? [-180, 180] : [bounds.getSouthWest().wrap().lng, bounds.getNorthEast().wrap().lng];
    return {
      box: [Math.max(bounds.getSouth(), -90), west, Math.min(bounds.getNorth(), 90), east],
      centre: [centre.lat, centre.wrap().lng],
      radiusKm: centre.distanceTo(bounds.getNorthEast()) / 1000,
    };
  }
}

// The box around all but the outermost points, which would leave the rest in a corner.
function mostOf(points) {
  if (!points.length) return null;
  const cut = Math.floor(points.length / 20);
  const [lats, lons] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b));
  return L.latLngBounds([lats[cut], lons[cut]], [lats.at(-1 - cut), lons.at(-1 - cut)]).pad(0.1);
}
