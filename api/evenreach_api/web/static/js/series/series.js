// A series of searches on one scenario's places. It goes on while the planner opens its plans,
// and the tab remembers it.

import { hasPlan, jobRoutes, submitJob, untilEnded } from "../api.js";
import { errorText } from "../forms/faults.js";
import { nameAfter, questionWords, unusedName } from "../names.js";
import { recall, remember } from "../storage.js";

const MOST_REMEMBERED = 20;
const LONGEST_SEARCH_SECONDS = 20;

/** Announces "change". */
export const allSeries = Object.assign(new EventTarget(), { list: recall("series") ?? [] });

function announce() {
  remember(
    "series",
    allSeries.list.map((series) => ({ ...series, running: false })),
  );
  allSeries.dispatchEvent(new Event("change"));
}

/** The latest series that started from this job or holds it. */
export const seriesOf = (id) =>
  allSeries.list.find(
    ({ origin, points }) => origin === id || points.some((point) => point.id === id),
  );

/**
 * `plan(search, series)` runs the searches. Each `search(question)` adds a point and resolves with
 * it: {id, question} and then {outcome, vehicles, worst, mean, coverage} or {problem}.
 */
export async function runSeries({ study, nameOfJob }, description, plan) {
  const series = { ...description, origin: study.id, points: [], running: true };
  allSeries.list = [series, ...allSeries.list].slice(0, MOST_REMEMBERED);
  const { request, terms } = study;
  const stem = nameOfJob();
  const common = {
    ...study.basis(),
    method: "auto",
    min_coverage: null,
    time_limit: Math.min(request.time_limit, LONGEST_SEARCH_SECONDS),
  };

  async function search(question) {
    const point = { question };
    if (!series.running) return point;
    series.points.push(point);
    announce();
    try {
      const name = await unusedName(nameAfter(stem, questionWords(question, terms.given)));
      point.id = (await submitJob({ ...common, max_disutility: null, ...question, name })).id;
      if (!series.running) await jobRoutes(point.id).cancel();
      Object.assign(point, await outcomeOf(await untilEnded(point.id)));
    } catch (error) {
      point.problem = errorText(error);
    }
    announce();
    return point;
  }

  try {
    await plan(search, series);
  } finally {
    series.running = false;
    announce();
  }
}

async function outcomeOf(job) {
  if (job.error) return { problem: job.error.message };
  if (job.status === "cancelled" && !hasPlan(job)) return { problem: "Stopped" };
  const { outcome, summary, centers } = await jobRoutes(job.id).result();
  if (!summary)
    return { problem: outcome === "infeasible" ? "Proven impossible" : "No plan found in time" };
  const { worst_disutility: worst, mean_disutility: mean, coverage } = summary;
  return { outcome, vehicles: centers.length, worst, mean, coverage };
}

export function stopSeries(series) {
  series.running = false;
  const open = series.points.filter(({ id, outcome, problem }) => id && !outcome && !problem);
  // A search that cannot be stopped ends at its time limit.
  for (const { id } of open)
    jobRoutes(id)
      .cancel()
      .catch(() => {});
  announce();
}
