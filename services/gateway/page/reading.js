// What stands above the findings: the answer, how the question was read, and its other readings.

import { element, figures } from "./dom.js";
import { NARROWING } from "./state.js";

export const NOTHING_FITS = "Nothing fits.";
const withUnit = ({ text, unit }) => (unit && !text.endsWith(unit) ? `${text} ${unit}` : text);

// `change` is given the parts of the state that differ for another reading.
export function readingOf({ summary }, state, change) {
  if (!summary) {
    const undo = element("button", { class: "more", click: () => change({ ...NARROWING, near: "", box: "" }) }, "Go back to it");
    return state.query ? [element("p", { class: "read" }, "You have changed how the question was read. ", undo)] : [];
  }
  const { answer, reading, alternatives } = summary, own = Number(state.reading || 1), isLost = reading.not_understood.length > 0;
  // A figure or a verdict is that of the whole question, as it was asked.
  const isPlain = !isLost && !state.picks && !state.spot;
  const headline = isPlain && (answer ? withUnit(answer) : summary.notes.includes(NOTHING_FITS) && NOTHING_FITS);
  const other = ({ description, total }, row) => {
    const place = row + 1 + (row + 1 >= own);
    return element("li", {}, element("button", { click: () => change({ ...NARROWING, reading: place > 1 ? place : "" }) }, `${description} (${figures(total)})`));
  };
  return [
    headline && element("p", { class: answer ? "answer" : "nothing" }, element("bdi", {}, headline)),
    isLost && element("p", { class: "lost" }, element("b", {}, "Not understood: "), marked(state.query, reading.not_understood)),
    element("p", { class: "read" }, "Read as: ", element("bdi", {}, reading.description), ".", isLost && answer && ` That alone gives ${withUnit(answer)}.`),
    alternatives.length > 0 && element("ul", { class: "others", "aria-label": "Other readings" }, alternatives.map(other)),
  ].filter(Boolean);
}

// The question, with these words marked. One that cannot be found in it is named after it.
function marked(question, words) {
  const pattern = (word) => word.trim().replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&").replace(/\s+/g, "\\s+");
  const any = (some) => new RegExp(`(?<![\\p{L}\\p{N}])(${some.map(pattern).join("|")})(?![\\p{L}\\p{N}])`, "iu");
  const found = words.filter((word) => any([word]).test(question)).sort((a, b) => b.length - a.length);
  const pieces = found.length ? question.split(any(found)) : [];
  const rest = words.filter((word) => !found.includes(word)).flatMap((word) => [" ", element("mark", {}, word)]);
  return [...pieces.map((piece, place) => (place % 2 ? element("mark", {}, piece) : piece)), ...rest];
}
