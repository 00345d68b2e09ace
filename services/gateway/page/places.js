// The Places tab: the diversified answer beside the plain one.

import { get, stream } from "./api.js";
import { codeOffer } from "./code.js";
import { element, localName } from "./dom.js";
import { resultRow } from "./results.js";
import { reason } from "./trees.js";

// Returns the diversified answer's summary.
export async function showPlaces({ when, diversity_weight, diversify, ...fields }, results, map, signal) {
  fields[when.includes("/") ? "during" : "at"] = when;
  const columns = element("div", { class: "columns" }), entities = new Map();
  const entityOf = (iri) => entities.get(iri) ?? entities.set(iri, get("v1/entity", { iri }, signal)).get(iri);
  const ask = (style, title, more) => {
    const list = element("ol");
    columns.append(element("section", { class: style }, element("h2", {}, title), list));
    return stream("v1/search", { ...fields, ...more }, signal, (place) => {
      if (!columns.isConnected) results.append(columns);
      const kind = element("small", { class: "kind" }), why = element("small", { class: "reason" });
      const describe = (entity) => {
        kind.textContent = entity?.kind ?? "";
        why.textContent = [...new Set(place.matches.map((match) => reason(match) || ownFact(match.keyword, place, entity)))].join("; ");
      };
      describe();
      // A place does not come with its kind.
      entityOf(place.iri).then(describe, () => {});
      list.append(resultRow(place, style, map, kind, why));
    });
  };
  const [summary] = await Promise.all([
    ask("varied", "Diversified", { diversify, diversity_weight }),
    ask("plain", "Most relevant", { diversify: "none", ranking: "weighted" }),
  ]);
  if (columns.isConnected) results.append(codeOffer("search", { ...fields, diversify, diversity_weight }));
  map.frame(summary.near, { radiusKm: summary.radius_km, isBound: Boolean(fields.within_km) });
  return summary;
}

// Where a place holds a keyword that none of its other literals has.
function ownFact(keyword, place, entity) {
  const word = keyword.replace("*", "");
  const holds = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().includes(word);
  if (holds(place.label)) return `name: ${place.label}`;
  const kind = entity && [entity.kind, ...entity.classes.map(localName)].find(holds);
  const literal = entity?.literals.find((fact) => holds(fact.predicate_label));
  const link = entity?.links_in.find((fact) => holds(fact.predicate_label));
  if (kind) return `kind: ${kind}`;
  if (literal) return `${literal.predicate_label}: ${literal.value}`;
  if (link) return `← ${link.predicate_label} ${link.label}`;
  return `has the word “${keyword}”`;
}
