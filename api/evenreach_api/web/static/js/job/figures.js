// A plan's main figures, for the tiles under the answer and for comparisons.

import { capital, number, reached, sum } from "../format.js";

/** A map from label to text. */
export function figures(summary, terms) {
  const { amount, score } = terms;
  const rows = [
    ["Vehicles", number(sum(summary.centers.map((center) => center.count)))],
    ["Stations", number(summary.centers.length)],
    summary.coverage != null && [capital(terms.inTime), reached(summary.coverage)],
    [`Average ${score}`, summary.mean_disutility == null ? "–" : amount(summary.mean_disutility)],
    ["Nine in ten within", amount(summary.percentiles[90])],
    ["Worst served", amount(summary.worst_disutility)],
    ...summary.standards.map(({ distance, share }) => [
      `Nearest within ${terms.given(distance)}`,
      reached(share),
    ]),
  ];
  return new Map(rows.filter(Boolean));
}
