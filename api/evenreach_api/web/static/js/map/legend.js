// The key to the map's colours and marks. It lists only what the map now shows.

import { fill, h } from "../dom.js";
import { count, number } from "../format.js";
import { sameSpot } from "../job/study.js";

export function drawLegend(box, study, { scale, keys }, { layout, credits }) {
  const mark = (name, words) => h("span.key", {}, h(`span.mark.${name}`), words);
  const dot = ([words, colour]) => {
    const key = mark("user", words);
    key.firstChild.style.background = colour;
    return key;
  };
  const any = (test) => study.sitesInPlay.some(test);
  const standsOut = (site) => study.hasShortlist || !sameSpot(site, study.userById.get(site.id));
  const vacated = new Set(study.baseline?.centers);
  fill(
    box,
    scale && h("span.key.scale", {}, scale.title, ramp(scale)),
    keys.map(dot),
    any((site) => site.count) && mark("center", "Station"),
    any((site) => !site.count && standsOut(site)) && mark("site", "Site"),
    any((site) => !site.count && vacated.has(site.id)) && mark("vacated", "Closed"),
    any((site) => site.nextStatus === "required") && mark("required", "Must use"),
    any((site) => site.nextStatus === "forbidden") && mark("forbidden", "Never use"),
    layout.unlocated > 0 &&
      h("span", {}, `Not shown, for lack of coordinates: ${count(layout.unlocated, "place")}`),
    credits.map((credit) => credit && h("span.credit", {}, credit)),
  );
}

function ramp({ edges, colours }) {
  const digits = Math.max(...edges.map((edge) => number(edge).length));
  const step = (colour, index) => {
    const element = h("span", {}, h("span", {}, number(edges[index])));
    element.style.borderTopColor = colour;
    if (index < colours.length) element.style.width = `${Math.max(4, digits + 1)}ch`;
    return element;
  };
  return h("span.ramp", {}, [...colours, "transparent"].map(step));
}
