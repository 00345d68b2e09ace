// Results with columns, or groups, as a table. Its first figure is also a bar chart, where that suits.

import { element, figures } from "./dom.js";

const cellsOf = (row, { name }) => [row.fields[name] ?? []].flat();
const spelled = (value) => (typeof value === "boolean" ? (value ? "yes" : "no") : figures(value));

// `items` has each thing's item of the list. A group has none.
export function tableOf(rows, items, columns, style) {
  const areThings = items.some(Boolean), charted = rows.length > 1 && columns.find((column) => isQuantity(rows, column));
  const greatest = charted && Math.max(...rows.flatMap((row) => cellsOf(row, charted)));
  function cell(row, column) {
    const values = cellsOf(row, column), text = values.map((value) => `${spelled(value)}${column.unit && typeof value === "number" ? ` ${column.unit}` : ""}`).join("; ");
    if (column.is_key) return element("th", { scope: "row" }, values.length ? element("bdi", {}, text) : element("small", {}, "none"));
    const bar = column === charted && values.length > 0 && element("i", { class: "bar" });
    if (bar) bar.style.width = `${(100 * values[0]) / greatest}%`;
    return element("td", column === charted ? { class: "charted" } : {}, element("bdi", {}, text), bar);
  }
  const line = (row, place) => element("tr", {}, areThings && element("th", { scope: "row" }, items[place].firstChild), columns.map((column) => cell(row, column)));
  const titles = [areThings && "Result", ...columns.map(({ title }) => title)].filter(Boolean);
  const head = element("thead", {}, element("tr", {}, titles.map((title) => element("th", { scope: "col" }, title))));
  return element("table", { class: `values ${style} ${areThings ? "things" : "groups"}` }, head, element("tbody", {}, rows.map(line)));
}

// A bar suits an amount, and not a key, a year, or what may be negative.
function isQuantity(rows, column) {
  const cells = rows.map((row) => cellsOf(row, column)), values = cells.flat();
  const isAmount = !column.is_key && !/(^|[ _(])(id|year|code|zip)\b/i.test(column.title);
  return isAmount && cells.every((own) => own.length < 2) && values.every((value) => typeof value === "number" && value >= 0) && values.some(Boolean);
}
