// The question's fields, which the start form and "Ask again" share.

import { $ } from "../dom.js";
import { questionWords } from "../names.js";
import { aimOf, busyShare, hasBackup, seeksCoverage } from "../terms.js";
import { fieldError } from "./faults.js";
import {
  asPercent,
  readFields,
  showFields,
  toFlag,
  toList,
  toNumber,
  toShare,
  writeFields,
} from "./values.js";
import { hasOwnTargets } from "./zones.js";

const READERS = {
  p: toNumber,
  objective: String,
  min_coverage: toShare,
  target: toNumber,
  max_disutility: toNumber,
  busy_fraction: toShare,
  delay: toNumber,
  max_relocations: toNumber,
  standards: toList,
  name: String,
  q: toList,
  r: toNumber,
  normalize_q: toFlag,
  method: String,
  time_limit: toNumber,
  gap: toShare,
  step_time_limit: toNumber,
  initial_phase: toFlag,
  accelerate: toFlag,
};
const GO = {
  today: "Score today's plan",
  where: "Find the best plan",
  fewest: "Find the fewest vehicles",
};
const AIMS = {
  max_coverage: "The greatest share within the target. Remote places may lose.",
  minmax: "The longest trip is as short as it can be.",
  lexicographic: "Then the second longest, the third, and so on.",
  minsum: "The lowest average over everyone. Remote places may lose.",
};

/** The form's `ask` is "today", "where" or "fewest". */
export function setUpQuestion(form) {
  form.addEventListener("input", () => refresh(form));
  refresh(form);
}

export function writeQuestion(form, request) {
  const { q = [1], objective, method = "auto" } = request;
  const busy = request.busy_fraction ?? busyShare(q);
  const fewest = objective === "fewest_centers";
  const covering = seeksCoverage(request);
  const r = request.r ?? q.length;
  writeFields(form, {
    ...Object.fromEntries(Object.keys(READERS).map((name) => [name, request[name]])),
    ask: fewest ? "fewest" : "where",
    objective: aimOf(request).toLowerCase(),
    min_coverage: asPercent(fewest ? request.min_coverage : 0.9),
    busy_fraction: asPercent(busy),
    q: !busy && hasBackup(q) ? q : null,
    r: busy && r !== usualR(busy, covering && request.max_disutility == null, request.p) ? r : null,
    normalize_q: request.normalize_q ?? !(busy || hasBackup(q)),
    method: method.toLowerCase(),
    gap: asPercent(request.gap || null),
    initial_phase: request.initial_phase ?? true,
    accelerate: request.accelerate ?? true,
  });
  refresh(form);
}

/** Every field of the question; null if it is blank or does not apply. */
export function readQuestion(form, { vehiclesToday, mostR }) {
  const question = readFields(form, READERS);
  const ask = form.elements.ask.value;
  const targeted = question.target != null || hasOwnTargets(form);
  if (ask === "fewest") question.objective = "fewest_centers";
  // For coverage, a place that no vehicle reaches is a miss and not a fault.
  if (ask === "today") question.objective = targeted ? "max_coverage" : "minmax";

  if (question.min_coverage > 1) throw fieldError("min_coverage", "Give at most 100%.");
  if (question.busy_fraction >= 1) throw fieldError("busy_fraction", "Give less than 100%.");
  question.busy_fraction ||= null;
  if (question.busy_fraction) {
    const vehicles = ask === "today" ? vehiclesToday : question.p;
    const uncapped = seeksCoverage(question) && question.max_disutility == null;
    question.r ??= Math.min(usualR(question.busy_fraction, uncapped, vehicles), mostR);
  } else question.r = null;
  return question;
}

/** A few words for a name. The general target is left out where places have their own. */
export const describeQuestion = (form, question, given) =>
  questionWords({ ...question, ...(hasOwnTargets(form) && { target: null }) }, given);

/** Coverage counts vehicles until all are busy only once in a hundred; a worst case, three. */
function usualR(busy, covering, vehicles) {
  const enough = covering ? Math.ceil(Math.log(0.01) / Math.log(busy)) : 3;
  return Math.max(1, Math.min(enough, vehicles || Infinity) || 1);
}

function refresh(form) {
  const { ask, objective, method, busy_fraction: busy } = form.elements;
  const [where, fewest] = [ask.value === "where", ask.value === "fewest"];
  const solves = where || fewest;
  const paper = solves && method.value !== "auto";
  const isBusy = Boolean(toShare(busy.value.trim()));
  showFields(form, {
    p: where,
    objective: where,
    min_coverage: fewest,
    max_disutility: fewest || (where && ["minsum", "max_coverage"].includes(objective.value)),
    max_relocations: solves,
    q: !isBusy,
    r: isBusy,
    method: solves,
    time_limit: solves,
    gap: solves,
    step_time_limit: paper,
    initial_phase: paper,
    accelerate: paper,
  });
  $("button.primary", form).textContent = GO[ask.value];
  $("#objective-hint", form).textContent = AIMS[objective.value] ?? "";
  $("#method-hint", form).textContent = paper ? `${method.value} of Janáček and Kvet (2016).` : "";
}
