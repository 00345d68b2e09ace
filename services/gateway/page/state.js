// The page's state, all of which is in its address.

import { CallError, indexName } from "./api.js";

// A new question starts without these.
export const NARROWING = { find: "", picks: "", spot: "", sort: "", group: "", measure: "", columns: "" };
const PAGING = { page: "", after: "" };
// These change how an answer is looked at, and not the answer.
const LOOKING = { thing: "", view: "" };
export const DEFAULTS = {
  tab: "ask", query: "", near: "", box: "", reading: "",
  k: "10", diversify: "iadu", diversity_weight: "0.5", within_km: "", when: "", method: "distinct", paper: "",
  ...NARROWING, ...PAGING, ...LOOKING,
};

export function readState() {
  const given = new URLSearchParams(location.search);
  return Object.fromEntries(Object.entries(DEFAULTS).map(([name, value]) => [name, given.get(name) ?? value]));
}

// Writes the changes into the address. Any change to the answer leads to its first page.
export function writeState(changes, { replaces = false } = {}) {
  const isLooking = Object.keys(changes).every((name) => name in LOOKING);
  const state = { ...readState(), ...(isLooking ? {} : { ...PAGING, ...LOOKING }), ...changes };
  const given = Object.entries(state).filter(([name, value]) => String(value) !== DEFAULTS[name]);
  const url = new URL(`?${new URLSearchParams(indexName ? [["index", indexName], ...given] : given)}`, location);
  if (url.search !== location.search) history[replaces ? "replaceState" : "pushState"](null, "", url);
}

export const answerKey = (state) => JSON.stringify({ ...state, ...LOOKING });

// The parts of the state that are JSON, read and written.
export function unpacked(state, name, empty) {
  try {
    const value = state[name] ? JSON.parse(state[name]) : empty;
    if (value.constructor === empty.constructor) return value;
  } catch {}
  throw new CallError({ message: `The address has a damaged “${name}”. Search again.` });
}
export const packed = (value) => (Object.keys(value).length ? JSON.stringify(value) : "");
