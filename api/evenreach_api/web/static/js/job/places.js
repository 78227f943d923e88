// The tables of places, stations and sites. They do all that the map does, by keyboard.

import { $, button, fill, h, linkButton, option, quiet, segments } from "../dom.js";
import { capital, number, percent } from "../format.js";
import { figure, sortableTable } from "../table.js";
import { delayOf, within } from "./standing.js";

export const RULES = [
  ["candidate", "May use"],
  ["required", "Must use"],
  ["forbidden", "Never use"],
];

const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

// With no more vehicles than each place counts on, the loss of any one leaves no figure to give.
const hasSpare = ({ result, request }) => result?.centers.length > request.q.length;

/** `reveal` selects a place and brings the selection into view. */
export function setUpPlaces(study, reveal, whatIf) {
  const search = $("#search");
  let tabs, layout;
  let chosen = "Stations";

  function draw(options) {
    // The columns depend on these; otherwise a table keeps its order and its page.
    const needed = JSON.stringify([
      study.hasPlan,
      whatIf.possible,
      study.baseline?.name,
      study.showsBackup,
      hasSpare(study),
    ]);
    if (layout !== (layout = needed)) tabs = describeTabs(study, reveal, whatIf);
    const offered = study.hasPlan ? Object.keys(tabs) : ["Sites"];
    const name = offered.includes(chosen) ? chosen : offered[0];
    const choices = offered.map((tab) => [tab, [tab, " ", quiet(number(tabs[tab].rows().length))]]);
    fill(
      $("#tabs"),
      segments(choices, name, (tab) => draw((chosen = tab) && {})),
    );
    const { table, rows } = tabs[name];
    const wanted = fold(search.value.trim());
    const matches = (place) =>
      (place.searchText ??= fold(`${place.label}\n${place.id}`)).includes(wanted);
    if (!table.element.isConnected) fill($("#places-table"), table.element);
    table.update(wanted ? rows().filter(matches) : rows(), options);
  }

  search.addEventListener("input", () => draw({ rewind: true }));
  study.on("plan rules", draw);
  study.on("plan", () => drawUnserved(study));
}

function describeTabs(study, reveal, whatIf) {
  const { terms } = study;
  const name = (title, kind) => ({
    title,
    value: (place) => place.label,
    cell: (place) => linkButton(place.label, () => reveal({ [kind]: place }), place.id),
  });
  const rule = {
    title: "Next search",
    value: (site) => site.nextStatus,
    cell: (site) => ruleMenu(study, site),
  };
  const close = (site) => {
    reveal({ site });
    whatIf.change({ close: site.id });
  };
  const closing = whatIf.possible && {
    title: "What if",
    value: (site) => site.label,
    cell: (site) =>
      button("Close", () => close(site), { class: "link", "aria-label": `Close ${site.label}` }),
  };
  const vehicles = figure("Vehicles", (site) => site.count);
  const today = study.sites.some((site) => site.current) && figure("Today", (site) => site.current);
  const tab = (label, rows, columns, order) => ({
    rows,
    table: sortableTable(label, columns, order),
  });
  return {
    Stations: tab(
      "Stations",
      () => study.sites.filter((site) => site.count),
      [
        name("Station", "site"),
        vehicles,
        today,
        figure(
          "Nearest for",
          (site) => site.center.weight_served_first,
          (site) => servedFirst(study, site),
        ),
        hasSpare(study) &&
          amountColumn(terms, "Worst with one vehicle out", (site) => site.center.worst_if_lost),
        closing,
        rule,
      ],
      { sortBy: today ? 3 : 2 },
    ),
    Places: tab("Places", () => study.users, [name("Place", "user"), ...userColumns(study)], {
      sortBy: 1,
    }),
    Sites: tab("Sites", () => study.sites, [name("Site", "site"), vehicles, today, rule]),
  };
}

const amountColumn = (terms, title, value) =>
  figure(
    terms.title(title),
    (row) => value(row) ?? Infinity,
    (row) => terms.bare(value(row)),
  );

function userColumns({ terms, baseline, users, showsBackup }) {
  return [
    amountColumn(terms, capital(terms.trip), (user) => user.trip),
    baseline && figure("Change", delayOf, (user) => changeText(user, terms.bare)),
    showsBackup && amountColumn(terms, "With backup", (user) => user.disutility),
    terms.weighted && figure(capital(terms.whom), (user) => user.weight),
    terms.hasTarget && { title: "Target", value: (user) => targetText(user, terms) },
    users.some((user) => user.zone) && { title: "Zone", value: (user) => user.zone ?? "" },
    { title: "Nearest station", value: (user) => user.nearest[0]?.site.label ?? "" },
  ];
}

export function changeText(user, write) {
  const delay = delayOf(user);
  if (!Number.isFinite(delay)) return delay > 0 ? "cut off" : "now reached";
  return delay ? `${delay > 0 ? "+" : "−"}${write(Math.abs(delay))}` : "none";
}

export const targetText = ({ trip, target }, terms) =>
  `${within(trip, target) ? "within" : "beyond"} ${terms.given(target)}`;

export function servedFirst({ terms, totalWeight }, { center }) {
  const weight = center.weight_served_first;
  const share = percent(weight / totalWeight);
  return terms.whom === "demand" ? share : [number(weight), " ", quiet(`(${share})`)];
}

function ruleMenu(study, site) {
  const onchange = ({ target }) => study.setRule(site, target.value);
  return h(
    "select",
    { onchange, "aria-label": `Rule for ${site.label}`, "data-key": `rule ${site.id}` },
    RULES.map(([value, words]) => option(value, words, site.nextStatus)),
  );
}

function drawUnserved({ result, userById, terms }) {
  if (!result?.unserved.length || !$("#unserved").hidden) return;
  const table = sortableTable(
    "Places that cannot be served",
    [
      { title: "Place", value: ({ id }) => userById.get(id).label },
      amountColumn(terms, "At best, with every site open", (user) => user.best_disutility),
    ],
    { sortBy: 1 },
  );
  table.update(result.unserved);
  $("#unserved").append(table.element);
  $("#unserved").hidden = false;
}
