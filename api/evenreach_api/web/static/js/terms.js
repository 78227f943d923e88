// What a scenario's figures are called. That depends on its unit, its weights and its backup.

import { count, number, ordinal, reached, sum } from "./format.js";
import { amounts, isTime } from "./units.js";

/** Whether anything but the nearest vehicle's whole trip counts. */
export const hasBackup = (q = [1]) => String(q) !== "1";

export const isAllowed = (site) => site.status !== "forbidden";

export const fleetOf = (summary) => sum(summary.centers.map((center) => center.count));

export const seeksCoverage = ({ objective, min_coverage: share }) =>
  objective === "max_coverage" || share != null;

/** The objective that asks of a fleet of a given size what the request asks. */
export function aimOf(request) {
  if (seeksCoverage(request)) return "max_coverage";
  return request.objective === "fewest_centers" ? "minmax" : (request.objective ?? "minmax");
}

/** The share of time that vehicles are busy, if q is what that share gives. */
export function busyShare(q = [1]) {
  const busy = Number((1 - q[0]).toPrecision(12));
  const fits = (weight, rank) => Math.abs(weight / ((1 - busy) * busy ** rank) - 1) < 1e-9;
  return busy > 0 && q.every(fits) ? busy : null;
}

const WEIGHT_COLUMN = /\bweight from (['"])(?<name>.*?)\1/;
const CALLS = /call|incident/i;
const PEOPLE =
  /pop|inhabitant|resident|people|person|poblaci|einwohner|bev.lk|obyvat|ludno|habitant/i;

/** What whole-number weights count. Only the name of the column that they came from can tell. */
function counting(reading) {
  const column = reading?.match(WEIGHT_COLUMN)?.groups.name;
  if (column == null) return "people";
  return CALLS.test(column) ? "calls" : PEOPLE.test(column) ? "people" : "demand";
}

/** `reading` is the job's account of its files, if it had any. */
export function termsOf(request, unit, reading) {
  const { q = [1], users, sites } = request;
  const write = amounts(unit);
  const delayed = request.delay || sites.some((site) => site.delay);
  const time = delayed ? "response time" : "travel time";
  const trip = isTime(unit) ? time : unit ? "distance" : "trip";
  const weights = users.map((user) => user.weight ?? 1);
  const weighted = weights.some((weight) => weight !== 1);
  const whom = !weighted
    ? "places"
    : weights.every(Number.isInteger)
      ? counting(reading)
      : "demand";
  const amountOf = {
    people: (weight) => count(weight, "person", "people"),
    calls: (weight) => count(weight, "call"),
    demand: (weight) => `${reached(weight / sum(weights))} of demand`,
  }[whom];
  const targets = new Set(users.map((user) => user.target ?? request.target));
  const [target] = targets;
  const backed = request.normalize_q ? `${trip} with backup` : "backup score";
  return {
    ...write,
    /** The way from the nearest vehicle. */
    trip,
    /** A place's disutility. */
    score: hasBackup(q) ? backed : trip,
    backup: hasBackup(q),
    /** A plan with fewer vehicles than a place counts on has a coverage, but no scores. */
    isScored: (summary) => fleetOf(summary) >= q.length,
    weighted,
    /** What shares are shares of. */
    whom,
    /** Some places, with their weight if they have one. */
    headcount: (places) =>
      count(places.length, "place") +
      (weighted ? ` (${amountOf(sum(places.map((place) => place.weight)))})` : ""),
    hasTarget: target != null,
    inTime: targets.size > 1 ? "within their target" : `within ${write.given(target)}`,
  };
}

/** What the figures mean when more than the nearest vehicle counts. */
export function explainBackup({ q, normalize_q: normalized }, terms) {
  const busy = busyShare(q);
  const total = normalized ? sum(q) : 1;
  const term = (weight, rank) =>
    `${number(weight / total)} × the ${rank ? ordinal(rank + 1) : "nearest"}`;
  const score = busy
    ? `Vehicles are taken to be busy ${number(busy * 100)}% of the time, so the ${terms.score} weighs a place's ${count(q.length, "nearest vehicle")} by the chance that each is the one to come.`
    : `The nearest vehicle may be busy, so the ${terms.score} is ${q.map(term).join(" + ")}.`;
  return terms.hasTarget ? `${score} The share reached in time is weighed in the same way.` : score;
}
