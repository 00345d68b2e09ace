// Draws the matches of one result as a tree, and the cards of the tabs with no map.

import { element, entityName, localName, short } from "./dom.js";

export function tree(matches) {
  const top = element("ul", { class: "tree" });
  const branches = new Map();
  for (const match of matches) {
    let branch = { below: top }, key = "";
    match.path.forEach((iri, step) => {
      const predicate = step ? localName(match.predicates[step - 1]) : "";
      key += JSON.stringify([predicate, iri]);
      if (!branches.has(key)) {
        const arrow = step ? element("small", {}, match.backward[step - 1] ? `← ${predicate} ` : `${predicate} → `) : "";
        const kind = match.kinds[step] ? element("small", {}, ` ${match.kinds[step]}`) : "";
        const made = { line: element("div", {}, arrow, entityName(match.labels[step], iri), kind), below: element("ul") };
        branch.below.append(element("li", {}, made.line, made.below));
        branches.set(key, made);
      }
      branch = branches.get(key);
    });
    branch.line.append(element("mark", {}, match.keyword, match.date && ` · ${match.date}`));
    if (match.literal && !match.labels.at(-1).includes(match.literal)) {
      branch.line.after(element("small", { class: "evidence" }, `${localName(match.literal_predicate)}: “${match.literal}”`));
    }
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

export function interpretationCard({ rank, description, sparql, relevance, examples }) {
  const code = element("pre", { tabindex: 0 }, sparql);
  async function copy({ target }) {
    try {
      await navigator.clipboard.writeText(sparql);
      target.textContent = "Copied";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP.
      getSelection().selectAllChildren(code);
      target.textContent = "Selected: press Ctrl-C";
    }
  }
  const rows = examples.map(({ labels }) => element("li", {}, [...new Set(Object.values(labels))].join(" · ")));
  return element(
    "article",
    { class: "card" },
    element("small", {}, `${rank} · relevance ${short(relevance)}`),
    element("h2", {}, description),
    element("ul", { class: "examples" }, rows),
    code,
    element("button", { click: copy }, "Copy SPARQL"),
  );
}
