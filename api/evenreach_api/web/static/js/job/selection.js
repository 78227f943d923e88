// The panel beside the map: how the selected place is served, and what can be tried at a site.

import { $, button, fact, fill, h, linkButton, quiet, segments } from "../dom.js";
import { capital, count, number, ordinal, reached } from "../format.js";
import { changeText, RULES, servedFirst, targetText } from "./places.js";
import { within } from "./standing.js";

const MOST_NEAREST = 4;

export function drawSelection(study, whatIf, reveal) {
  const { user, site } = study.selected;
  const changed = study.changedSites.length;
  const again = { type: "submit", form: "again", "data-key": "again" };
  // A station's actions are what a click on it is for, so they come first.
  const parts = [user && userPart(study, user, reveal), site && sitePart(study, site, whatIf)];
  fill(
    $("#selection"),
    site?.count ? parts.toReversed() : parts,
    changed > 0 &&
      h("button.primary", again, `Find the best plan with ${count(changed, "new rule")}`),
    whatIf.possible &&
      !site?.count &&
      h("p.hint", {}, "Select a station to close it or move a vehicle, or any site to add one."),
  );
}

function userPart(study, user, reveal) {
  const { terms, baseline, selected } = study;
  const heading = (kind) => [
    h("p.eyebrow", {}, kind),
    !(selected.site?.count && selected.site.label === user.label) && h("h3", {}, user.label),
  ];
  if (!study.hasPlan) return h("div", {}, heading("Place"));
  const worse = study.users.filter((other) => !within(other.disutility, user.disutility));
  const vehicle = ({ site, distance }) =>
    h(
      "li",
      {},
      linkButton(site.label, () => reveal({ site })),
      h("span", {}, terms.amount(distance)),
    );
  const simulated = study.result.simulation?.users?.[user.index];
  return h(
    "div",
    {},
    heading(
      worse.length ? `${ordinal(worse.length + 1)} worst served place` : "Worst served place",
    ),
    h(
      "dl.facts",
      {},
      fact(capital(terms.trip), h("strong", {}, terms.amount(user.trip))),
      baseline &&
        fact(
          baseline.name,
          terms.amount(user.before),
          " ",
          user.before !== user.trip && quiet(`(${changeText(user, terms.bare)})`),
        ),
      study.showsBackup && fact("With backup", terms.amount(user.disutility)),
      terms.hasTarget && fact("Target", targetText(user, terms)),
      simulated?.mean_response != null &&
        fact("Simulated average", terms.amount(simulated.mean_response)),
      simulated?.within_target != null && fact("Calls in time", reached(simulated.within_target)),
      terms.weighted && fact(capital(terms.whom), number(user.weight)),
      user.zone && fact("Zone", user.zone),
    ),
    user.nearest.length > 0 &&
      h("p.eyebrow", {}, user.nearest.length === 1 ? "Nearest vehicle" : "Nearest vehicles"),
    h("ol.nearest", {}, user.nearest.slice(0, MOST_NEAREST).map(vehicle)),
  );
}

function sitePart(study, site, whatIf) {
  const named = site.count > 0 || site.label !== study.selected.user?.label;
  return h(
    "div",
    {},
    h(
      "p.eyebrow",
      {},
      site.count ? `Station with ${count(site.count, "vehicle")}` : "Site with no vehicle",
    ),
    named && h("h3", {}, site.label),
    h(
      "dl.facts",
      {},
      site.center && fact("Nearest for", servedFirst(study, site)),
      site.current > 0 && fact("Vehicles today", number(site.current)),
    ),
    whatIf.possible &&
      h("div.tries", { role: "group", "aria-label": "What if" }, tries(site, whatIf)),
    h("p.eyebrow", {}, "In the next search"),
    h(
      "div.segments",
      { role: "group", "aria-label": "Rule for the next search" },
      segments(RULES, site.nextStatus, (status) => study.setRule(site, status)),
    ),
  );
}

function tries(site, whatIf) {
  const action = (label, act) => button(label, act, { "data-key": label });
  if (whatIf.pointing?.from) {
    return whatIf.pointing.from !== site && action("Move it here", () => whatIf.arriveAt(site));
  }
  return [
    site.count > 0 && action("Close station", () => whatIf.change({ close: site.id })),
    action("Add a vehicle", () => whatIf.change({ to: site.id })),
    site.count > 0 && action("Move a vehicle", () => whatIf.point({ from: site })),
    site.count > 1 && action("Take one away", () => whatIf.change({ from: site.id })),
  ];
}
