// The controls around a list: its order, its groups, its columns, and its pages.

import { MOST, PAGE, pageNumber } from "./answer.js";
import { element } from "./dom.js";
import { isGrouped } from "./query.js";
import { packed, unpacked } from "./state.js";

function choice(title, value, options, take) {
  const all = options.some(([each]) => each === value) ? options : [...options, [value, value]];
  const select = element("select", { "aria-label": title, change: ({ target }) => take(target.value) }, all.map(([each, text]) => new Option(text, each, false, each === value)));
  return all.length > 1 && element("label", {}, title, select);
}

export function toolsOf({ base, query, columns, choices: { properties } }, state, change) {
  const named = ({ expression, title }) => [expression, title];
  const keys = isGrouped(query) ? columns.map((each) => ({ ...each, expression: sortKey(each) })) : [{ expression: "label()", title: "name" }, ...properties];
  const orders = keys.flatMap(({ expression, title }) => [[expression, `${title} ↑`], [`-${expression}`, `${title} ↓`]]);
  const totals = properties.filter((each) => each.is_range && each.type === "number").flatMap(({ expression, title }) => [[`sum(${expression})`, `total ${title}`], [`avg(${expression})`, `mean ${title}`]]);
  const added = unpacked(state, "columns", []), unused = properties.filter(({ name }) => !columns.some((each) => each.name === name));
  const toggled = (expression) => (added.includes(expression) ? added.filter((each) => each !== expression) : [...added, expression]);
  const removals = added.map((expression) => [expression, `− ${properties.find((each) => each.expression === expression)?.title ?? expression}`]);
  // The first few of a list are other things in another order.
  const isWhole = !base.k;
  return element(
    "div",
    { class: "tools" },
    isWhole && choice("Sort", state.sort, [["", "as answered"], ...orders], (sort) => change({ sort })),
    isWhole && !isGrouped(base) && choice("Group by", state.group, [["", "nothing"], ...properties.map(named)], (group) => change({ group, sort: "", ...(group ? {} : { measure: "" }) })),
    state.group && choice("Measure", state.measure, [["", "count"], ...totals], (measure) => change({ measure, sort: "" })),
    !isGrouped(query) && choice("Columns", "", [["", "add or remove"], ...removals, ...unused.map(named)], (expression) => change({ columns: packed(toggled(expression)) })),
  );
}

// A column of groups goes by the name that AS gave it, or else by its expression.
const sortKey = ({ expression, name }) => (!expression || expression.trim() === name || !/\sAS\s/i.test(expression) ? name : `"${name.replace(/[.^+\\]/g, "\\$&").replaceAll('"', '""')}"`);

export function pagerOf({ next }, state, change) {
  const number = pageNumber(state), button = (text, rest) => rest && element("button", { click: () => change(rest) }, text);
  const canGoBack = number > 1 && PAGE * (number - 2) <= MOST;
  return (number > 1 || next) && element(
    "nav",
    { class: "pager", "aria-label": "Pages" },
    button("First", number > 2 && { page: "" }),
    button("Previous", canGoBack && { page: number > 2 ? number - 1 : "" }),
    element("small", {}, `Page ${number}`),
    button("Next", next),
  );
}
