// This plan beside today's and another one: the figures, the moves, and who gains and who loses.

import { $, fill, h, show } from "../dom.js";
import { count, nameSome } from "../format.js";
import { jobLink } from "../links.js";
import { measuredFigures } from "../simulation/words.js";
import { figureTable } from "../table.js";
import { termsOf } from "../terms.js";
import { figures } from "./figures.js";
import { delayOf, shifts, surplus } from "./standing.js";

export function drawComparison(study) {
  const { baseline, today, terms } = study;
  $("#comparison").hidden = !study.hasPlan;
  if (!study.hasPlan) return;
  const beside = study.trial
    ? "the plan before the change"
    : baseline && !study.other
      ? "today"
      : "another scenario";
  fill(
    $("#comparison h2"),
    `Beside ${beside}${study.result.simulation && !baseline?.simulation ? ", before any call" : ""}`,
  );
  if (!baseline) return show($("#differences"));
  const { summary, simulation } = study.result;
  const own = { name: study.trial ? "After" : "This plan", summary, simulation };
  const plans = [today !== baseline && !study.trial && today, baseline, own].filter(Boolean);
  show(
    $("#differences"),
    table(study, plans),
    h("div.stack", {}, people(study, terms), vehicles(study), caveat(study)),
  );
}

function table(study, plans) {
  const termsFor = ({ request }) => (request ? termsOf(request, study.result.unit) : study.terms);
  const bothSimulated = study.result.simulation && study.baseline.simulation;
  const simulated = (plan) =>
    bothSimulated && plan.simulation
      ? measuredFigures(plan.simulation, termsFor(plan)).map(([label, text]) => [
          `Simulated: ${label.toLowerCase()}`,
          text,
        ])
      : [];
  const columns = plans.map(
    (plan) => new Map([...figures(plan.summary, termsFor(plan)), ...simulated(plan)]),
  );
  const labels = new Set(columns.toReversed().flatMap((column) => [...column.keys()]));
  const title = ({ id, name }) => (id ? h("a", { href: jobLink(id), "data-key": id }, name) : name);
  return figureTable(
    "The plans side by side",
    ["", ...plans.map(title)],
    [...labels].map((label) => [label, ...columns.map((column) => column.get(label) ?? "–")]),
  );
}

function people({ users }, terms) {
  const { gain, lose, enter, leave } = shifts(users);
  const line = (tone, title, places, most) =>
    h(
      "li",
      {},
      h(`span.mark.${tone}`),
      h(
        "span",
        {},
        h("strong", {}, title),
        " ",
        places.length ? terms.headcount(places) + most(places) : "nobody",
      ),
    );
  const extreme = (places) => {
    const size = (user) => Math.abs(delayOf(user));
    const most = places.reduce((one, other) => (size(other) > size(one) ? other : one));
    return size(most) < Infinity ? `, by up to ${terms.amount(size(most))} (${most.label})` : "";
  };
  const named = (places) =>
    `: ${nameSome(
      places.toSorted((a, b) => b.weight - a.weight).map((user) => user.label),
      3,
    )}`;
  return h(
    "div",
    {},
    h("h3", {}, "Who gains and who loses"),
    h(
      "ul.shifts",
      {},
      line("gain", "Nearer to a vehicle:", gain, extreme),
      line("loss", "Farther from one:", lose, extreme),
      terms.hasTarget && [
        line("enters", "Now within the target:", enter, named),
        line("leaves", "No longer within it:", leave, named),
      ],
    ),
  );
}

function vehicles(study) {
  const { baseline, result } = study;
  const names = new Map(baseline.summary.centers.map(({ id, name }) => [id, name]));
  const label = (id) => study.siteById.get(id)?.label ?? names.get(id) ?? id;
  const line = (title, changes) =>
    changes.length > 0 &&
    h(
      "p",
      {},
      h("span.quiet", {}, title),
      " ",
      nameSome(
        changes.map(([id, many]) => label(id) + (many > 1 ? ` (${count(many, "vehicle")})` : "")),
        15,
      ),
    );
  const [more, fewer] = [
    surplus(result.centers, baseline.centers),
    surplus(baseline.centers, result.centers),
  ];
  const among =
    (centers, wanted) =>
    ([id]) =>
      centers.includes(id) === wanted;
  const lines = [
    line("Opened:", more.filter(among(baseline.centers, false))),
    line("More at:", more.filter(among(baseline.centers, true))),
    line("Fewer at:", fewer.filter(among(result.centers, true))),
    line("Closed:", fewer.filter(among(result.centers, false))),
  ].filter(Boolean);
  const same = h("p", {}, "Every vehicle stays where it is.");
  return h(
    "div",
    { id: "station-changes" },
    h("h3", {}, "Stations"),
    lines.length ? lines : same,
    baseline === study.today && moves(result.comparison.moves, label),
  );
}

function moves(list, label) {
  const describe = ({ from, to }) => {
    if (from == null) return `A new vehicle at ${label(to)}`;
    return to == null ? `One fewer at ${label(from)}` : `${label(from)} → ${label(to)}`;
  };
  const rows = [...Map.groupBy(list.map(describe), (words) => words)].map(([words, same]) =>
    h("li", {}, words, same.length > 1 && ` (×${same.length})`),
  );
  return (
    list.length > 0 &&
    h(
      "details",
      {},
      h("summary", {}, `${count(list.length, "change")} from today`),
      h("ul.moves", { tabindex: 0, "aria-label": "Changes from today" }, rows),
    )
  );
}

/** What was asked in another way makes the other plan's figures mean something else. */
function caveat({ baseline: { request: theirs }, request }) {
  const of = (field, fallback) => (asked) =>
    asked.users.map((user) => user[field] ?? asked[field] ?? fallback);
  const aspects = {
    backup: (asked) => [asked.q, (asked.normalize_q && String(asked.q) !== "1") || ""],
    target: of("target", ""),
    populations: of("weight", 1),
    "simulated calls": (asked) =>
      request.simulation && theirs.simulation && JSON.stringify(asked.simulation),
    "speed or delay": (asked) => [asked.speed, asked.delay],
  };
  const differing = Object.keys(aspects).filter(
    (name) => theirs && String(aspects[name](theirs)) !== String(aspects[name](request)),
  );
  return (
    differing.length > 0 &&
    h(
      "p.notice.caution",
      {},
      `The two differ in their ${nameSome(differing, 4)}, so the table's figures are not like for like. The target that is crossed is this scenario's.`,
    )
  );
}
