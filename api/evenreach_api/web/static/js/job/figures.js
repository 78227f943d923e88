// A plan's main figures, for the tiles under the answer and for comparisons.

import { capital, number, reached } from "../format.js";
import { fleetOf } from "../terms.js";

/** A map from label to text. */
export function figures(summary, terms) {
  const { amount, score } = terms;
  const scores = [
    [`Average ${score}`, summary.mean_disutility == null ? "–" : amount(summary.mean_disutility)],
    ["Nine in ten within", amount(summary.percentiles[90])],
    ["Worst served", amount(summary.worst_disutility)],
  ];
  const rows = [
    ["Vehicles", number(fleetOf(summary))],
    ["Stations", number(summary.centers.length)],
    summary.coverage != null && [capital(terms.inTime), reached(summary.coverage)],
    ...(terms.isScored(summary) ? scores : []),
    ...summary.standards.map(({ distance, share }) => [
      `Nearest within ${terms.given(distance)}`,
      reached(share),
    ]),
  ];
  return new Map(rows.filter(Boolean));
}
