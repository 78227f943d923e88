// The answer in words. Nothing here may claim more than the result proves.

import {
  count,
  duration,
  exactPercent,
  nameSome,
  number,
  percentAtMost,
  reached,
  rounded,
} from "../format.js";
import { faultText } from "../forms/faults.js";
import { isAllowed } from "../terms.js";
import { plainWords } from "../words.js";
import { simulatedWords } from "../simulation/words.js";
import { shifts } from "./standing.js";

/** `finding` and `claim` are the page's first sentences; `remarks` qualify them. */
export function verdict(job, study) {
  if (job.status === "failed") return failure(job.error, study);
  if (!study && job.status === "running") return words("Working", "live", "Reading the files…", "");
  if (!study?.result) return withoutPlan(job);
  const { result, request } = study;
  if (job.kind !== "solve" || study.trial) return givenPlan(study);
  if (result.outcome === "infeasible") return impossibility(study);
  if (!study.hasPlan) return withoutPlan(job, result);
  const finding = FINDINGS[request.objective](study);
  const remarks = [
    stopRemark(study),
    radiusRemark(study),
    roundingShows(result) && roundingRemark(result),
  ];
  if (result.outcome === "optimal")
    return words("Proven best", "good", finding, proof(study), remarks);
  if (!result.final)
    return words("Solving", "live", `Best so far. ${finding}`, doubt(study), remarks);
  const badge = job.status === "cancelled" ? "Stopped, not proven" : "Not proven";
  return words(badge, "caution", finding, doubt(study), remarks);
}

const words = (badge, tone, finding, claim, remarks = []) => ({
  badge,
  tone,
  finding,
  claim,
  remarks,
});

function failure({ kind, message, errors = [] }, study) {
  const finding =
    kind === "input" ? "The input has a fault." : "The service could not finish this.";
  const kept = study?.hasPlan && "The best plan found before the failure is shown below.";
  const claim = errors.length ? "" : plainWords(message);
  return words("Failed", "bad", finding, claim, [...errors.map(faultText), kept]);
}

function impossibility({ result: { reason, unserved }, request, terms, nameOf }) {
  const finding = "No plan meets these limits.";
  if (!unserved.length || request.max_disutility == null)
    return words("Proven impossible", "bad", finding, plainWords(reason, nameOf));
  const claim = `Even with every allowed site open, ${count(unserved.length, "place")} would stay above ${terms.given(request.max_disutility)}.`;
  return words("Proven impossible", "bad", finding, claim, [
    "Raise “Longest allowed”, or add sites near them.",
  ]);
}

function withoutPlan(job, result) {
  if (job.status === "queued") {
    const claim = "You can leave this page: its link will show the result.";
    return words("Queued", "plain", "Waiting for a free worker.", claim);
  }
  if (job.kind !== "solve") {
    const doing = job.kind === "simulation" ? "Simulating the calls…" : "Scoring the plan…";
    if (job.status === "running") return words("Working", "live", doing, "");
    return words("Stopped", "caution", "Stopped before there was a result.", "");
  }
  if (job.status === "running") return words("Solving", "live", "Looking for a first plan…", "");
  const claim = "That does not mean that there is none.";
  if (job.status === "cancelled")
    return words("Stopped", "caution", "Stopped before a plan was found.", claim);
  if (result?.stop_reason === "finished")
    return words("No answer", "caution", "No plan was found.", claim);
  const advice = `Raise “Time limit”${result?.method === "auto" ? "" : ", or use the automatic method"}.`;
  return words("No answer", "caution", "No plan was found in time.", `${claim} ${advice}`);
}

/** Today's plan, a what-if or a simulated plan: scored, with no search for a better one. */
function givenPlan(study) {
  const { result, terms, trial } = study;
  if (result.simulation) return words("Simulated", ...simulatedWords(study));
  if (result.outcome === "infeasible") {
    const reason = plainWords(result.reason, study.nameOf);
    return words("Incomplete plan", "bad", "This plan leaves places unserved.", reason);
  }
  const finding = terms.hasTarget ? shareInTime(study) : worstServed(study);
  if (trial) return words("What-if", "plain", finding, consequence(study));
  const claim = `This scores ${study.isTodays ? "today's" : "a given"} plan of ${count(result.centers.length, "vehicle")}; no better one was sought.`;
  return words(study.isTodays ? "Today" : "Scored", "plain", finding, claim);
}

function consequence({ users, terms, baseline: { summary } }) {
  const { gain, lose } = shifts(users);
  const effects = [
    lose.length > 0 && `farther from ${terms.headcount(lose)}`,
    gain.length > 0 && `nearer to ${terms.headcount(gain)}`,
  ].filter(Boolean);
  const before = terms.hasTarget
    ? reached(summary.coverage)
    : terms.amount(summary.worst_disutility);
  const effect = effects.length
    ? `is now ${effects.join(", and ")}`
    : "is as near as before for every place";
  return `Before the change: ${before}. The nearest vehicle ${effect}.`;
}

/** The same in short, to stand beside the map. */
export function trialEffect({ result: { summary: after }, baseline: { summary: before }, terms }) {
  const change = (label, write) => `${label}: ${write(before)} → ${write(after)}.`;
  return [
    terms.hasTarget && change("In time", ({ coverage }) => reached(coverage)),
    [before, after].every((summary) => summary.mean_disutility != null) &&
      change("Average", (summary) => terms.amount(summary.mean_disutility)),
    [before, after].every(terms.isScored) &&
      change("Worst served", (summary) => terms.amount(summary.worst_disutility)),
  ]
    .filter(Boolean)
    .join(" ");
}

function worstServed({ worstUsers, result, terms }) {
  // A bare number would read as a value.
  const labels = worstUsers.map(({ label }) => (/^[\d.]+$/.test(label) ? `place ${label}` : label));
  return `Worst served: ${nameSome(labels, 1)}, at ${terms.amount(result.summary.worst_disutility)}.`;
}

const allowance = (terms) => (terms.backup ? ", allowing for busy vehicles" : "");

const shareInTime = ({ result, terms }) =>
  `${reached(result.summary.coverage)} of ${terms.whom} ${terms.whom === "demand" ? "is" : "are"} reached ${terms.inTime}${allowance(terms)}.`;

function fewest({ result, request, terms }) {
  const s = result.objective === 1;
  const aims = [
    request.min_coverage != null &&
      `${s ? "reaches" : "reach"} ${exactPercent(request.min_coverage)} of ${terms.whom} ${terms.inTime}`,
    request.max_disutility != null &&
      `${s ? "keeps" : "keep"} every place within ${terms.given(request.max_disutility)}`,
  ];
  return `${count(result.objective, "vehicle")} ${aims.filter(Boolean).join(" and ")}${allowance(terms)}.`;
}

const FINDINGS = {
  minmax: worstServed,
  lexicographic: worstServed,
  minsum: ({ result, terms }) =>
    `The average ${terms.score} is ${terms.amount(result.summary.mean_disutility)}.`,
  max_coverage: shareInTime,
  fewest_centers: fewest,
};

/** The plans that a proof speaks of: those that obey everything the request asked for. */
function rivals({ request, sites, terms }) {
  const ruled = sites.some((site) => site.status !== "candidate");
  const rooms = bindingRooms(request, sites);
  const capped = request.objective !== "fewest_centers" && request.max_disutility != null;
  const conditions = [
    request.p != null && count(request.p, "vehicle"),
    rooms.length === 1 && `at most ${count(rooms[0], "vehicle")} per site`,
    request.max_relocations != null && `at most ${count(request.max_relocations, "move")}`,
    capped && `no place above ${terms.given(request.max_disutility)}`,
  ].filter(Boolean);
  const having = conditions.length ? ` with ${nameSome(conditions, 3)}` : "";
  const rules = [ruled && "your site rules", rooms.length > 1 && "each site's limit on vehicles"];
  const followed = rules.filter(Boolean).join(" and ");
  return `plan${having}${followed && ` that follows ${followed}`}`;
}

/** Where backup counts, a plan might do better with more vehicles at a site than it has room for. */
function bindingRooms(request, sites) {
  const rooms = [...new Set(sites.filter(isAllowed).map((site) => site.max_centers ?? 1))];
  return rooms.some((room) => room < request.q.length) ? rooms : [];
}

function proof(study) {
  const ending = {
    minmax: "does better",
    lexicographic: "does better, comparing the worst served first, then the next, down to the last",
    minsum: "has a lower average",
    max_coverage: "reaches more",
    fewest_centers: "does it with fewer",
  };
  return `On these sites, no ${rivals(study)} ${ending[study.request.objective]}.`;
}

function doubt(study) {
  const {
    objective,
    lower_bound: lower,
    upper_bound: upper,
    gap,
    proven_values: proven,
  } = study.result;
  const goal = study.request.objective;
  if (goal === "lexicographic" && (proven > 0 || (lower != null && lower >= objective))) {
    const settled =
      proven > 1
        ? `The ${number(proven)} worst of the ${number(study.users.length)} values are proven`
        : "Only that worst value is proven";
    return `No ${rivals(study)} has a better worst case. ${settled}; the rest might be improved.`;
  }
  if (goal === "max_coverage" && upper != null && upper < 1)
    return `A better plan may exist, but no ${rivals(study)} reaches more than ${percentAtMost(upper)}.`;
  if (!lower) return "Nothing is proven about how much better a plan could be.";
  if (goal === "fewest_centers") {
    return `Fewer might do, but no ${rivals(study)} does it with fewer than ${number(Math.ceil(lower))}.`;
  }
  const [measure, bound] =
    goal === "minsum" ? ["an average", lower / study.totalWeight] : ["a worst case", lower];
  // The document rounds a tiny gap to 0, but 0% would be a claim of proof.
  const share = percentAtMost(Math.max(gap, 1e-9));
  return `The best plan could be up to ${share} better: no ${rivals(study)} has ${measure} below ${study.terms.atLeast(bound)}.`;
}

function stopRemark({ result, request }) {
  if (result.outcome === "optimal")
    return !result.final && "The other places' service is still being improved.";
  return {
    time_limit: `The time limit of ${duration(request.time_limit)} ran out. More time may find a better plan, or prove this one.`,
    step_time_limit:
      "Some steps ran out of time, and those prove nothing. Raise “Time for one step”.",
    gap: "The search stopped at the gap that you asked for.",
    cancelled: "The search was stopped, and its best plan was kept.",
  }[result.stop_reason];
}

function radiusRemark({ result, request, terms }) {
  return (
    result.radius != null &&
    `The initial phase gave every place ${count(request.q.length, "vehicle")} within ` +
      `${terms.atMost(result.radius)}, which guarantees a ${terms.score} of at most ${terms.atMost(result.guarantee)}.`
  );
}

// Rounding far below the digits on show is mentioned only beside the bounds.
const roundingShows = ({ resolution, objective }) => resolution > (objective || 1) * 1e-4;

export const roundingRemark = ({ resolution }) =>
  resolution != null &&
  `The input has too many digits to be exact, so proofs hold to within ${rounded("ceil")(resolution)}.`;
