// Draws the Ask tab: the reading, its chips, the facets, and a page of results.

import { pageNumber, PAGE, questionOf } from "./answer.js";
import { chipsFor } from "./chips.js";
import { codeOffer } from "./code.js";
import { element, figures, regions } from "./dom.js";
import { downloadButtons } from "./download.js";
import { facetsOf } from "./facets.js";
import { isGrouped } from "./query.js";
import { readingOf } from "./reading.js";
import { resultRow } from "./results.js";
import { tableOf } from "./table.js";
import { pagerOf, toolsOf } from "./tools.js";
import { reason } from "./trees.js";

// `change` is given the parts of the state that differ after an action.
export function drawAnswer(answer, state, map, change) {
  const { rows, query, total } = answer, areGroups = Boolean(query && isGrouped(query));
  regions.chips.replaceChildren(...chipsFor(answer, state, change));
  regions.reading.replaceChildren(...readingOf(answer, state, change));
  regions.facets.replaceChildren(...facetsOf(answer, state, change));
  map.clear();
  const lists = [true, false].map((fits) => {
    const own = rows.filter((row) => row.fits === fits), style = fits ? "varied" : "partial";
    const items = own.map((row) => row.iri && findingRow(row, style, answer.columns, map));
    const list = answer.columns.length ? tableOf(own, items, answer.columns, style) : element("ol", { class: style }, items.filter(Boolean));
    return own.length ? [!fits && element("h2", { class: "apart" }, "Near misses"), list] : [];
  });
  const call = query ? ["find", query] : ["ask", questionOf(state)];
  const actions = element("span", { class: "downloads" }, downloadButtons(answer, areGroups));
  regions.results.replaceChildren(...[
    (total > 0 || query) && element("p", { class: "total" }, countOf(answer, state, areGroups), total > 0 && actions),
    query && toolsOf(answer, state, change),
    ...lists.flat(),
    pagerOf(answer, state, change),
    codeOffer(...call),
  ].filter(Boolean));
  const box = state.box && state.box.split(",").map(Number);
  map.frame(answer.centre, { radiusKm: answer.radiusKm, box, areas: answer.summary?.overview?.areas, clusters: answer.spots, isNarrowed: Boolean(state.spot), isBound: true });
}

function countOf({ total, isCut, rows }, state, areGroups) {
  const noun = areGroups ? (total === 1 ? "group" : "groups") : total === 1 ? "fits" : "fit";
  const first = PAGE * (pageNumber(state) - 1) + 1, isPart = rows.length > 0 && (isCut || rows.length < total);
  return `${isCut ? "At least " : ""}${figures(total)} ${noun}${isPart ? `; ${figures(first)} to ${figures(first + rows.length - 1)} are listed` : ""}.`;
}

function findingRow(row, style, columns, map) {
  // The kind and the values are shown already.
  const isShown = (text) => text.replace(/^is an? /, "") === row.kind || text.endsWith(`: ${row.kind}`) || columns.some(({ title }) => text.startsWith(`${title}: `));
  const all = (row.matches ?? []).map(reason).filter((text) => !isShown(text));
  const reasons = all.filter((text) => !all.some((longer) => longer.startsWith(`${text}, `)));
  return resultRow(
    row,
    style,
    map,
    element("small", { class: "kind" }, !`${row.label},`.startsWith(`${row.kind},`) && row.kind),
    ...[...new Set(reasons), row.located_at && `at ${row.located_at.label}`].map((text) => text && element("small", { class: "reason" }, text)),
    !row.fits && element("small", { class: "reason missing" }, `missing: ${row.missing.join(", ")}`),
  );
}
