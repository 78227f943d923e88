// How many are within each time or distance of their nearest vehicle, here and under the baseline.

import { chartSlot, line } from "../chart.js";
import { $ } from "../dom.js";
import { capital, percent, reached } from "../format.js";
import { AMBER, BLUE } from "../palette.js";
import { within } from "./standing.js";

const STEPS = 400;

export function setUpCurve({ study, signal }) {
  const draw = chartSlot($("#curve"), signal);
  study.on("plan", () => {
    const { users, baseline, terms, totalWeight } = study;
    $("#spread").hidden = !study.hasPlan || Boolean(study.result.simulation);
    if ($("#spread").hidden) return;
    const longest =
      users.reduce((most, user) => Math.max(most, user.trip ?? 0, user.before ?? 0), 0) || 1;
    const limits = Array.from({ length: STEPS + 1 }, (_, step) => (longest * 1.02 * step) / STEPS);
    const shares = (field) => {
      const waiting = users.toSorted(
        (a, b) => (b[field] ?? longest * 2) - (a[field] ?? longest * 2),
      );
      let weight = 0;
      return limits.map((limit) => {
        while (waiting.length && within(waiting.at(-1)[field], limit))
          weight += waiting.pop().weight;
        return Math.min(1, weight / totalWeight + 1e-12);
      });
    };
    draw(
      ...shareCurves(
        {
          x: terms.title(capital(terms.trip)),
          y: `${capital(terms.whom)} reached`,
          amount: terms.amount,
        },
        limits,
        [study.trial ? "After" : "This plan", shares("trip")],
        baseline && [baseline.name, shares("before")],
      ),
    );
  });
}

/** The options and data of a chart of shares by time or distance. A curve is [name, shares]. */
export function shareCurves({ x, y, amount }, limits, own, other) {
  const value = (_, share) => (share == null ? "" : reached(share));
  const options = {
    x: { label: x, range: [0, limits.at(-1)] },
    y: { label: y, range: [0, 1.02], values: (_, ticks) => ticks.map(percent) },
    series: [
      { label: "", value: (_, limit) => (limit == null ? "" : `within ${amount(limit)}`) },
      line(own[0], BLUE, { fill: `${BLUE}14`, value }),
      other && line(other[0], AMBER, { dash: [7, 4], class: "dashed", value }),
    ].filter(Boolean),
  };
  return [options, [limits, own[1], other?.[1]].filter(Boolean)];
}
