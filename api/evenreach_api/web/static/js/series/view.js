// The trade-off and the curve over the number of vehicles, as a chart and a table of plans to open.

import { chartSlot, line, WHOLE_STEPS } from "../chart.js";
import { $, fill, h, quiet, show } from "../dom.js";
import { capital, count, number, percent, reached } from "../format.js";
import { fieldError, onSubmit } from "../forms/faults.js";
import { readFields, toNumber, writeFields } from "../forms/values.js";
import { jobLink } from "../links.js";
import { AMBER, BLUE } from "../palette.js";
import { figureTable } from "../table.js";
import { runFleets, runTradeOff } from "./questions.js";
import { allSeries, seriesOf, stopSeries } from "./series.js";

const TITLES = { "trade-off": "What fairness costs", fleets: "What more vehicles buy" };

export function setUpSeries(context) {
  const { study, signal } = context;
  const [section, fleet] = [$("#series"), $("#fleet")];
  const drawChart = chartSlot($("#series-chart"), signal);

  function draw() {
    const series = seriesOf(study.id);
    section.hidden = !series || !study.hasPlan;
    if (section.hidden) return;
    const axes = axesOf(series, study.terms);
    const points = series.points.toSorted(
      (a, b) => (axes.x.of(a) ?? Number.MAX_VALUE) - (axes.x.of(b) ?? Number.MAX_VALUE),
    );
    const plotted = points.filter(
      (point) => point.outcome && axes.x.of(point) != null && axes.y.of(point) != null,
    );
    fill($("h2", section), TITLES[series.kind]);
    $("#stop-series").hidden = !series.running;
    fill(
      $("#series-words"),
      seriesWords(series, plotted, axes),
      series.cap != null && ` No place may be above ${study.terms.given(series.cap)}.`,
    );
    show($("#series-table"), table(series, points, axes, study));
    $("#series-chart").hidden = !plotted.length;
    if (!plotted.length) return;
    const chart = drawChart(...chartOf(plotted, axes, study.id));
    chart.over.addEventListener("click", ({ clientX }) => {
      const point = plotted[chart.posToIdx(clientX - chart.over.getBoundingClientRect().left)];
      location.hash = linkTo(point, series);
    });
  }

  const start = (run) => {
    run();
    section.scrollIntoView({ block: "nearest" });
  };
  onSubmit($("#trade-off"), () => start(() => runTradeOff(context)));
  onSubmit(fleet, () => {
    const { fewest, most } = readFields(fleet, { fewest: toNumber, most: toNumber });
    if (!(Number.isInteger(fewest) && fewest > 0))
      throw fieldError("fewest", "Give a whole number from 1.");
    if (!(Number.isInteger(most) && most > fewest))
      throw fieldError("most", "Give a whole number above “From”.");
    start(() => runFleets(context, fewest, most));
  });
  $("#stop-series").addEventListener("click", () => stopSeries(seriesOf(study.id)));
  allSeries.addEventListener("change", draw, { signal });
  study.on("plan", () => {
    const vehicles = study.result?.centers.length ?? 1;
    const least = study.request.objective === "max_coverage" ? 1 : study.request.q.length;
    writeFields(fleet, { fewest: Math.max(least, vehicles - 3), most: vehicles + 4 });
    draw();
  });
  for (const point of seriesOf(study.id)?.points ?? []) point.opened ||= point.id === study.id;
}

const linkTo = (point, { origin }) => jobLink(point.id, origin);

function axesOf({ kind, measure }, terms) {
  const axis = (label, field, write, ticks) => ({
    label,
    of: (point) => point[field],
    write,
    ticks,
  });
  const percents = { values: (_, ticks) => ticks.map(percent) };
  const worst = axis(terms.title("Worst served"), "worst", terms.amount);
  const measures = {
    worst,
    coverage: axis(capital(terms.inTime), "coverage", reached, percents),
    mean: axis(terms.title("Average"), "mean", terms.amount),
  };
  const fleet = {
    label: "Vehicles",
    of: (point) => point.question.p,
    write: number,
    ticks: { incrs: WHOLE_STEPS },
  };
  return { x: kind === "fleets" ? fleet : worst, y: measures[measure], measure };
}

function seriesWords({ kind, running, points }, plotted, { x, y, measure }) {
  const done = points.filter((point) => point.outcome || point.problem).length;
  if (running) return `Searching: ${done} of ${count(points.length, "plan")} so far…`;
  if (!plotted.length) return "No plan was found.";
  const [first, last] = [plotted[0], plotted.at(-1)];
  const [from, to] = [last, first].map((point) => y.write(y.of(point)));
  const what = {
    coverage: "the share reached in time",
    mean: "the average",
    worst: "the worst served place",
  }[measure];
  if (kind === "fleets")
    return `From ${x.of(first)} to ${count(x.of(last), "vehicle")}, ${what} goes from ${to} to ${from}.`;
  if (points.length === 1)
    return "Among the plans found, fairness costs nothing: one is best in both respects.";
  if (first === last) return "";
  return `Bringing the worst served place from ${x.write(last.worst)} down to ${x.write(first.worst)} takes ${what} from ${from} to ${to}.`;
}

function table(series, points, { x, y }, { id }) {
  const row = (point) => {
    const label = x.of(point) === undefined ? "–" : x.write(x.of(point));
    if (!point.outcome)
      return [label, "", quiet(point.problem ?? (series.running ? "searching…" : "not finished"))];
    const attributes = {
      href: linkTo(point, series),
      "aria-current": point.id === id && "true",
      "data-key": point.id,
    };
    return [
      h("a", attributes, label),
      y.write(y.of(point)),
      quiet(point.outcome === "optimal" ? "proven" : "not proven"),
    ];
  };
  const bare = (label) => label.replace(/ \(.*\)$/, "");
  return figureTable(TITLES[series.kind], [bare(x.label), bare(y.label), ""], points.map(row));
}

function chartOf(points, { x, y }, id) {
  const padded = (_, low, high) => {
    const margin = (high - low) * 0.08 || high * 0.05 || 1;
    return [low - margin, high + margin];
  };
  const dots = (stroke, inside, size) =>
    line("", stroke, {
      paths: () => null,
      points: { show: true, size, width: 2, stroke, fill: inside },
    });
  const where = (test) => points.map((point) => (test(point) ? y.of(point) : null));
  const options = {
    x: { label: x.label, range: padded, ...x.ticks },
    y: { label: y.label, range: padded, ...y.ticks },
    legend: { show: false },
    series: [
      {},
      line(y.label, `${BLUE}66`),
      dots(AMBER, `${AMBER}22`, 22),
      dots(BLUE, BLUE, 11),
      dots(BLUE, "#fff", 11),
    ],
  };
  const proven = (point) => point.outcome === "optimal";
  const data = [
    points.map(x.of),
    points.map(y.of),
    where((point) => point.id === id),
    where(proven),
    where((point) => !proven(point)),
  ];
  return [options, data];
}
