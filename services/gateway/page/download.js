// Saves all that fit, as CSV or GeoJSON.

import { stream } from "./api.js";
import { csvRow } from "./csv.js";
import { element } from "./dom.js";

const MOST = 10000, COLUMNS = ["rank", "label", "kind", "lat", "lon", "distance_km", "iri"];
const FORMATS = { CSV: ["csv", "text/csv", asCsv], GeoJSON: ["geojson", "application/geo+json", asGeoJson] };

export const propertiesOf = (findings) => [...new Set(findings.flatMap((each) => each.values.map((value) => value.property)))];
export const valuesOf = (finding, name) => finding.values.filter((value) => value.property === name);

export function downloadButtons(summary, shown, fields) {
  const outcome = element("small", { role: "alert" });
  const save = async (extension, type, write) => {
    outcome.textContent = "Fetching…";
    try {
      const findings = (await allOf(summary, shown, fields)).filter((each) => each.fits);
      const isAll = findings.length >= summary.total && !summary.more_may_fit;
      const url = URL.createObjectURL(new Blob([write(findings)], { type }));
      element("a", { href: url, download: `placegraph.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60000);
      outcome.textContent = isAll ? "" : `Saved only the first ${findings.length.toLocaleString("en")}.`;
    } catch (error) {
      outcome.textContent = `Nothing was saved: ${error.message}`;
    }
  };
  const button = ([name, format]) => element("button", { "aria-label": `Download as ${name}`, click: () => save(...format) }, `↓ ${name}`);
  return element("span", { class: "downloads" }, Object.entries(FORMATS).map(button), outcome);
}

async function allOf({ total }, shown, fields) {
  if (total <= shown.length) return shown;
  const findings = [], all = { ...fields, k: Math.min(total, MOST), diversity_weight: 0, timeout_seconds: 120 };
  await stream("v1/ask", all, new AbortController().signal, (finding) => findings.push(finding));
  return findings;
}

// By heading, which names the unit: a function that gives a finding's number or text.
function valueColumns(findings) {
  return propertiesOf(findings).map((name) => {
    const [unit, ...others] = new Set(findings.flatMap((each) => valuesOf(each, name)).map((value) => value.unit));
    const listed = (values) => values.map((each) => (others.length ? `${each.text} ${each.unit}`.trim() : each.text)).join("; ");
    const cell = (values) => (values.length === 1 && !others.length ? values[0].number ?? values[0].text : listed(values));
    const heading = unit && !others.length ? `${name} (${unit})` : COLUMNS.includes(name) ? `${name} (value)` : name;
    return [heading, (finding) => cell(valuesOf(finding, name))];
  });
}

const columnsOf = (findings) => [...COLUMNS.map((name) => [name, (finding) => finding[name] ?? ""]), ...valueColumns(findings)];

function asCsv(findings) {
  const columns = columnsOf(findings);
  const rows = [columns.map(([heading]) => heading), ...findings.map((finding) => columns.map(([, read]) => read(finding)))];
  return `\ufeff${rows.map(csvRow).join("\r\n")}\r\n`;
}

function asGeoJson(findings) {
  const columns = columnsOf(findings).filter(([name]) => !["lat", "lon"].includes(name));
  const features = findings.map((finding) => ({
    type: "Feature",
    id: finding.iri,
    geometry: finding.shape ? JSON.parse(finding.shape) : "lat" in finding ? { type: "Point", coordinates: [finding.lon, finding.lat] } : null,
    properties: Object.fromEntries(columns.map(([name, read]) => [name, read(finding) === "" ? null : read(finding)])),
  }));
  return JSON.stringify({ type: "FeatureCollection", features });
}
