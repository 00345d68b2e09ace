// Saves what is listed, with all its pages, in its order and with its columns, as CSV or GeoJSON.

import { csvRow } from "./csv.js";
import { element, figures } from "./dom.js";

const OWN = ["rank", "label", "kind", "lat", "lon", "distance_km", "iri"];
const FORMATS = { CSV: ["csv", "text/csv", asCsv], GeoJSON: ["geojson", "application/geo+json", asGeoJson] };

export function downloadButtons(answer, areGroups) {
  const outcome = element("small", { role: "alert" });
  const save = async (extension, type, write) => {
    outcome.textContent = "Fetching…";
    try {
      const rows = await answer.everything(write === asGeoJson);
      const url = URL.createObjectURL(new Blob([write(rows, columnsOf(answer.columns, areGroups))], { type }));
      element("a", { href: url, download: `placegraph.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60000);
      const isAll = rows.length >= answer.total && (answer.query || rows.length < 10000);
      outcome.textContent = isAll ? "" : `Saved only the first ${figures(rows.length)}.`;
    } catch (error) {
      outcome.textContent = `Nothing was saved: ${error.message}`;
    }
  };
  const button = ([name, format]) => element("button", { "aria-label": `Download as ${name}`, click: () => save(...format) }, `↓ ${name}`);
  return [...Object.entries(FORMATS).slice(0, areGroups ? 1 : 2).map(button), outcome];
}

// By heading, which names the unit: a function that gives a row's value.
function columnsOf(columns, areGroups) {
  const own = areGroups ? [] : OWN;
  const heading = ({ title, unit }) => (unit ? `${title} (${unit})` : own.includes(title) ? `${title} (value)` : title);
  return [...own.map((name) => [name, (row) => row[name] ?? null]), ...columns.map((column) => [heading(column), (row) => row.fields[column.name] ?? null])];
}

function asCsv(rows, columns) {
  const lines = [columns.map(([heading]) => heading), ...rows.map((row) => columns.map(([, read]) => read(row)))];
  return `\ufeff${lines.map(csvRow).join("\r\n")}\r\n`;
}

function asGeoJson(rows, columns) {
  const properties = columns.filter(([name]) => !["lat", "lon"].includes(name));
  const features = rows.map((row) => ({
    type: "Feature",
    id: row.iri,
    geometry: row.fields[" shape"] ?? (row.shape ? JSON.parse(row.shape) : "lat" in row ? { type: "Point", coordinates: [row.lon, row.lat] } : null),
    properties: Object.fromEntries(properties.map(([name, read]) => [name, read(row)])),
  }));
  return JSON.stringify({ type: "FeatureCollection", features });
}
