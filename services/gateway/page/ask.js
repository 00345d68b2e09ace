// The Ask tab: the findings, and the reading of the question as chips that can be removed.

import { stream } from "./api.js";
import { element, short } from "./dom.js";
import { resultRow } from "./results.js";
import { reason } from "./trees.js";

const EXCLUDING = ["without", "except", "excluding", "not", "no", "but"];

export async function showFindings(fields, results, map, signal) {
  const full = element("ol", { class: "varied" }), partial = element("ol", { class: "partial" });
  const summary = await stream("v1/ask", fields, signal, (finding) => {
    const list = finding.fits ? full : partial;
    if (!list.isConnected && list === full) results.prepend(full);
    else if (!list.isConnected) results.append(element("h2", { class: "apart" }, "Near misses"), partial);
    // The kind is shown already.
    const all = finding.matches.map(reason).filter((text) => text.replace(/^is an? /, "") !== finding.kind);
    const reasons = all.filter((text) => !all.some((longer) => longer.startsWith(`${text}, `)));
    list.append(resultRow(
      finding,
      list.className,
      map,
      element("small", { class: "kind" }, finding.kind),
      ...finding.values.map((value) => element("small", { class: "reason" }, element("b", {}, `${value.property}: ${value.text} ${value.unit}`.trim()))),
      ...[...new Set(reasons), finding.located_at && `at ${finding.located_at.label}`].map((text) => text && element("small", { class: "reason" }, text)),
      list === partial && element("small", { class: "reason missing" }, `missing: ${finding.missing.join(", ")}`),
    ));
  });
  map.frame(summary.near, { radiusKm: summary.radius_km, keepsView: Boolean(fields.box) });
  return summary;
}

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
