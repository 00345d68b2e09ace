// The panel that says why a result was found, and what is known of an entity.

import { get } from "./api.js";
import { element } from "./dom.js";

const panel = document.getElementById("why");
const VALUES_SHOWN = 8;
let shown;

export const entityButton = (label, iri) =>
  element("button", { class: "entity", title: iri, click: () => showFacts(label, iri) }, element("bdi", {}, label));

export function closePanel() {
  panel.hidden = true;
  for (const each of document.querySelectorAll("[aria-pressed]")) each.setAttribute("aria-pressed", false);
}

// `explanation` stands above the facts.
export async function showFacts(label, iri, ...explanation) {
  const facts = element("div", {}, element("small", {}, "Loading…")), kind = element("small");
  const own = (shown = facts);
  panel.hidden = false;
  panel.replaceChildren(
    element("button", { class: "close", "aria-label": "Close", click: closePanel }, "×"),
    element("h2", {}, element("bdi", {}, label), " ", kind),
    ...explanation,
    facts,
  );
  panel.scrollTop = 0;
  moveOffTheMarkers();
  try {
    const entity = await get("v1/entity", { iri, max_facts: 200 });
    if (own !== shown) return;
    kind.textContent = entity.kind;
    facts.replaceChildren(factList(entity), source(entity));
    moveOffTheMarkers();
  } catch (error) {
    facts.replaceChildren(element("small", {}, `Its facts could not be loaded: ${error.message}`));
  }
}

function moveOffTheMarkers() {
  const markers = [...document.querySelectorAll(".marker")].map((marker) => marker.getBoundingClientRect());
  const covered = (corner) => {
    panel.dataset.corner = corner;
    const { left, right, top, bottom } = panel.getBoundingClientRect();
    return markers.filter((box) => box.right > left && box.left < right && box.bottom > top && box.top < bottom).length;
  };
  panel.dataset.corner = ["south-east", "south-west", "north-east", "north-west"].sort((a, b) => covered(a) - covered(b))[0];
}

function factList({ literals, links_out, links_in, position }) {
  const rows = new Map(position ? [["position", [`${position.lat.toFixed(4)}, ${position.lon.toFixed(4)}`]]] : []);
  const add = (name, value) => rows.set(name, [...(rows.get(name) ?? []), value]);
  for (const fact of links_out) add(fact.predicate_label, entityButton(fact.label, fact.value));
  for (const fact of literals) add(fact.predicate_label, element("bdi", {}, fact.value));
  for (const fact of links_in) add(`← ${fact.predicate_label}`, entityButton(fact.label, fact.value));
  return element("dl", {}, [...rows].flatMap(([name, values]) => [element("dt", {}, name), valueList(values)]));
}

function valueList(values, count = VALUES_SHOWN) {
  const more = values.length > count && element("button", { class: "more", click: () => list.replaceWith(valueList(values, Infinity)) }, `${values.length - count} more`);
  const list = element("dd", {}, [...values.slice(0, count), more].filter(Boolean).flatMap((value, row) => [row > 0 && ", ", value]));
  return list;
}

function source({ iri, truncated }) {
  const link = /^https?:\/\//i.test(iri) ? element("a", { href: iri, target: "_blank", rel: "noopener noreferrer" }, iri) : iri;
  return element("small", { class: "evidence" }, truncated && "It has more facts than these. ", link);
}

addEventListener("keydown", ({ key }) => key === "Escape" && closePanel());
