// One result: its row in a list, its marker, and its explanation.

import { distance, element } from "./dom.js";
import { explanations, toggleThing } from "./facts.js";
import { tree } from "./trees.js";

// `details` go under its name. The style `varied` has a numbered marker, and others a small one.
export function resultRow(result, style, map, kind, ...details) {
  const shared = { "aria-pressed": false, "data-iri": result.iri, click: (event) => toggleThing(result.iri, event) }, isNumbered = style !== "plain";
  const row = element(
    "button",
    { class: "place", "data-key": result.iri, ...shared },
    element("span", { class: "rank" }, result.rank),
    element("span", { class: "name" }, element("b", {}, result.label), " ", kind),
    element("small", {}, "distance_km" in result && distance(result.distance_km)),
    details,
  );
  const point = "lat" in result ? [result.lat, result.lon] : result.middle;
  const title = result.middle ? `${result.label}: the middle of its places` : result.label;
  // The list gives the keyboard the same choices.
  const marker = element("button", { class: `marker ${style} ${result.middle ? "middle" : ""}`, title, tabindex: -1, ...shared }, isNumbered && result.rank);
  if (point) map.add(point, marker, isNumbered && result.label.replace(/^(.{26}).{3,}$/su, "$1…"));
  if (result.shape) map.addShape(result.shape, style);
  if (result.matches?.length) explanations.set(result.iri, () => tree(result.matches));
  return element("li", {}, row);
}
