// One result: its row in a list, its marker, and its explanation.

import { element, short } from "./dom.js";
import { closePanel, showFacts } from "./facts.js";
import { tree } from "./trees.js";

// `details` go under its name. The style `varied` has a numbered marker, and others a small one.
export function resultRow(result, style, map, kind, ...details) {
  const shared = { "aria-pressed": false, click: choose }, isNumbered = style !== "plain";
  const row = element(
    "button",
    { class: "place", ...shared },
    element("span", { class: "rank" }, result.rank),
    element("span", { class: "name" }, element("b", {}, result.label), " ", kind),
    element("small", {}, "distance_km" in result && distance(result.distance_km)),
    details,
  );
  // The list gives the keyboard the same choices.
  const marker = element("button", { class: `marker ${style}`, title: result.label, tabindex: -1, ...shared }, isNumbered && result.rank);
  if ("lat" in result) map.add([result.lat, result.lon], marker, isNumbered && result.label.replace(/^(.{26}).{3,}$/su, "$1…"));
  if (result.shape) map.addShape(result.shape, style);

  function choose() {
    const wasChosen = row.getAttribute("aria-pressed") === "true";
    closePanel();
    if (wasChosen) return;
    for (const each of [row, marker]) each.setAttribute("aria-pressed", true);
    showFacts(result.label, result.iri, tree(result.matches));
  }
  return element("li", {}, row);
}

const distance = (km) => (km < 1 ? `${Math.round(1000 * km)} m` : `${short(km)} km`);
