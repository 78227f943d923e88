// A simulation's response times, each vehicle's load, and a new search for the measured load.

import { submitJob } from "../api.js";
import { chartSlot } from "../chart.js";
import { $, fill, show } from "../dom.js";
import { nameSome, number, ordinal, percent, reached } from "../format.js";
import { onSubmit } from "../forms/faults.js";
import { shareCurves } from "../job/curve.js";
import { jobLink } from "../links.js";
import { nameAfter, questionWords, unusedName } from "../names.js";
import { figure, figureTable, sortableTable } from "../table.js";
import { aimOf } from "../terms.js";
import { measuredFigures } from "./words.js";

const RANKS_NAMED = 3;

export function setUpSimulated(context) {
  const { study, signal } = context;
  const drawChart = chartSlot($("#responses"), signal);
  const loads = sortableTable(
    "How busy each vehicle is",
    [
      { title: "Vehicle at", value: ({ id }) => study.nameOf(id) },
      figure(
        "Busy",
        (vehicle) => vehicle.utilisation,
        (vehicle) => percent(vehicle.utilisation),
      ),
      figure("Calls", (vehicle) => vehicle.calls),
    ],
    { sortBy: 1 },
  );
  $("#loads").append(loads.element);
  onSubmit($("#learn"), () => planForLoad(context));

  study.on("plan", () => {
    const { terms } = study;
    const simulation = study.result?.simulation;
    $("#simulated").hidden = !simulation;
    if (!simulation) return;
    const { histogram, today, q } = simulation;
    $("#responses").hidden = !histogram;
    if (histogram) drawChart(...responseCurves(simulation, terms));
    fill($("#simulated-figures"), besideToday(simulation, terms));
    const byZone = simulation.zones.length > 0 && !simulation.overloaded;
    show($("#simulated-zones"), byZone && zoneTable(simulation, today, terms));
    loads.update(simulation.centers);
    $("#learn").hidden = !q;
    fill($("#learn p"), whoAnswered(simulation.rank_shares));
  });
}

function responseCurves({ histogram, today }, terms) {
  const limits = [0, ...histogram.shares.map((_, bin) => (bin + 1) * histogram.width)];
  const running = ({ shares }) => {
    let total = 0;
    return [0, ...shares.map((share) => Math.min(1, (total += share)))];
  };
  const axes = { x: terms.title("Response time"), y: "Calls reached", amount: terms.amount };
  return shareCurves(
    axes,
    limits,
    ["This plan", running(histogram)],
    today?.histogram && ["Today", running(today.histogram)],
  );
}

function besideToday(simulation, terms) {
  const columns = [simulation.today, simulation]
    .filter(Boolean)
    .map((measured) => [
      ...measuredFigures(measured, terms),
      ...[50, 99].map((rank) => [
        rank === 50 ? "Half within" : "99 in 100 within",
        measured.percentiles[rank] == null ? "–" : terms.amount(measured.percentiles[rank]),
      ]),
    ]);
  const rows = columns[0].map(([label], index) => [
    label,
    ...columns.map((column) => column[index][1]),
  ]);
  const measured = rows.filter((row) => row.slice(1).some((cell) => cell !== "–"));
  return figureTable(
    "The simulated figures",
    ["", ...(simulation.today ? ["Today"] : []), "This plan"],
    measured,
  );
}

function zoneTable({ zones }, today, terms) {
  const time = (value) => (value == null ? "–" : terms.amount(value));
  const columns = [
    ["Calls", (zone) => number(zone.calls)],
    terms.hasTarget && ["In time", (zone) => reached(zone.within_target)],
    terms.hasTarget && today && ["Today", (_, index) => reached(today.zones[index]?.within_target)],
    ["Average", (zone) => time(zone.mean_response)],
    ["Nine in ten within", (zone) => time(zone.percentiles[90])],
  ].filter(Boolean);
  const row = (zone, index) => [
    zone.zone ?? "No zone",
    ...columns.map(([, cell]) => cell(zone, index)),
  ];
  return figureTable(
    "Simulated zones",
    ["Zone", ...columns.map(([title]) => title)],
    zones.map(row),
  );
}

function whoAnswered(shares) {
  const parts = shares
    .slice(0, RANKS_NAMED)
    .map((share, rank) =>
      rank
        ? `the ${ordinal(rank + 1)} nearest ${percent(share)}`
        : `The nearest vehicle answered ${percent(share)} of the calls`,
    );
  return `${nameSome(parts, RANKS_NAMED)}. A new search can count on backup in just these shares. Simulate its plan too, to see whether it does better.`;
}

async function planForLoad({ study, nameOfJob }) {
  const { request, result, terms } = study;
  // The shares were measured for this fleet, so its size stays.
  const objective = aimOf(request);
  const question = {
    objective,
    p: result.centers.length,
    min_coverage: null,
    max_disutility: null,
  };
  const name = await unusedName(
    nameAfter(nameOfJob(), `${questionWords(question, terms.given)} under load`),
  );
  const job = await submitJob({
    ...study.basis(),
    ...question,
    q: result.simulation.q,
    normalize_q: true,
    name,
  });
  location.hash = jobLink(job.id, study.id);
}
