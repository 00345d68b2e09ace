// A list of completions under a text field, for mouse and keyboard.

import { element } from "./dom.js";

const PAUSE_MS = 80;

// `find` gives, for the text so far, entries of {text, note, take()}.
export function suggestFor(input, find) {
  const list = element("ul", { role: "listbox", id: `${input.name}-suggestions`, hidden: "" });
  input.parentElement.after(list);
  input.setAttribute("role", "combobox");
  input.setAttribute("aria-controls", list.id);
  let entries = [], active = -1, timer, request;

  function show(found, chosen = -1) {
    [entries, active] = [found, chosen];
    list.hidden = !entries.length;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", active < 0 ? "" : `${list.id}-${active}`);
    list.replaceChildren(...entries.map((entry, row) => element(
      "li",
      { role: "option", id: `${list.id}-${row}`, "aria-selected": row === active, mousedown: (event) => take(event, entry) },
      entry.text,
      element("small", {}, entry.note),
    )));
  }

  function close() {
    clearTimeout(timer);
    request?.abort();
    show([]);
  }

  function take(event, entry) {
    event.preventDefault();
    close();
    entry.take();
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    request?.abort();
    const { signal } = (request = new AbortController());
    // A failure here is left for the search itself to report.
    timer = setTimeout(() => find(input.value, signal).then((found) => signal.aborted || show(found), () => {}), PAUSE_MS);
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step && entries.length) {
      event.preventDefault();
      show(entries, (Math.max(active, step < 0 ? 0 : -1) + step + entries.length) % entries.length);
    } else if (event.key === "Enter" && active >= 0) take(event, entries[active]);
    else if (event.key === "Enter" || event.key === "Escape") close();
  });
  input.addEventListener("blur", close);
  close();
}
