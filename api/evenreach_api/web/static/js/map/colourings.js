// The ways to colour the places. Each has a `name`, `colourOf(user)`, the `urgency(user)` by which
// the worst are painted on top, a `tip(user)`, and for the legend a `scale` or `keys`.

import { capital } from "../format.js";
import { changeText, targetText } from "../job/places.js";
import { delayOf, shifts, within } from "../job/standing.js";
import { colourScale, RED, TEAL, UNSCORED } from "../palette.js";

const SHIFTS = [
  ["Now in time", TEAL],
  ["Nearer", "#a5dcd0"],
  ["No change", "#f1f3f6"],
  ["Farther", "#f8b88b"],
  ["No longer in time", RED],
];

export const UNCOLOURED = {
  name: "Places",
  colourOf: () => UNSCORED,
  urgency: () => 0,
  tip: () => null,
  keys: [["Place", UNSCORED]],
};

/** Those that suit the study, the most telling first. */
export function colourings(study) {
  if (!study.hasPlan) return [UNCOLOURED];
  const { terms, result, showsBackup } = study;
  const simulated = !result.simulation?.overloaded && result.simulation?.users;
  const meanOf = (user) => simulated[user.index].mean_response;
  return [
    simulated && byAmount(study, "Simulated", "Average response", meanOf, "No call"),
    byAmount(
      study,
      capital(showsBackup ? "with backup" : terms.trip),
      capital(showsBackup ? terms.score : terms.trip),
      (user) => user.disutility,
    ),
    terms.hasTarget && byTarget(study),
    study.baseline && byShift(study),
  ].filter(Boolean);
}

function byAmount({ users, terms }, name, title, valueOf, lacking = "Unreachable") {
  const values = Float64Array.from(users.flatMap((user) => valueOf(user) ?? [])).sort();
  const scale = colourScale(values[0] ?? 0, values.at(-1) ?? 0);
  return {
    name,
    colourOf: (user) => scale.colourOf(valueOf(user)),
    urgency: (user) => valueOf(user) ?? 0,
    tip: (user) => (valueOf(user) == null ? lacking.toLowerCase() : terms.amount(valueOf(user))),
    scale: { ...scale, title: terms.title(title) },
    keys: values.length < users.length ? [[lacking, UNSCORED]] : [],
  };
}

function byTarget({ terms }) {
  const keys = [
    [`Nearest vehicle ${terms.inTime}`, "#a5dcd0"],
    ["Beyond", RED],
  ];
  const urgency = (user) => Number(!within(user.trip, user.target));
  return {
    name: "Target",
    colourOf: (user) => keys[urgency(user)][1],
    urgency,
    tip: (user) => `${terms.amount(user.trip)}, ${targetText(user, terms)}`,
    keys,
  };
}

function byShift({ users, terms }) {
  const { enter, leave } = shifts(users);
  const crossing = new Set([...enter, ...leave]);
  const step = (user) => Math.sign(delayOf(user)) * (crossing.has(user) ? 2 : 1);
  const used = new Set(users.map(step));
  return {
    name: "Gains and losses",
    colourOf: (user) => SHIFTS[step(user) + 2][1],
    urgency: (user) => Math.abs(step(user)),
    tip: (user) => (step(user) ? changeText(user, terms.amount) : "no change"),
    keys: SHIFTS.filter((_, index) => used.has(index - 2)),
  };
}
