// A simulation's outcome in words and figures. It claims no more than was measured.

import { capital, count, number, percent, reached } from "../format.js";

const MODELS = {
  full: "Vehicles can be sent again on their way home.",
  round_trip:
    "The file has no times between places, so a vehicle is free only once it is home again.",
};

/** The tone, the finding, the claim and the remarks. */
export function simulatedWords({ result: { simulation }, terms }) {
  const { calls, days, model, responses } = simulation;
  const what = responses
    ? `Replayed: ${count(calls, "call")}.`
    : `Simulated: ${count(calls, "call")} in ${count(days, "day")}.`;
  const remarks = [`${what} ${MODELS[model]} Priorities, shifts and redeployment are left out.`];
  if (simulation.overloaded) {
    const claim =
      "Calls come faster than the vehicles can finish them, so the queue grows without end.";
    return ["bad", "This fleet cannot carry this load.", claim, remarks];
  }
  const finding =
    simulation.within_target == null
      ? `Calls wait ${terms.amount(simulation.mean_response)} on average.`
      : `${reached(simulation.within_target)} of calls are reached ${terms.inTime}.`;
  if (Object.keys(simulation.intervals).length) remarks.push("The ranges below are 95% intervals.");
  return ["plain", finding, besideToday(simulation, terms), remarks];
}

function besideToday({ today, difference, within_target: share }, terms) {
  if (today?.overloaded) return "Today's fleet could not carry the same calls.";
  if (!difference) return "This is measured on simulated calls; it is not a proof.";
  const [name, write, sign] =
    share == null ? ["mean_response", terms.amount, -1] : ["within_target", reached, 1];
  const [low, high] = difference.intervals[name] ?? [];
  const lead = `On the same calls, today's fleet of ${number(today.centers.length)} gives ${write(today[name])}.`;
  if (low === undefined) return `${lead} There are too few calls to say whether that is chance.`;
  if (low <= 0 && high >= 0) return `${lead} The difference could be chance.`;
  return `${lead} This plan is ${sign * low > 0 ? "better" : "worse"}, by more than chance.`;
}

/** Each as [label, text, its 95% interval if there is one]. */
export function measuredFigures(measured, terms) {
  const figure = (label, name, write, value = measured[name]) => {
    const interval = measured.intervals[name];
    return [
      label,
      value == null ? "–" : write(value),
      interval &&
        interval
          .map(write)
          .join(" to ")
          .replace(/(%|\u00a0\w+) to/, " to"),
    ];
  };
  return [
    terms.hasTarget && figure(capital(terms.inTime), "within_target", reached),
    figure("Average response", "mean_response", terms.amount),
    figure("Nine in ten within", "percentile_90", terms.amount, measured.percentiles[90]),
    figure("Found no vehicle free", "queued_share", percent),
    figure("Vehicles are busy", "busy_fraction", percent),
  ].filter(Boolean);
}

export const simulatedFigures = ({ result, terms }) => [
  ["Vehicles", number(result.centers.length)],
  ...measuredFigures(result.simulation, terms).filter(([, text]) => text !== "–"),
];
