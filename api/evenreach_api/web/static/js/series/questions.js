// Which searches make up the trade-off, and which the curve over the number of vehicles.

import { jobRoutes } from "../api.js";
import { within } from "../job/standing.js";
import { runSeries } from "./series.js";

const LIMITS = 5;
const MOST_FLEETS = 12;

const threeDigits = { maximumSignificantDigits: 3, roundingMode: "ceil", useGrouping: false };
const roundedUp = (value) => Number(value.toLocaleString("en", threeDigits));

/** From the fairest plan to the one with the best coverage or, without a target, the best mean. */
export function runTradeOff(context) {
  const { request, result, terms, trial } = context.study;
  const p = (!trial && request.p) || result.centers.length;
  const [objective, measure] = terms.hasTarget ? ["max_coverage", "coverage"] : ["minsum", "mean"];
  return runSeries(context, { kind: "trade-off", measure }, async (search, series) => {
    const [fairest, best] = await Promise.all([
      search({ p, objective: "minmax" }),
      search({ p, objective }),
    ]);
    if (!fairest.outcome || !best.outcome) return;
    // The plan with the best coverage may leave a place out of reach altogether.
    const span = (best.worst ?? 2 * fairest.worst) - fairest.worst;
    const caps = Array.from({ length: LIMITS }, (_, step) =>
      roundedUp(fairest.worst + (span * step) / LIMITS),
    );
    const useful = [...new Set(caps)].filter((cap) => !within(best.worst, cap));
    await Promise.all(useful.map((cap) => search({ p, objective, max_disutility: cap })));
    dropBeaten(series);
  });
}

/** A plan that another one matches in both respects is no choice, and would clutter the list. */
function dropBeaten(series) {
  const isAsGood = (one, other) =>
    within(one.worst, other.worst) &&
    (series.measure === "coverage" ? one.coverage >= other.coverage : within(one.mean, other.mean));
  // Of two equal plans, a proven one stays.
  const unprovenFirst = series.points.toSorted(
    (a, b) => (a.outcome === "optimal") - (b.outcome === "optimal"),
  );
  for (const point of unprovenFirst.filter(({ outcome }) => outcome)) {
    const beaten = series.points.some(
      (other) => other !== point && other.outcome && isAsGood(other, point),
    );
    if (!beaten || point.opened) continue;
    series.points = series.points.filter((other) => other !== point);
    jobRoutes(point.id)
      .remove()
      .catch(() => {});
  }
}

/** The best plan for fleets from `fewest` to `most`, evenly spread if those are many. */
export function runFleets(context, fewest, most) {
  const { request } = context.study;
  const covering = request.objective === "max_coverage" || request.min_coverage != null;
  const objective = covering
    ? "max_coverage"
    : request.objective === "minsum"
      ? "minsum"
      : "minmax";
  const measure = { max_coverage: "coverage", minsum: "mean", minmax: "worst" }[objective];
  const cap = objective === "minmax" ? null : request.max_disutility;
  const steps = Math.min(most - fewest, MOST_FLEETS - 1);
  const fleets = Array.from(
    { length: steps + 1 },
    (_, step) => fewest + Math.round(((most - fewest) * step) / steps),
  );
  return runSeries(context, { kind: "fleets", measure, cap }, (search) =>
    Promise.all(fleets.map((p) => search({ p, objective, max_disutility: cap ?? null }))),
  );
}
