// Builds elements. Strings only ever become text nodes, so data cannot turn into markup.

export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else made.setAttribute(name, value);
  }
  made.append(...children.flat().filter((child) => child || child === 0));
  return made;
}

export const localName = (iri) => iri.split(/[/#:]/).findLast(Boolean) ?? iri;
export const short = (number) => number.toLocaleString("en", { maximumSignificantDigits: 3 });
export const distance = (km) => (km < 1 ? `${Math.round(1000 * km)} m` : `${short(km)} km`);

// A year is not grouped, and a text stays as it is.
export function figures(value) {
  if (typeof value !== "number") return value;
  const size = Math.abs(value);
  return value.toLocaleString("en", { useGrouping: size >= 1e4, ...(size < 1 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 3 }) });
}

// The parts of the page that an answer fills.
export const regions = Object.fromEntries(["chips", "reading", "status", "facets", "results"].map((id) => [id, document.getElementById(id)]));

export function copyButton(text, code) {
  async function click({ target }) {
    try {
      await navigator.clipboard.writeText(code.textContent);
      target.textContent = "Copied";
    } catch {
      // Browsers keep the clipboard from pages on plain HTTP.
      getSelection().selectAllChildren(code);
      target.textContent = "Selected: press Ctrl-C";
    }
  }
  return element("button", { click }, text);
}
