// The values of the answer's properties, with counts, to narrow it by.

import { element, figures } from "./dom.js";
import { packed, unpacked } from "./state.js";

const VALUES_SHOWN = 5;
const unfolded = new Set();
let isOpen = matchMedia("(min-width: 1200px)").matches;

export function facetsOf({ facets }, state, change) {
  const picks = unpacked(state, "picks", {});
  const boxes = facets.filter((facet) => facet.values.length).map((facet) => {
    const { [facet.expression]: own, ...others } = picks;
    const pick = (value) => change({ picks: packed(Object.keys(value).length ? { ...picks, [facet.expression]: value } : others) });
    const legend = element("legend", {}, facet.title, facet.unit && ` (${facet.unit})`);
    return element("fieldset", {}, legend, facet.is_range ? range(facet, own ?? {}, pick) : values(facet, Array.isArray(own) ? own : [], pick));
  });
  const toggle = ({ target }) => (isOpen = target.open);
  const box = element("details", { toggle }, element("summary", { "data-key": "facets" }, "Narrow down"), boxes);
  return boxes.length ? [Object.assign(box, { open: isOpen })] : [];
}

function values(facet, picked, pick) {
  const rows = facet.values.map(({ value, label, count }, place) => {
    const checked = picked.includes(value), change = () => pick(checked ? picked.filter((each) => each !== value) : [...picked, value]);
    const box = element("input", { type: "checkbox", "data-key": `${facet.name} ${value}`, change });
    const row = element("label", {}, Object.assign(box, { checked }), element("bdi", {}, label), " ", element("small", {}, figures(count)));
    return Object.assign(row, { hidden: place >= VALUES_SHOWN && !checked && !unfolded.has(facet.name) });
  });
  const cut = facet.more && Object.assign(element("small", {}, "These are the commonest."), { hidden: !unfolded.has(facet.name) });
  function unfold({ target }) {
    const first = rows.find((row) => row.hidden);
    unfolded.add(facet.name);
    for (const each of [...rows, cut].filter(Boolean)) each.hidden = false;
    first.control.focus();
    target.remove();
  }
  return [...rows, cut, rows.some((row) => row.hidden) && element("button", { class: "more", click: unfold }, "More values")];
}

function range(facet, picked, pick) {
  const end = (name, limit) => {
    function change({ target: { value } }) {
      const { [name]: _, ...other } = picked;
      pick(value.trim() ? { ...other, [name]: facet.type === "number" ? Number(value) : value.trim() } : other);
    }
    const kind = facet.type === "number" ? { type: "number", step: "any" } : {};
    return element("input", { ...kind, "aria-label": `${facet.title} ${name}`, placeholder: facet.is_bounded ? "" : limit ?? "", value: picked[name] ?? "", change });
  };
  return element("div", { class: "range" }, end("from", facet.min), "to", end("to", facet.max));
}
