// Keeps the form, the address and the answer in step. Every action changes the address, and the page follows.

import { answerOf, forget } from "./answer.js";
import { CallError, get, indexName, setToken, stream } from "./api.js";
import { drawAnswer } from "./ask.js";
import { chipsWithoutAnswer } from "./chips.js";
import { codeOffer, setGrpcPort } from "./code.js";
import { ofPlace, ofQuestion } from "./completions.js";
import { element, regions, short } from "./dom.js";
import { explanations, showThing, startPanel } from "./facts.js";
import { keepingFocus } from "./focus.js";
import { PlaceMap } from "./map.js";
import { showPlaces } from "./places.js";
import { NOTHING_FITS } from "./reading.js";
import { answerKey, DEFAULTS, NARROWING, readState, writeState } from "./state.js";
import { suggestFor } from "./suggest.js";
import { connectionCard, interpretationCard } from "./trees.js";

const [form, login, examples] = ["form", "login", "examples"].map((id) => document.getElementById(id));
const { status, results, chips } = regions;
const tabs = [...document.querySelectorAll("[role=tab]")];
const { query, near, diversify, diversity_weight: slider } = form.elements;
const degrees = (numbers) => numbers.map((each) => each.toFixed(4)).join();
const map = new PlaceMap(document.getElementById("map"), {
  pickPoint: (point) => changePlace({ near: degrees(point), box: "" }),
  pickArea: ({ box, centre, radiusKm }) => changePlace(state.tab === "ask" ? { box: degrees(box), near: "" } : { near: degrees(centre), within_km: Number(radiusKm.toPrecision(2)) }),
  pickSpot: (bounds) => change({ spot: bounds.join() }),
  move: (view) => writeState({ view }, { replaces: true }),
});

const cards = (method, card) => async (fields, signal) => {
  const summary = await stream(`v1/${method}`, fields, signal, (result) => results.append(card(result)));
  if (results.childElementCount) results.append(codeOffer(method, fields));
  return summary;
};
// `better` has the options that improve on a paper's own method.
const TABS = {
  ask: {
    fields: ["query"],
    hint: "Ask in plain words, or click the map to see what is there.",
  },
  search: {
    fields: ["query", "near", "k", "diversify", "diversity_weight", "within_km", "when", "paper"],
    better: { hubs: "avoid", differ_by: "matches" },
    hint: "Type a few words and name a place, or click the map. You get places nearby that are connected to all of the words.",
    show: (fields, signal) => showPlaces(fields, results, map, signal),
  },
  connect: {
    fields: ["query", "k", "method", "paper"],
    better: { hubs: "avoid", cover: "all", ranking: "concise" },
    hint: "Type two or more words to see how they are connected.",
    show: cards("connect", connectionCard),
  },
  interpret: {
    fields: ["query", "k", "paper"],
    better: { ranking: "concise" },
    hint: "Type a few words to get the SPARQL queries that they could mean.",
    show: cards("interpret", interpretationCard),
  },
};
const WORK_LIMIT = "A work limit was reached, so a better answer may exist.";
const scrolled = new Map();
let state, request, shownKey, answer, options;

const valueOf = (input) => (input.type === "checkbox" ? (input.checked ? "1" : "") : input.value.trim());
const typed = () => Object.fromEntries(TABS[state.tab].fields.map((name) => [name, valueOf(form.elements[name])]));

function say(parts, isError = false) {
  status.className = isError ? "error" : "";
  status.replaceChildren(...parts.filter(Boolean).flatMap((part) => [part, " "]));
}

function fail(error) {
  login.hidden = error.code !== "UNAUTHENTICATED";
  if (!login.hidden) say(["Enter the server's token above."], true);
  else say([error instanceof CallError ? error.message : "The server cannot be reached. Check that it runs, and search again."], true);
}

const remarksOnReading = (summary) => [
  ...Object.entries(summary.reading.corrections).map(([word, read]) => `Took “${word}” for “${read}”.`),
  ...summary.unknown_keywords.map((word) => `“${word}” occurs nowhere.`),
  ...summary.notes.filter((note) => note !== NOTHING_FITS),
  !summary.exact && WORK_LIMIT,
];

function remarksOnKeywords(summary) {
  const unknown = summary.unknown_keywords.flatMap((word) => {
    const guess = summary.did_you_mean[word];
    const retry = () => change({ query: state.query.toLowerCase().replaceAll(word, guess) });
    return [`“${word}” occurs nowhere.`, guess && element("button", { click: retry }, `Did you mean “${guess}”?`)];
  });
  const where = summary.radius_km ? ` within ${short(summary.radius_km)} km of ${summary.near.label || "the point"}` : "";
  const found = results.childElementCount
    ? where && `Searched${where}.`
    : summary.complete && !unknown.length && `Nothing${where} is connected to all of these words. Try fewer${where && ", or a wider radius"}.`;
  const undated = summary.keywords_out_of_range.join(", ");
  return [found, ...unknown, undated && `Nothing dated in the range holds ${undated}; matched at any date instead.`, ...summary.notes, !summary.exact && WORK_LIMIT];
}

function showControls() {
  const { tab } = state;
  document.body.dataset.tab = tab;
  document.title = [state.query, "placegraph"].filter(Boolean).join(" · ");
  for (const each of tabs) each.setAttribute("aria-selected", each.dataset.tab === tab);
  for (const each of document.querySelectorAll("[data-for]")) each.hidden = !each.dataset.for.split(" ").includes(tab);
  document.getElementById("prompt").textContent = tab === "ask" ? "Your question" : "Keywords";
  for (const input of [...form.elements].filter(({ name }) => name)) {
    if (input.type === "checkbox") input.checked = Boolean(state[input.name]);
    else if (input.value.trim() !== state[input.name]) input.value = state[input.name];
  }
  slider.disabled = diversify.value === "distinct";
}

function clear(remark) {
  keepingFocus(() => {
    for (const each of Object.values(regions)) each.replaceChildren();
    say([remark]);
  });
  explanations.clear();
  map.clear();
  answer = null;
}

// The last answer stays until the next is there, and so does whatever has the keyboard's focus.
async function showQuestion(signal) {
  if (answer) keepingFocus(() => say(["Searching…"]));
  else clear("Searching…");
  const fetched = await answerOf(state, signal);
  signal.throwIfAborted();
  answer = fetched;
  explanations.clear();
  keepingFocus(() => {
    drawAnswer(answer, state, map, change);
    say(answer.summary ? remarksOnReading(answer.summary) : []);
  });
}

async function showKeywords(signal) {
  const { fields, better, show } = TABS[state.tab];
  const given = Object.fromEntries(fields.filter((name) => name !== "paper").map((name) => [name, state[name]]));
  clear("Searching…");
  const summary = await show(state.paper ? given : { ...given, ...better }, signal);
  signal.throwIfAborted();
  say(remarksOnKeywords(summary));
}

async function showAnswer() {
  request?.abort();
  const own = (request = new AbortController()), isAsk = state.tab === "ask";
  const isReady = isAsk ? ["query", "near", "box", "find"].some((name) => state[name]) : Boolean(state.query && (state.tab !== "search" || state.near));
  examples.hidden = isReady || !isAsk;
  results.setAttribute("aria-busy", isReady);
  try {
    // The code that an answer offers has the server's port.
    if (isReady) await options.catch(() => {}).then(() => own.signal.throwIfAborted());
    if (isReady) await (isAsk ? showQuestion : showKeywords)(own.signal);
    else clear(TABS[state.tab].hint);
    results.scrollTop = scrolled.get(shownKey) ?? 0;
  } catch (error) {
    if (own !== request) return;
    own.abort();
    clear();
    fail(error);
    if (isAsk) chips.replaceChildren(...chipsWithoutAnswer(state, change));
  }
  results.setAttribute("aria-busy", false);
}

// Shows what the address says. An answer that is there already stays.
async function follow() {
  state = readState();
  if (!Object.hasOwn(TABS, state.tab)) state.tab = DEFAULTS.tab;
  const key = answerKey(state);
  if (key !== shownKey) {
    scrolled.set(shownKey, results.scrollTop);
    shownKey = key;
    showControls();
    showThing("");
    await showAnswer();
    if (key !== shownKey) return;
    map.look(readState().view);
  }
  showThing(state.thing);
}

// `isNew` begins another question, which owes nothing to the last.
function change(changes, { isNew = false } = {}) {
  writeState(isNew ? { near: "", box: "", reading: "", ...NARROWING, ...changes } : changes);
  follow();
}

// Readings are numbered anew for another place, so one that was chosen goes on as its query.
function changePlace(place) {
  if (state.tab !== "ask") return change({ ...typed(), ...place });
  if (typed().query !== state.query) return change({ ...typed(), ...place }, { isNew: true });
  const pinned = state.reading && !state.find && answer?.base ? { find: JSON.stringify(answer.base) } : {};
  change({ ...pinned, spot: "", ...place });
}

function search(changes = {}) {
  const fields = { ...typed(), ...changes };
  fields.query = fields.query.trim();
  forget();
  shownKey = null;
  if (state.tab !== "ask" || (fields.query === state.query && !changes.near)) return change(fields);
  // A place that was chosen before any question is meant for this one, unless it names its own.
  const isPlaced = /\b(near(est|by)?|close(st)? to|within|around|next to|not far)\b/i.test(fields.query);
  change({ ...(state.query || state.find || isPlaced ? {} : { near: state.near, box: state.box }), ...fields }, { isNew: true });
}

async function offerIndexes() {
  const { indexes, grpc_port } = await get("page/options", { index: "" });
  const choice = document.getElementById("indexes");
  setGrpcPort(grpc_port);
  choice.replaceChildren(...indexes.map((name) => new Option(name, name, false, name === indexName)));
  choice.hidden = indexes.length < 2;
  choice.onchange = () => (location.search = new URLSearchParams({ index: choice.value }));
}

async function start() {
  try {
    options = offerIndexes();
    shownKey = null;
    follow();
    const [info] = await Promise.all([get("v1/info"), map.start(), options]);
    document.body.classList.toggle("mapless", !info.places);
    document.getElementById("about").textContent = `${info.places.toLocaleString("en")} places · ${info.triples.toLocaleString("en")} triples`;
    // The page is of use without them.
    const { questions } = await get("page/examples").catch(() => ({ questions: [] }));
    const ask = (text) => (search({ query: text }), results.focus());
    examples.replaceChildren(...questions.map((text) => element("li", {}, element("button", { click: () => ask(text) }, text))));
  } catch (error) {
    fail(error);
  }
}

suggestFor(query, (text, signal) => ofQuestion(text, { takesPlaces: state.tab === "ask", near: map.focus() }, signal, (question, iri) => {
  query.value = question;
  search(iri ? { near: `<${iri}>` } : {});
}));
suggestFor(near, (prefix, signal) => ofPlace(prefix, map.focus(), signal, (name, place) => search({ near: place ? `${place.lat},${place.lon}` : name })));

form.addEventListener("submit", (event) => {
  event.preventDefault();
  search();
});
form.addEventListener("change", ({ target }) => target.matches("select, [type=range], [type=checkbox]") && search());
login.addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(document.getElementById("token").value.trim());
  login.hidden = true;
  query.focus();
  start();
});
tabs.forEach((button, position) => {
  button.addEventListener("click", () => {
    const { tab } = button.dataset, fields = typed();
    const shared = Object.entries({ ...state, ...fields }).filter(([name]) => name === "near" || TABS[tab].fields.includes(name));
    if (tab !== state.tab) change({ ...DEFAULTS, ...Object.fromEntries(shared), tab });
  });
  button.addEventListener("keydown", ({ key }) => {
    const step = { ArrowRight: 1, ArrowLeft: -1 }[key];
    if (step) tabs.at((position + step) % tabs.length).focus();
  });
});
addEventListener("popstate", follow);
startPanel(change);
start();
