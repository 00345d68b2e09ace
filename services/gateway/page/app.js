// Keeps the form, the URL and the answer in step.

import { CallError, get, indexName, setToken, stream } from "./api.js";
import { chipsFor, chipsWithoutReading, showFindings } from "./ask.js";
import { element, short } from "./dom.js";
import { closePanel } from "./facts.js";
import { PlaceMap } from "./map.js";
import { showPlaces } from "./places.js";
import { NOTHING_FITS, readingOf } from "./reading.js";
import { suggestFor } from "./suggest.js";
import { connectionCard, interpretationCard } from "./trees.js";

const [form, login, status, results, chips, examples, reading] = ["form", "login", "status", "results", "chips", "examples", "reading"].map((id) => document.getElementById(id));
const tabs = [...document.querySelectorAll("[role=tab]")];
const { query, near, diversify, diversity_weight: slider } = form.elements;
const degrees = (numbers) => numbers.map((each) => each.toFixed(4)).join();
const map = new PlaceMap(
  document.getElementById("map"),
  (point) => askWith({ near: degrees(point), box: "" }),
  ({ box, centre, radiusKm }) => askWith(tab === "ask" ? { box: degrees(box), near: "" } : { near: degrees(centre), within_km: Number(radiusKm.toPrecision(2)) }),
);

const cards = (path, card) => (fields, signal) => stream(path, fields, signal, (result) => results.append(card(result)));
const TABS = {
  ask: {
    fields: ["query", "near", "box", "reading"],
    hint: "Ask in plain words, or click the map to see what is there.",
    show: (fields, signal) => showFindings(fields, results, map, signal),
  },
  search: {
    fields: ["query", "near", "k", "diversify", "diversity_weight", "within_km", "when"],
    hint: "Type a few words and name a place, or click the map. You get places nearby that are connected to all of the words.",
    show: (fields, signal) => showPlaces(fields, results, map, signal),
  },
  connect: {
    fields: ["query", "k", "method"],
    hint: "Type two or more words to see how they are connected.",
    show: cards("v1/connect", connectionCard),
  },
  interpret: {
    fields: ["query", "k"],
    hint: "Type a few words to get the SPARQL queries that they could mean.",
    show: cards("v1/interpret", interpretationCard),
  },
};
const WORK_LIMIT = "A work limit was reached, so a better answer may exist.";
let tab, request, defaults;

const values = (names) => Object.fromEntries(names.map((name) => [name, form.elements[name].value.trim()]));

function say(parts, isError = false) {
  status.className = isError ? "error" : "";
  status.replaceChildren(...parts.filter(Boolean).flatMap((part) => [part, " "]));
}

function fail(error) {
  login.hidden = error.code !== "UNAUTHENTICATED";
  if (!login.hidden) say(["Enter the server's token above."], true);
  else say([error instanceof CallError ? error.message : "The server cannot be reached. Check that it runs, and search again."], true);
}

function reportReading(summary, fields) {
  chips.replaceChildren(...chipsFor(summary.reading, fields, askWith));
  reading.replaceChildren(...readingOf(summary, summary.findings, fields, askWith));
  say([
    ...Object.entries(summary.reading.corrections).map(([typed, read]) => `Took “${typed}” for “${read}”.`),
    ...summary.unknown_keywords.map((word) => `“${word}” occurs nowhere.`),
    ...summary.notes.filter((note) => note !== NOTHING_FITS),
    !summary.exact && WORK_LIMIT,
  ]);
}

function report(summary) {
  const unknown = summary.unknown_keywords.flatMap((word) => {
    const guess = summary.did_you_mean[word];
    const retry = () => askWith({ query: query.value.toLowerCase().replaceAll(word, guess) });
    return [`“${word}” occurs nowhere.`, guess && element("button", { click: retry }, `Did you mean “${guess}”?`)];
  });
  const where = summary.radius_km ? ` within ${short(summary.radius_km)} km of ${summary.near.label || "the point"}` : "";
  const found = results.childElementCount
    ? where && `Searched${where}.`
    : summary.complete && !unknown.length && `Nothing${where} is connected to all of these words. Try fewer${where && ", or a wider radius"}.`;
  const undated = summary.keywords_out_of_range.join(", ");
  say([
    found,
    ...unknown,
    undated && `Nothing dated in the range holds ${undated}; matched at any date instead.`,
    ...summary.notes,
    !summary.exact && WORK_LIMIT,
  ]);
}

async function showAnswer() {
  request?.abort();
  const own = (request = new AbortController()), fields = values(TABS[tab].fields);
  document.body.dataset.tab = tab;
  document.title = [fields.query, "placegraph"].filter(Boolean).join(" · ");
  for (const each of tabs) each.setAttribute("aria-selected", each.dataset.tab === tab);
  for (const each of document.querySelectorAll("[data-for]")) each.hidden = !each.dataset.for.split(" ").includes(tab);
  document.getElementById("prompt").textContent = tab === "ask" ? "Your question" : "Keywords";
  slider.disabled = diversify.value === "distinct";
  // The button that was just pressed is about to go.
  if ([chips, reading].some((each) => each.contains(document.activeElement))) {
    reading.tabIndex = -1;
    reading.focus({ preventScroll: true });
  }
  results.replaceChildren();
  chips.replaceChildren();
  reading.replaceChildren();
  closePanel();
  map.clear();
  const isReady = tab === "ask" ? Object.values(fields).some(Boolean) : Boolean(fields.query) && fields.near !== "";
  examples.hidden = isReady || tab !== "ask";
  results.setAttribute("aria-busy", isReady);
  say([isReady ? "Searching…" : TABS[tab].hint]);
  if (!isReady) return;
  try {
    const summary = await TABS[tab].show(fields, own.signal);
    if (own === request) (summary.reading ? reportReading : report)(summary, fields);
  } catch (error) {
    if (own === request) fail(error);
    if (own === request && tab === "ask") chips.replaceChildren(...chipsWithoutReading(fields, askWith));
    own.abort();
  }
  if (own === request) results.setAttribute("aria-busy", false);
}

function ask() {
  const given = Object.entries({ tab, ...values(TABS[tab].fields) }).filter(([name, value]) => value !== defaults[name]);
  if (indexName) given.unshift(["index", indexName]);
  const url = new URL(`?${new URLSearchParams(given)}`, location);
  if (url.search !== location.search) history.pushState(null, "", url);
  showAnswer();
}

function askWith(fields) {
  for (const [name, value] of Object.entries({ reading: "", ...fields })) form.elements[name].value = value;
  ask();
}

function readUrl() {
  const given = new URLSearchParams(location.search);
  form.reset();
  defaults = { tab: "ask", ...Object.fromEntries([...form.elements].map((input) => [input.name, input.value])) };
  tab = Object.hasOwn(TABS, given.get("tab")) ? given.get("tab") : defaults.tab;
  for (const name of TABS[tab].fields) form.elements[name].value = given.get(name) ?? defaults[name];
  showAnswer();
}

async function offerIndexes() {
  const { indexes } = await get("page/options", { index: "" });
  const choice = document.getElementById("indexes");
  choice.replaceChildren(...indexes.map((name) => new Option(name, name, false, name === indexName)));
  choice.hidden = indexes.length < 2;
  choice.onchange = () => (location.search = new URLSearchParams({ index: choice.value }));
}

async function start() {
  readUrl();
  try {
    const [info] = await Promise.all([get("v1/info"), map.start(), offerIndexes()]);
    document.getElementById("about").textContent = `${info.places.toLocaleString("en")} places · ${info.triples.toLocaleString("en")} triples`;
    // The page is of use without them.
    const { questions } = await get("page/examples").catch(() => ({ questions: [] }));
    examples.replaceChildren(...questions.map((text) => element("li", {}, element("button", { click: () => askWith({ query: text }) }, text))));
  } catch (error) {
    fail(error);
  }
}

suggestFor(query, async (text, signal) => {
  const [, cue, name] = (tab === "ask" && text.match(/^(.*\b(?:near|close to|(?:km|miles?) of) )(.+)$/i)) || [];
  if (cue) return placesStarting(name, signal, (place) => askWith({ query: cue + place, near: "", box: "" }));
  const [, before, last] = text.match(/^(.*?)(\S*)$/);
  const { suggestions } = await get("v1/suggest", { prefix: last, k: 8 }, signal);
  return suggestions.map((each) => ({
    text: each.text,
    note: each.count.toLocaleString("en"),
    take: () => askWith({ query: `${before}${each.text} ` }),
  }));
});
suggestFor(near, (prefix, signal) => placesStarting(prefix, signal, (place) => askWith({ near: place })));

async function placesStarting(prefix, signal, take) {
  const { suggestions } = await get("v1/suggest", { prefix, k: 8, places: true }, signal);
  return suggestions.map(({ text, place }, row) => ({
    text,
    note: `${place.lat.toFixed(1)}, ${place.lon.toFixed(1)}`,
    // A name alone stands for the first place that has it.
    take: () => take(suggestions.findIndex((each) => each.text === text) === row ? text : `${place.lat},${place.lon}`),
  }));
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  ask();
});
// A place in the text must not lose to an earlier click on the map.
query.addEventListener("input", () => {
  form.elements.reading.value = "";
  if (tab === "ask" && /\b(near(est|by)?|close(st)? to|within|around|next to|not far)\b/i.test(query.value)) near.value = form.elements.box.value = "";
});
form.addEventListener("change", ({ target }) => target.matches("select, [type=range]") && ask());
login.addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(document.getElementById("token").value.trim());
  login.hidden = true;
  start();
});
tabs.forEach((button, position) => {
  button.addEventListener("click", () => {
    tab = button.dataset.tab;
    ask();
  });
  button.addEventListener("keydown", ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (step) tabs.at((position + step) % tabs.length).focus();
  });
});
addEventListener("popstate", readUrl);
start();
