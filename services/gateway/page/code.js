// "Copy as code": the query that the page shows, for Python and for curl.

import { hasToken, indexName } from "./api.js";
import { copyButton, element } from "./dom.js";

let grpcPort = 50051, isOpen = false;
export const setGrpcPort = (port) => (grpcPort = port);

function inPython(value) {
  if (Array.isArray(value)) return `[${value.map(inPython).join(", ")}]`;
  if (value === null) return "None";
  if (typeof value === "object") return `{${Object.entries(value).map((pair) => pair.map(inPython).join(": ")).join(", ")}}`;
  return typeof value === "boolean" ? (value ? "True" : "False") : JSON.stringify(value);
}

function python(method, fields) {
  const target = `grpc${location.protocol === "https:" ? "s" : ""}://${location.hostname}:${grpcPort}${indexName && `/${indexName}`}`;
  const plain = fields.near?.lat === undefined ? fields : { ...fields, near: [fields.near.lat, fields.near.lon] };
  // The server has refused any name that is not a field's.
  const given = Object.entries(plain).map(([name, value]) => `        ${name}=${inPython(value)},\n`).join("");
  return `import placegraph\n\nwith placegraph.open(${inPython(target)}) as graph:\n    answer = graph.${method}(\n${given}    )\n    for result in answer:\n        print(result)\n`;
}

function curl(method, fields) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  const body = JSON.stringify(indexName ? { index: indexName, ...fields } : fields);
  const token = hasToken() ? ' -H "Authorization: Bearer $PLACEGRAPH_TOKEN"' : "";
  return `curl -s ${quoted(new URL(`v1/${method}`, location).href)}${token} \\\n  -d ${quoted(body)}\n`;
}

export function codeOffer(method, given) {
  const numbers = ["k", "reading", "within_km", "diversity_weight"];
  const fields = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== "").map(([name, value]) => [name, numbers.includes(name) ? Number(value) : value]));
  const sample = ([name, write]) => {
    const code = element("pre", { tabindex: 0 }, write(method, fields));
    return [code, copyButton(`Copy ${name}`, code)];
  };
  const toggle = ({ target }) => (isOpen = target.open);
  const offer = element("details", { class: "code", toggle }, element("summary", {}, "Copy as code"), Object.entries({ Python: python, curl }).flatMap(sample));
  return Object.assign(offer, { open: isOpen });
}
