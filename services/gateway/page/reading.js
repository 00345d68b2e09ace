// What stands above the findings: the answer, how the question was read, and its other readings.

import { downloadButtons } from "./download.js";
import { element } from "./dom.js";

export const NOTHING_FITS = "Nothing fits.";
const number = (count) => count.toLocaleString("en");
export const withUnit = ({ text, unit }) => (unit && !text.endsWith(unit) ? `${text} ${unit}` : text);

// `change` is given the fields that differ for another reading.
export function readingOf(summary, findings, fields, change) {
  const { answer, reading, total, alternatives } = summary, own = Number(fields.reading || 1);
  const headline = answer ? withUnit(answer) : summary.notes.includes(NOTHING_FITS) && NOTHING_FITS;
  const shown = findings.filter((each) => each.fits).length;
  const count = `${summary.more_may_fit ? "At least " : ""}${number(total)} ${total === 1 ? "fits" : "fit"}${total > shown ? `; ${shown} are listed` : ""}.`;
  const other = ({ description, total: size }, row) => {
    const place = row + 1 + (row + 1 >= own);
    return element("li", {}, element("button", { click: () => change({ reading: place > 1 ? place : "" }) }, `${description} (${number(size)})`));
  };
  return [
    headline && element("p", { class: answer ? "answer" : "nothing" }, element("bdi", {}, headline)),
    reading.not_understood.length > 0 && element("p", { class: "lost" }, element("b", {}, "Not understood: "), marked(fields.query, reading.not_understood)),
    element("p", { class: "read" }, "Read as: ", element("bdi", {}, reading.description), "."),
    alternatives.length > 0 && element("ul", { class: "others", "aria-label": "Other readings" }, alternatives.map(other)),
    total > 0 && element("p", { class: "total" }, count, downloadButtons(summary, findings, fields)),
  ].filter(Boolean);
}

// The question, with these words marked. One that cannot be found in it is named after it.
export function marked(question, words) {
  const pattern = (word) => word.trim().replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s+/g, "\\s+");
  const any = (some) => new RegExp(`(?<![\\p{L}\\p{N}])(${some.map(pattern).join("|")})(?![\\p{L}\\p{N}])`, "iu");
  const found = words.filter((word) => any([word]).test(question)).sort((a, b) => b.length - a.length);
  const pieces = found.length ? question.split(any(found)) : [];
  const rest = words.filter((word) => !found.includes(word)).flatMap((word) => [" ", element("mark", {}, word)]);
  return [...pieces.map((piece, place) => (place % 2 ? element("mark", {}, piece) : piece)), ...rest];
}
