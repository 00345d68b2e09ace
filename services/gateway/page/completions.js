// What the text fields suggest: words, and the names of places.

import { get } from "./api.js";
import { distance } from "./dom.js";

const PLACE_FOLLOWS = /^(.*\b(?:near|close to|(?:km|miles?) of) )(.+)$/i;

// `take` is given the text of the question, and the IRI of a place that its name alone would not mean.
export async function ofQuestion(text, { takesPlaces, near }, signal, take) {
  const [, cue, name] = (takesPlaces && text.match(PLACE_FOLLOWS)) || [];
  if (cue) return ofPlace(name, near, signal, (label, place) => take(cue + label, place?.iri));
  const [, before, last] = text.match(/^(.*?)(\S*)$/);
  const { suggestions } = await get("v1/suggest", { prefix: last, k: 8 }, signal);
  return suggestions.map((each) => ({ text: each.text, note: each.count.toLocaleString("en"), take: () => take(`${before}${each.text} `) }));
}

// `take` is given the name, and also the place if the name alone stands for another.
export async function ofPlace(prefix, near, signal, take) {
  const { suggestions } = await get("v1/suggest", { prefix, k: 8, places: true, near }, signal);
  const noteOf = ({ kind, region }) => [kind, region].filter(Boolean).join(" · ");
  return suggestions.map((each) => {
    const { text, place } = each, hasTwin = suggestions.some((other) => other !== each && other.text === text && noteOf(other) === noteOf(each));
    const where = (hasTwin || !noteOf(each)) && `${place.lat.toFixed(3)}, ${place.lon.toFixed(3)}`;
    async function taken() {
      const meant = await get("page/centre", { near: text }).catch(() => null);
      take(text, meant?.iri === place.iri ? null : place);
    }
    return { text, note: [noteOf(each), where, "distance_km" in each && distance(each.distance_km)].filter(Boolean).join(" · "), take: taken };
  });
}
