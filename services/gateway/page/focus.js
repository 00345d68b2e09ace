// Keeps the keyboard's focus while parts of the page are drawn anew.

import { regions } from "./dom.js";

const CONTROLS = "button, input, select, summary";
const keyOf = (control) => control.dataset.key ?? control.getAttribute("aria-label") ?? control.textContent;

// The focus goes to the same control; if that is gone, to the one in its place; and if none is, to the results.
export function keepingFocus(draw) {
  const active = document.activeElement, region = Object.values(regions).find((each) => each !== active && each.contains(active));
  const around = active.closest(".pager") ? ".pager button" : CONTROLS;
  const controls = () => [...region.querySelectorAll(around)].filter((each) => each.checkVisibility());
  const place = region && controls().indexOf(active);
  draw();
  if (!region || active.isConnected) return;
  const all = controls(), next = all.find((each) => keyOf(each) === keyOf(active)) ?? all[Math.min(place, all.length - 1)] ?? regions.results;
  next.focus({ preventScroll: true });
}
