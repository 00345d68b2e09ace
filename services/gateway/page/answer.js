// Fetches what the Ask tab shows. A question that was read exactly goes on as a query of `find`.

import { get, post, whole } from "./api.js";
import { baseOf, isGrouped, narrowed, shownQuery, thingsOf } from "./query.js";
import { NARROWING } from "./state.js";

export const PAGE = 20, MOST = 10000;
const MOST_SAVED = 250000, MOST_SPOTS = 2000, CELLS = 43;
const kept = new Map();

export const forget = () => kept.clear();

// The last reply of each route is kept, since narrowing an answer asks the same again.
async function remembered(call, path, body, signal) {
  const key = JSON.stringify(body);
  if (kept.get(path)?.key !== key) kept.set(path, { key, reply: await call(path, body, signal) });
  return kept.get(path).reply;
}

export const questionOf = ({ query, near, box, reading }) => Object.fromEntries(Object.entries({ query, near, box, reading }).filter(([, value]) => value));
export const pageNumber = (state) => Math.max(1, Math.trunc(Number(state.page)) || 1);

export async function answerOf(state, signal) {
  const asked = state.find ? null : await remembered(whole, "v1/ask", { ...questionOf(state), k: PAGE, overview: true }, signal);
  const reading = asked?.summary.reading, isExact = !asked || Object.keys(reading.query).length > 0;
  const base = isExact ? baseOf(state, reading) : null;
  const choices = base && (await remembered(post, "page/choices", base, signal));
  const fetched = base && (!asked || asked.summary.total) ? await found(base, choices, asked, state, signal) : await listed(asked, state, signal);
  const iris = fetched.rows.filter((row) => row.iri && (!("lat" in row) || !("shape" in row))).map((row) => row.iri);
  const near = base?.near ?? asked?.summary.near?.iri, radiusKm = base?.within_km ?? asked?.summary.radius_km ?? 0;
  const [places, centre] = await Promise.all([iris.length ? get("page/places", { iris: iris.join("\n") }, signal) : {}, centreOf(near, radiusKm, signal)]);
  const rows = fetched.rows.map((row) => ({ ...row, ...places[row.iri] }));
  return { ...fetched, rows, summary: asked?.summary, base, choices, radiusKm, centre: centre ?? asked?.summary.near };
}

function centreOf(near, km, signal) {
  if (!near) return null;
  const [lat, lon] = near.split?.(",").map(Number) ?? [near.lat, near.lon];
  return Number.isFinite(lat + lon) ? { lat, lon } : get("page/centre", { near, km }, signal);
}

async function found(base, choices, asked, state, signal) {
  const { query, columns } = shownQuery(base, choices, state), number = pageNumber(state);
  const find = (more) => whole("v1/find", { ...query, ...more }, signal);
  const findings = new Map(asked?.results.map((each) => [each.iri, each]));
  // Until it is narrowed or sorted, the list begins as `ask` ranked it, and goes on with all the others.
  const isAsAsked = asked && !query.sort && !query.k && !isGrouped(query) && ["picks", "spot"].every((name) => state[name] === NARROWING[name]);
  const best = isAsAsked ? [...findings.keys()] : [];
  const among = (lead) => ({ ...narrowed(query, `${lead}iri() IN $best`), parameters: { ...query.parameters, best } });
  const inOrder = (rows) => best.map((iri) => rows.find((row) => row.iri === iri)).filter(Boolean);
  const before = PAGE * (number - 1), k = Math.max(0, Math.min(PAGE, (query.k ?? Infinity) - before));
  const position = state.after ? { after: state.after } : { offset: Math.max(0, before - best.length) };
  const offered = choices.properties.filter((each) => each.is_facet);
  const [page, counted] = await Promise.all([
    find(!best.length ? { k, ...position } : number === 1 ? { ...among(""), k } : { ...among("NOT "), k, ...position }),
    whole("v1/find", { ...thingsOf(query), k: 0, facets: offered.map(({ expression }) => expression) }, signal),
  ]);
  const total = Math.min(query.k ?? Infinity, (isGrouped(query) ? page : counted).summary.total);
  const rows = (best.length && number === 1 ? inOrder(page.results) : page.results).map((row, place) => {
    const { matches, located_at, shape } = (row.iri && findings.get(row.iri)) || {};
    return { ...row, ...(matches && { matches, located_at, shape }), rank: before + place + 1, fits: true };
  });
  return {
    query, columns, rows, total,
    facets: offered.map((each) => ({ ...each, ...counted.summary.facets[each.name] })),
    // An offset leads back too, but only so far.
    next: before + PAGE < total && { page: number + 1, after: before + PAGE > MOST ? page.summary.next : "" },
    spots: rows.length < counted.summary.total && !query.k ? await spotsOf(thingsOf(query), counted.summary.total, signal) : [],
    async everything(shapes) {
      const all = [], more = shapes ? { fields: [...(query.fields ?? []), 'geom AS " shape"'] } : {};
      for (let after = ""; ; ) {
        const { results, summary } = await whole("v1/find", { ...query, ...more, k: query.k ?? MOST, after, timeout_seconds: 120 });
        all.push(...results);
        if (!(after = summary.next) || query.k || all.length >= MOST_SAVED) break;
      }
      const isBest = new Set(best);
      return [...inOrder(all), ...all.filter((row) => !isBest.has(row.iri))].map((row, place) => ({ ...row, rank: place + 1 }));
    },
  };
}

// All that fit, by their points; or if those are too many, by the cells of a grid. Each has its own bounds.
async function spotsOf(things, count, signal) {
  const bounds = ["min(lat()) AS south", "min(lon()) AS west", "max(lat()) AS north", "max(lon()) AS east"];
  const groups = async (more) => (await whole("v1/find", { ...narrowed(things, "lat() IS NOT NULL"), ...more }, signal)).results.map((row) => row.fields);
  let keys = ["lat()", "lon()"];
  if (count > MOST_SPOTS) {
    const [{ south, west, north, east }] = await groups({ aggregates: bounds });
    if (south === null) return [];
    const side = Math.max(north - south, east - west, 1e-6) / CELLS;
    keys = [`(lat() + 90) div ${side}`, `(lon() + 180) div ${side}`];
  }
  const aggregates = [...bounds, "avg(lat()) AS lat", "avg(lon()) AS lon", "count() AS count"];
  return groups({ group_by: keys, aggregates, k: Math.min(count, MOST_SPOTS) });
}

// A loose reading has no query, so `ask` lists it. So it does the near misses of any.
async function listed({ results, summary }, state, signal) {
  const number = pageNumber(state), isBest = new Set(results.map((each) => each.iri));
  async function upTo(count, stop) {
    if (count <= results.length || !summary.more_may_fit) return { all: results, isCut: summary.more_may_fit };
    const rest = await whole("v1/ask", { ...questionOf(state), k: Math.min(count + PAGE, MOST), diversity_weight: 0, timeout_seconds: 120 }, stop);
    const all = [...results, ...rest.results.filter((each) => each.fits && !isBest.has(each.iri))];
    return { all, isCut: rest.summary.more_may_fit };
  }
  const { all, isCut } = await upTo(PAGE * number, signal), rows = all.map(withFields).slice(PAGE * (number - 1), PAGE * number);
  const units = new Map(all.flatMap((each) => each.values.map(({ property, unit }) => [property, unit])));
  const total = all.filter((each) => each.fits).length;
  return {
    rows, total, isCut, facets: [], spots: [],
    columns: [...units].map(([name, unit]) => ({ name, title: name, unit })),
    next: (total > PAGE * number || (isCut && total === PAGE * number && total < MOST)) && { page: number + 1 },
    everything: async () => (await upTo(MOST)).all.filter((each) => each.fits).map(withFields),
  };
}

function withFields(finding, place) {
  const fields = Object.create(null);
  for (const { property, number, text } of finding.values) (fields[property] ??= []).push(number ?? text);
  return { ...finding, fields, rank: place + 1 };
}
