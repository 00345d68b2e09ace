// The Places tab: the diversified answer beside the plain one, on the map and with each place's tree.

import { stream } from "./api.js";
import { element, short } from "./dom.js";
import { tree } from "./trees.js";

const why = document.getElementById("why");

export function clearPlaces(map) {
  why.hidden = true;
  map.clear();
}

// Returns the diversified answer's summary.
export async function showPlaces({ when, diversity_weight, diversify, ...fields }, results, map, signal) {
  fields[when.includes("/") ? "during" : "at"] = when;
  const columns = element("div", { class: "columns" });
  const ask = (kind, title, more) => {
    const list = element("ol");
    columns.append(element("section", { class: kind }, element("h2", {}, title), list));
    return stream("v1/search", { ...fields, ...more }, signal, (place) => {
      if (!columns.isConnected) results.append(columns);
      list.append(element("li", {}, row(place, kind, map)));
    });
  };
  const [summary] = await Promise.all([
    ask("varied", "Diversified", { diversify, diversity_weight }),
    ask("plain", "Most relevant", { diversify: "none", ranking: "weighted" }),
  ]);
  map.centre([summary.near.lat, summary.near.lon], summary.radius_km);
  return summary;
}

function row(place, kind, map) {
  const isVaried = kind === "varied";
  const shared = { "aria-pressed": false, click: () => choose(place, [button, marker]) };
  const ends = place.matches.filter((match) => match.hops).map((match) => match.labels.slice(1).join(" → "));
  const button = element(
    "button",
    { class: "place", ...shared },
    element("span", { class: "rank" }, place.rank),
    element("b", {}, place.label),
    element("small", {}, `${short(place.distance_km)} km`),
    element("small", { class: "reason" }, [...new Set(ends)].join(" · ") || "matches by itself"),
  );
  // The list gives the keyboard the same choices.
  const marker = element("button", { class: `marker ${kind}`, title: place.label, tabindex: -1, ...shared }, isVaried && place.rank);
  map.add({ point: [place.lat, place.lon], name: isVaried && place.label.slice(0, 30), button: marker });
  return button;
}

function choose(place, buttons) {
  const wasChosen = buttons[0].getAttribute("aria-pressed") === "true";
  for (const each of document.querySelectorAll("[aria-pressed]")) {
    each.setAttribute("aria-pressed", !wasChosen && buttons.includes(each));
  }
  why.hidden = wasChosen;
  why.replaceChildren(
    element("h2", {}, `Why ${place.label}`),
    element("small", {}, `${short(place.distance_km)} km away · relevance ${short(place.score)}`),
    tree(place.matches),
  );
  moveOffTheMarkers();
  why.scrollIntoView({ block: "nearest" });
}

function moveOffTheMarkers() {
  const markers = [...document.querySelectorAll(".markers > *")].map((marker) => marker.getBoundingClientRect());
  const covered = (corner) => {
    why.dataset.corner = corner;
    const { left, right, top, bottom } = why.getBoundingClientRect();
    return markers.filter((box) => box.right > left && box.left < right && box.bottom > top && box.top < bottom).length;
  };
  why.dataset.corner = ["south-west", "south-east", "north-west"].sort((a, b) => covered(a) - covered(b))[0];
}
