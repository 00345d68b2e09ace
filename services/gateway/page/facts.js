// The panel that says why a result was found, and what is known of an entity.

import { get } from "./api.js";
import { element, figures } from "./dom.js";

const panel = document.getElementById("why");
const VALUES_SHOWN = 8;
// By IRI: why each listed result was found.
export const explanations = new Map();
let shown, opener, change;

// `changeState` is given the parts of the state that differ after an action.
export const startPanel = (changeState) => (change = changeState);

export function toggleThing(iri, { currentTarget }) {
  if (!panel.contains(currentTarget)) opener = currentTarget;
  change({ thing: currentTarget.getAttribute("aria-pressed") === "true" ? "" : iri });
}

export const entityButton = (label, iri) => element("button", { class: "entity", title: iri, click: (event) => toggleThing(iri, event) }, element("bdi", {}, label));

// With no IRI, it closes the panel.
export async function showThing(iri) {
  const hadFocus = panel.contains(document.activeElement), own = (shown = {});
  for (const each of document.querySelectorAll("[aria-pressed]")) each.setAttribute("aria-pressed", each.dataset.iri === iri);
  if (!iri) {
    panel.hidden = true;
    if (hadFocus) (opener?.isConnected ? opener : document.getElementById("results")).focus();
    return;
  }
  const entity = await get("page/facts", { iri }).catch((error) => ({ error }));
  if (own !== shown) return;
  const title = element("h2", { tabindex: -1 }, element("bdi", {}, entity.label ?? iri), " ", element("small", {}, entity.kind));
  const facts = entity.error ? [element("small", {}, `Its facts could not be loaded: ${entity.error.message}`)] : [factList(entity), source(iri)];
  const isFocused = panel.contains(document.activeElement);
  panel.replaceChildren(element("button", { class: "close", "aria-label": "Close", click: () => change({ thing: "" }) }, "×"), title, explanations.get(iri)?.() ?? "", ...facts);
  panel.hidden = false;
  panel.scrollTop = 0;
  if (isFocused) title.focus();
  moveOffTheMarkers();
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

function factList({ groups, position }) {
  const where = position ? [{ name: "position", count: 1, values: [{ text: `${position.lat.toFixed(4)}, ${position.lon.toFixed(4)}` }] }] : [];
  return element("dl", {}, [...where, ...groups].flatMap((group) => [element("dt", {}, group.name), valueList(group)]));
}

function valueList(group, most = VALUES_SHOWN) {
  const { values, count, query } = group, listed = values.slice(0, most), rest = `${figures(count - listed.length)} more`;
  function unfold() {
    // Too many for the panel become the page's list.
    if (query && count > values.length) return change({ tab: "ask", query: "", find: JSON.stringify(query) }, { isNew: true });
    const whole = valueList(group, Infinity);
    list.replaceWith(whole);
    whole.focus();
  }
  const more = count > listed.length && (listed.length < values.length ? element("button", { class: "more", click: unfold }, rest) : rest);
  const items = listed.map(({ text, iri }) => (iri ? entityButton(text, iri) : element("bdi", {}, text)));
  const list = element("dd", { tabindex: -1 }, [...items, more].filter(Boolean).flatMap((item, row) => [row > 0 && ", ", item]));
  return list;
}

function source(iri) {
  const link = /^https?:\/\//i.test(iri) ? element("a", { href: iri, target: "_blank", rel: "noopener noreferrer" }, iri) : iri;
  return element("small", { class: "evidence" }, link);
}

addEventListener("keydown", ({ key }) => key === "Escape" && !panel.hidden && change({ thing: "" }));
