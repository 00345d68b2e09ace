// Makes the query of `find` that the page shows, from a reading's query and what the user has chosen since.

import { unpacked } from "./state.js";

const literal = (value) => (typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : String(value).toUpperCase());
const filled = (query) => Object.fromEntries(Object.entries(query).filter(([, value]) => value !== undefined && value !== "" && value?.length !== 0));

export const isGrouped = (query) => Boolean(query.group_by || query.aggregates);

export function narrowed(query, ...conditions) {
  const all = conditions.filter(Boolean);
  const own = query.filter && all.length && /\bOR\b/i.test(query.filter) ? `(${query.filter})` : query.filter;
  return filled({ ...query, filter: [own, ...all].filter(Boolean).join(" AND ") });
}

// Only what says which things there are.
export const thingsOf = ({ query, types, filter, parameters, near, within_km, box }) => filled({ query, types, filter, parameters, near, within_km, box });

// A reading's query, or the one that its chips have left, with a place that was chosen on the map since.
export function baseOf(state, reading) {
  const query = state.find ? { ...unpacked(state, "find", {}), ...filled({ near: state.near, box: state.box }) } : reading.query;
  return Array.isArray(query.near) ? { ...query, near: query.near.join() } : query;
}

// A pick is a list of values, or a range with a `from` and a `to`.
function conditionOf([expression, pick]) {
  if (Array.isArray(pick)) return `${expression} IN (${pick.map(literal).join(", ")})`;
  const { from, to } = pick;
  if (from !== undefined && to !== undefined) return `${expression} BETWEEN ${literal(from)} AND ${literal(to)}`;
  return from === undefined ? `${expression} <= ${literal(to)}` : `${expression} >= ${literal(from)}`;
}

function spotCondition(spot) {
  const [south, west, north, east] = spot.split(",").map(Number);
  return `lat() BETWEEN ${south} AND ${north} AND lon() BETWEEN ${west} AND ${east}`;
}

// Returns the query, and its columns.
export function shownQuery(base, choices, state) {
  const picks = Object.entries(unpacked(state, "picks", {}));
  const query = narrowed(base, ...picks.map(conditionOf), state.spot && spotCondition(state.spot));
  const sort = state.sort ? [state.sort] : query.sort;
  const column = (expression) => choices.properties.find((each) => each.expression === expression) ?? { expression, name: expression, title: expression, unit: "" };
  if (isGrouped(base)) return { query: filled({ ...query, sort }), columns: choices.columns };
  if (state.group) {
    const [, total, measured] = state.measure.match(/^(sum|avg)\((.*)\)$/s) ?? [];
    const figure = total && { ...column(measured), name: state.measure, title: `${total === "sum" ? "total" : "mean"} ${column(measured).title}` };
    const figures = [figure, { name: "count()", title: "count", type: "number", unit: "" }].filter(Boolean);
    const key = column(state.group);
    const groups = { group_by: [key.expression], aggregates: figures.map(({ name }) => name), sort: [state.sort || `-${figures[0].name}`] };
    return { query: { ...thingsOf(query), ...groups }, columns: [{ ...key, is_key: true }, ...figures] };
  }
  const added = [...unpacked(state, "columns", []), state.sort.replace(/^-/, "")].filter((each) => each && each !== "label()").map(column);
  const columns = [...choices.columns, ...added].filter((each, place, all) => all.findIndex(({ name }) => name === each.name) === place);
  return { query: filled({ ...query, sort, fields: [...new Set(columns.map(({ expression }) => expression))] }), columns };
}
