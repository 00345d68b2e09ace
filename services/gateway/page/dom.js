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
