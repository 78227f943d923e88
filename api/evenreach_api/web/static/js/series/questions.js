// Which searches make up the trade-off, and which the curve over the number of vehicles.

import { jobRoutes } from "../api.js";
import { within } from "../job/standing.js";
import { aimOf } from "../terms.js";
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
    // That search proves only the worst case, so its plan may overstate what fairness costs.
    fairest.outcome = "feasible";
    const capped = limitsBetween(fairest.worst, best.worst).map((cap) =>
      search({ p, objective, max_disutility: cap }),
    );
    const [tightest] = await Promise.all(capped);
    if (tightest?.outcome === "optimal") drop(series, fairest);
    dropBeaten(series);
  });
}

/** Round limits from `low` up to, but without, `high`, which is null if a place is out of reach. */
function limitsBetween(low, high) {
  const span = (high ?? 2 * low) - low;
  const round = Array.from({ length: LIMITS }, (_, step) =>
    roundedUp(low + (span * step) / LIMITS),
  );
  const below = (limits) => limits.filter((limit) => !within(high, limit));
  return below(round).length ? below([...new Set(round)]) : below([low]);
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
    if (beaten) drop(series, point);
  }
}

/** Its job goes too, unless the planner has opened it. */
function drop(series, point) {
  series.points = series.points.filter((other) => other !== point);
  if (!point.opened)
    jobRoutes(point.id)
      .remove()
      .catch(() => {});
}

/** The best plan for fleets from `fewest` to `most`, evenly spread if those are many. */
export function runFleets(context, fewest, most) {
  const { request } = context.study;
  // The curve shows only the worst case, which needs no proof of the values after it.
  const objective = aimOf(request).replace("lexicographic", "minmax");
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
