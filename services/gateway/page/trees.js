// Draws the matches of one result as a tree, and the cards of the tabs with no map.

import { copyButton, element, localName, short } from "./dom.js";
import { entityButton } from "./facts.js";

// The fact that holds the word, unless that is the name of where the path ends, or its last link.
export function evidence({ fact, literal, literal_predicate, labels, predicate_labels }) {
  if (fact.includes("→ ")) return fact.includes(`—${predicate_labels.at(-1)}→`) && fact.includes(labels.at(-2)) ? "" : fact;
  if (fact) return labels.at(-1).startsWith(fact.replace(/^.*?: /, "")) ? "" : fact;
  return literal && !labels.at(-1).includes(literal) ? `${localName(literal_predicate)}: “${literal}”` : "";
}

// A match in one line, without the result's own name.
export function reason(match) {
  const steps = match.labels.slice(1).map((label, step) => {
    const predicate = match.predicate_labels[step];
    return match.backward[step] ? `← ${predicate} ${label}` : `${predicate} → ${label}`;
  });
  const isSaid = !match.date || match.fact.endsWith(match.date);
  return [steps.join(" · "), steps.length ? evidence(match) : match.fact || evidence(match)].filter(Boolean).join(", ") + (isSaid ? "" : ` (${match.date})`);
}

export function tree(matches) {
  const top = element("ul", { class: "tree" });
  const branches = new Map();
  for (const match of matches) {
    let branch = { below: top }, key = "";
    match.path.forEach((iri, step) => {
      const predicate = step ? match.predicate_labels[step - 1] : "";
      key += JSON.stringify([predicate, iri]);
      if (!branches.has(key)) {
        const arrow = step ? element("small", {}, match.backward[step - 1] ? `← ${predicate} ` : `${predicate} → `) : "";
        const kind = match.kinds[step] ? element("small", {}, ` ${match.kinds[step]}`) : "";
        const made = { line: element("div", {}, arrow, entityButton(match.labels[step], iri), kind), below: element("ul") };
        branch.below.append(element("li", {}, made.line, made.below));
        branches.set(key, made);
      }
      branch = branches.get(key);
    });
    branch.line.append(element("mark", {}, match.keyword, match.date && ` · ${match.date}`));
    if (evidence(match)) branch.line.after(element("small", { class: "evidence" }, evidence(match)));
  }
  return top;
}

export function connectionCard(connection) {
  return element(
    "article",
    { class: "card" },
    element("small", {}, `${connection.rank} · score ${short(connection.score)}`),
    tree(connection.matches),
    connection.omitted_paths > 0 && element("small", {}, `and ${connection.omitted_paths} more paths`),
  );
}

export function interpretationCard({ rank, description, sparql, relevance, examples, rows }) {
  const code = element("pre", { tabindex: 0 }, sparql);
  const shown = examples.map(({ labels }) => element("li", {}, [...new Set(Object.values(labels))].join(" · ")));
  return element(
    "article",
    { class: "card" },
    element("small", {}, `${rank} · ${rows < 1000 ? rows : "1,000 or more"} ${rows === 1 ? "row" : "rows"} · relevance ${short(relevance)}`),
    element("h2", {}, description),
    element("ul", { class: "examples" }, shown),
    code,
    copyButton("Copy SPARQL", code),
  );
}
