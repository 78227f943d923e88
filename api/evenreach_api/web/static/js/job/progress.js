// The bounds as they close, and the bisection's steps.

import { hasEnded, serviceTime } from "../api.js";
import { createChart, line } from "../chart.js";
import { $, fill } from "../dom.js";
import { count, duration, number } from "../format.js";
import { AMBER, BLUE, INK } from "../palette.js";
import { figure, sortableTable } from "../table.js";
import { roundingRemark } from "./verdict.js";

const VERDICTS = {
  feasible: "A plan exists",
  infeasible: "No plan exists",
  timeout: "Out of time",
};
const DOTS = { feasible: [BLUE, BLUE], infeasible: [AMBER, "#fff"], timeout: [INK, "#c3cbd5"] };

/** What the bounds are of, and the factor that gives them as the page shows that figure. */
function measureOf({ request, terms, totalWeight }) {
  const measures = {
    minsum: [terms.title("Average"), 1 / totalWeight],
    max_coverage: ["Reached in time (%)", 100],
    fewest_centers: ["Vehicles", 1],
  };
  const [label, factor] = measures[request.objective] ?? [terms.title("Worst served"), 1];
  return { label, factor, rising: request.objective === "max_coverage" };
}

/** Returns the function that draws a job's events. */
export function setUpProgress({ study, signal }) {
  const section = $("#progress");
  const steps = stepTable();
  const clock = solvingClock();
  const { objective, q, time_limit: limit } = study.request;
  const later =
    objective === "lexicographic"
      ? " Once they meet, the next worst values are proven in turn."
      : "";
  $("#steps").append(steps.element);
  let chart;
  let stepsDrawn;

  return (job, events) => {
    const ended = hasEnded(job);
    section.hidden = !events.some((event) => ["bounds", "step"].includes(event.type));
    if (section.hidden) return;
    // While it moves, the chart belongs right under the answer; afterwards the plan matters more.
    const home = $(ended ? "#afterwards" : "#meanwhile");
    if (section.parentElement !== home) {
      home.append(section);
      section.open = !ended;
    }
    const now = clock(job, events.at(-1)?.elapsed ?? 0);
    fill($("#clock"), !ended && `${Math.floor(now)} s of at most ${duration(limit)}`);
    const rounding = study.ownResult && roundingRemark(study.ownResult);
    fill($("#bounded"), `The best possible value lies between the two lines.${later} `, rounding);
    const known = study.ownResult?.steps ?? [];
    const rows = events
      .filter((event) => event.type === "step")
      .map((step, index) => ({ ...known[index], ...step, index }));
    // The initial phase's thresholds are radii, which are disutilities only when q is [1].
    const plotted = rows.filter(
      ({ model }) => String(q) === "1" || (model && model !== "initial_phase"),
    );
    const measure = measureOf(study);
    const data = columns(events, new Set(plotted.map((step) => step.id)), now, measure);
    chart ??= boundsChart(measure, signal, data);
    chart.setData(data);
    Object.keys(VERDICTS).forEach((_, index) => {
      chart.root.querySelectorAll(".u-series")[3 + index].hidden = data[3 + index].every(
        (value) => value == null,
      );
    });
    if (stepsDrawn === (stepsDrawn = `${rows.length} ${known.length}`)) return;
    steps.update(rows);
    describeSteps(rows, study.ownResult);
  };
}

/** Solving time: that of the last event, plus what has passed here since it came. */
function solvingClock() {
  let started = Infinity;
  return (job, elapsed) => {
    const [now, running] = [performance.now() / 1000, job.status === "running"];
    // After a reload the last event may be minutes old.
    const sinceStart = job.attempt === 1 ? (serviceTime - Date.parse(job.started_at)) / 1000 : 0;
    started = running ? Math.min(started, now - Math.max(elapsed, sinceStart)) : Infinity;
    return running ? now - started : elapsed;
  };
}

function columns(events, plottedSteps, now, { factor, rising }) {
  const data = [[], [], [], [], [], []];
  let [upper, lower] = [null, null];
  const add = (time, step) => {
    const dots = Object.keys(VERDICTS).map((verdict) =>
      step?.verdict === verdict ? step.threshold : null,
    );
    data[0].push(Math.max(time, data[0].at(-1) ?? 0));
    [...(rising ? [lower, upper] : [upper, lower]), ...dots].forEach((value, index) =>
      data[index + 1].push(value == null ? null : value * factor),
    );
  };
  for (const event of events) {
    upper = event.upper ?? upper;
    lower = event.lower ?? lower;
    if (event.type === "bounds" || plottedSteps.has(event.id)) add(event.elapsed, event);
  }
  add(now);
  return data;
}

function boundsChart({ label, rising }, signal, data) {
  const paths = uPlot.paths.stepped({ align: 1 });
  const dots = Object.entries(DOTS).map(([verdict, [stroke, inside]]) =>
    line(`Step: ${VERDICTS[verdict].toLowerCase()}`, stroke, {
      class: `dot-${verdict}`,
      paths: () => null,
      points: { show: true, size: 8, width: 1.5, stroke, fill: inside },
    }),
  );
  const padded = (chart, low, highest) => {
    // A poor first plan would flatten everything that follows it.
    const high = rising ? highest : Math.min(highest, 2 * chart.data[1].at(-1) || Infinity);
    const margin = (high - low) * 0.1 || high * 0.1 || 1;
    return low == null ? [0, 1] : [Math.max(0, low - margin), high + margin];
  };
  return createChart(
    $("#bounds"),
    signal,
    {
      x: { label: "Seconds", range: (_, low, high) => [0, high * 1.02 || 1] },
      y: { label, range: padded },
      series: [
        { label: "", value: (_, seconds) => (seconds == null ? "" : `at ${duration(seconds)}`) },
        line("Best plan found", BLUE, { paths }),
        line("Proven bound", AMBER, { paths, dash: [7, 4], class: "dashed" }),
        ...dots,
      ],
      bands: [{ series: rising ? [2, 1] : [1, 2], fill: `${BLUE}14` }],
    },
    data,
  );
}

function stepTable() {
  const field = (title, name) => figure(title, (step) => step[name]);
  return sortableTable("Steps", [
    figure("Step", (step) => step.index + 1),
    field("Threshold", "threshold"),
    { title: "Verdict", value: (step) => VERDICTS[step.verdict] },
    field("Seconds", "seconds"),
    { title: "Model", value: (step) => step.model ?? "" },
    field("Rows", "rows"),
    field("Columns", "columns"),
  ]);
}

function describeSteps(rows, result) {
  $("#steps").hidden = !rows.length;
  fill($("#steps summary"), count(rows.length, "step"));
  fill(
    $("#steps .hint"),
    "Each step asks whether a plan exists within a threshold. One that runs out of time proves nothing.",
    result?.final &&
      result.completed_steps != null &&
      ` Completed steps (CS): ${number(result.completed_steps)}. Time in steps (CT): ${duration(result.step_seconds)}.`,
  );
}
