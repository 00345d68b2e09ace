// The Ask tab: the findings, and the reading of the question as chips that can be removed.

import { stream } from "./api.js";
import { element, short } from "./dom.js";
import { propertiesOf, valuesOf } from "./download.js";
import { withUnit } from "./reading.js";
import { resultRow } from "./results.js";
import { reason } from "./trees.js";

const EXCLUDING = ["without", "except", "excluding", "not", "no", "but"];

// Returns the summary, with the findings.
export async function showFindings(fields, results, map, signal) {
  const full = element("ol", { class: "varied" }), partial = element("ol", { class: "partial" }), findings = [];
  const summary = await stream("v1/ask", { ...fields, overview: true }, signal, (finding) => {
    const list = finding.fits ? full : partial;
    if (!list.isConnected && list === full) results.prepend(full);
    else if (!list.isConnected) results.append(element("h2", { class: "apart" }, "Near misses"), partial);
    findings.push(finding);
    list.append(findingRow(finding, list.className, map));
  });
  // Which columns there are is known only at the end.
  for (const [list, fits] of [[full, true], [partial, false]]) {
    const own = findings.filter((each) => each.fits === fits);
    if (propertiesOf(own).length) list.replaceWith(withColumns(list, own));
  }
  const { clusters = [], areas = [] } = summary.overview ?? {};
  const box = fields.box && fields.box.split(",").map(Number);
  map.frame(summary.near, { radiusKm: summary.radius_km, box, areas, clusters: summary.total > findings.length ? clusters : [] });
  return { ...summary, findings };
}

function findingRow(finding, style, map) {
  // The kind and the values are shown already.
  const isShown = (text) => text.replace(/^is an? /, "") === finding.kind || finding.values.some((each) => text === `${each.property}: ${each.text}`);
  const all = finding.matches.map(reason).filter((text) => !isShown(text));
  const reasons = all.filter((text) => !all.some((longer) => longer.startsWith(`${text}, `)));
  return resultRow(
    finding,
    style,
    map,
    element("small", { class: "kind" }, finding.kind),
    ...[...new Set(reasons), finding.located_at && `at ${finding.located_at.label}`].map((text) => text && element("small", { class: "reason" }, text)),
    !finding.fits && element("small", { class: "reason missing" }, `missing: ${finding.missing.join(", ")}`),
  );
}

// The rows of a list, in a table that has a column for each value.
function withColumns(list, findings) {
  const names = propertiesOf(findings), buttons = [...list.querySelectorAll(".place")];
  const cell = (values) => element("td", {}, element("bdi", {}, values.map((each) => withUnit(inFigures(each))).join("; ")));
  const row = (finding, place) => element("tr", {}, element("th", { scope: "row" }, buttons[place]), names.map((name) => cell(valuesOf(finding, name))));
  const head = element("tr", {}, ["Result", ...names].map((name) => element("th", { scope: "col" }, name)));
  return element("table", { class: `values ${list.className}` }, element("thead", {}, head), element("tbody", {}, findings.map(row)));
}

// A year or a postcode is not grouped.
const inFigures = (value) => (Math.abs(value.number) >= 1e5 ? { ...value, text: value.number.toLocaleString("en") } : value);

// For a question that failed: what was asked beside its text.
export const chipsWithoutReading = (fields, change) =>
  chipsFor({ parts: [], excluded: [], ignored: [], corrections: {}, location_text: "", location: { label: fields.near, lat: 0, lon: 0 } }, fields, change);

// `change` is given the fields that differ once a chip is gone.
export function chipsFor(reading, { query, near, box }, change) {
  const typed = Object.fromEntries(Object.entries(reading.corrections).map(([word, read]) => [read, word]));
  const drop = (phrase, cues = []) => ({ query: without(query, phrase.split(" ").map((word) => typed[word] ?? word).join(" "), [...reading.ignored, ...cues]) });
  const radius = reading.within_km ? `within ${short(reading.within_km)} km of` : "near";
  const place = reading.location && (reading.location.label || `${reading.location.lat.toFixed(2)}, ${reading.location.lon.toFixed(2)}`);
  const chips = [
    ...reading.parts.map((part) => [part, part === reading.kind ? "kind" : "", drop(part)]),
    ...reading.excluded.map((part) => [`not ${part}`, "excluded", drop(part, EXCLUDING)]),
    place && (near || reading.location_text) && [`${radius} ${place}`, "where", { near: "", ...drop(reading.location_text) }],
    box && ["in this area", "where", { box: "" }],
    (reading.at || reading.during) && [reading.time_text, "when", drop(reading.time_text)],
  ];
  return chips.filter(Boolean).map(([text, style, rest]) =>
    element("li", { class: style }, element("bdi", {}, text), element("button", { "aria-label": `Remove ${text}`, click: () => change(rest) }, "×")));
}

// The text without a phrase, nor the small words that lead up to it.
export function without(text, phrase, smallWords) {
  const escaped = (word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  const words = phrase.match(/[\p{L}\p{M}\p{N}]+/gu) ?? [], gap = "[^\\p{L}\\p{M}\\p{N}]";
  const leadIn = smallWords.length ? `(?:(?:${smallWords.map(escaped).join("|")})\\s+)*` : "";
  const pattern = (wanted) => new RegExp(`(?<=^|${gap})${leadIn}[-"“]*${wanted.join(`${gap}+`)}[*"”]*(?=$|${gap})`, "iu");
  if (!words.length) return text;
  const rest = pattern(words).test(text) ? text.replace(pattern(words), " ") : words.reduce((left, word) => left.replace(pattern([word]), " "), text);
  return rest.replace(/(^|\s)[-,]+(?=\s|$)|(?<=^ )-/g, " ").replace(/\s+/g, " ").trim();
}
