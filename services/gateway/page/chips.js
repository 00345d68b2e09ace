// The conditions of an answer, as chips that can be removed.

import { element, figures, short } from "./dom.js";
import { isGrouped } from "./query.js";
import { NARROWING, packed, unpacked } from "./state.js";
import { withoutEach } from "./words.js";

const EXCLUDING = ["without", "except", "excluding", "not", "no", "but"];

// `change` is given the parts of the state that differ once a chip is gone.
export const chipsFor = (answer, state, change) => drawn([...(answer.choices ? ofQuery(answer, state) : ofWords(answer.summary.reading, state)), ...ofChoices(answer.facets, state)], change);

// For a question that failed: what was asked beside its text.
export function chipsWithoutAnswer(state, change) {
  const isNarrowed = Object.keys(NARROWING).some((name) => state[name]);
  return drawn([
    state.near && { text: `near ${state.near}`, style: "where", rest: { near: "" } },
    state.box && { text: "in this area", style: "box", rest: { box: "" } },
    state.reading && { text: `reading ${state.reading}`, rest: { reading: "" } },
    isNarrowed && { text: "your changes", rest: NARROWING },
  ], change);
}

const drawn = (chips, change) => chips.filter(Boolean).map(({ text, style = "", code = "", rest }) =>
  element("li", { class: style, title: code }, element("bdi", {}, text), rest && element("button", { "aria-label": `Remove ${text}`, click: () => change(rest) }, "×")));

function ofQuery({ base, choices, summary }, state) {
  // What was chosen on the map is not in the question, which so can stay as it is.
  const onMap = !state.find && !state.reading && { box: state.box && { box: "" }, where: state.near && { near: "" } };
  // The middle of a box orders the results, but nobody asked for it.
  const isImplied = ({ style }) => style === "where" && !state.find && state.box && !state.near && !summary.reading.location_text;
  return choices.chips.filter((chip) => !isImplied(chip)).map(({ text, style, code, without }) => {
    // Names may mean something else, or nothing, for other kinds and for groups.
    const reset = style === "kind" || isGrouped(base) !== isGrouped(without) ? NARROWING : {};
    return { text, style, code, rest: (onMap && onMap[style]) || { ...reset, find: JSON.stringify(without), near: "", box: "" } };
  });
}

// A loose reading has no query, so a chip takes its own words out of the question.
function ofWords(reading, { query, near, box }) {
  const radius = reading.within_km ? `within ${short(reading.within_km)} km of` : "near";
  const place = reading.location && (reading.location.label || `${reading.location.lat.toFixed(2)}, ${reading.location.lon.toFixed(2)}`);
  const chips = [
    ...reading.parts.map((part) => ({ text: part, style: part === reading.kind ? "kind" : "", phrase: part })),
    ...reading.excluded.map((part) => ({ text: `not ${part}`, style: "excluded", phrase: part, cues: EXCLUDING })),
    place && (near || reading.location_text) && { text: `${radius} ${place}`, style: "where", phrase: reading.location_text, also: { near: "" } },
    (reading.at || reading.during) && { text: reading.time_text, style: "when", phrase: reading.time_text },
  ].filter(Boolean);
  const rests = withoutEach(query, chips, reading);
  return [
    ...chips.map((chip, place) => ({ ...chip, rest: (rests[place] !== query || chip.also) && { query: rests[place], ...chip.also } })),
    box && { text: "in this area", style: "box", rest: { box: "" } },
  ];
}

function ofChoices(facets, state) {
  const picks = unpacked(state, "picks", {});
  const chips = Object.entries(picks).map(([expression, pick]) => {
    const { [expression]: _, ...others } = picks, facet = facets.find((each) => each.expression === expression);
    const label = (value) => facet?.values.find((each) => each.value === value)?.label ?? value;
    const range = () => ["from", "to"].filter((end) => end in pick).map((end) => `${end} ${figures(pick[end])}`).join(" ");
    return { text: `${facet?.title ?? expression}: ${Array.isArray(pick) ? pick.map(label).join(" or ") : range()}`, style: "picked", rest: { picks: packed(others) } };
  });
  return [...chips, state.spot && { text: "at this spot", style: "where", rest: { spot: "" } }];
}
