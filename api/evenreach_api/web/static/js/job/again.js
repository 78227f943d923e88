// "Ask again": the same places and distances with a changed question, as a new job.

import { submitJob } from "../api.js";
import { $, button, fill, h } from "../dom.js";
import { count } from "../format.js";
import { onSubmit } from "../forms/faults.js";
import { describeQuestion, readQuestion, setUpQuestion, writeQuestion } from "../forms/question.js";
import { readFields, showFields, showUnit, toFlag, toNumber } from "../forms/values.js";
import { changedZoneTargets, offerZoneTargets } from "../forms/zones.js";
import { jobLink } from "../links.js";
import { nameAfter, unusedName } from "../names.js";
import { amounts, isLength } from "../units.js";

const MOST_RULES_SHOWN = 12;

export function setUpAgain({ study, config, nameOfJob }) {
  const form = $("#again");
  const { p, speed } = form.elements;
  setUpQuestion(form);
  writeQuestion(form, { ...study.request, name: null });
  offerZoneTargets(form, study.request.users);
  speed.value = study.request.speed ?? "";
  study.on("plan rules", () => drawRules(study));
  // Giving a speed, or taking it away, changes the unit.
  const newUnit = () => {
    const timed = Boolean(speed.value.trim());
    if (timed !== (study.request.speed != null)) return timed ? "minutes" : "km";
  };
  const writing = () => (newUnit() ? amounts(newUnit()) : study.terms);
  const showItsUnit = () => showUnit(form, writing().symbol);
  speed.addEventListener("input", showItsUnit);
  let offered = p.value;
  study.on("plan", () => {
    showItsUnit();
    const byLength = study.request.speed != null || isLength(study.result?.unit);
    showFields(form, { adopt: study.hasPlan, speed: byLength });
    // The number of vehicles follows a what-if, unless the planner has typed another.
    const vehicles =
      study.trial?.result.centers.length ?? study.request.p ?? study.result?.centers.length;
    if (p.value === offered) p.value = offered = String(vehicles || "");
  });
  onSubmit(form, async () => {
    const question = readQuestion(form, { mostR: config.limits.max_r });
    const words = describeQuestion(form, question, writing().given);
    const request = {
      ...study.basis(),
      ...question,
      ...readFields(form, { speed: toNumber }),
      unit: newUnit(),
      ...changedSites(form, study),
      ...changedUsers(form, study),
      name: question.name ?? (await unusedName(nameAfter(nameOfJob(), words))),
    };
    try {
      location.hash = jobLink((await submitJob(request)).id, study.ownResult?.summary && study.id);
    } catch (error) {
      if (error.faults) error.faults = gather(error.faults);
      throw error;
    }
  });
}

function changedSites(form, study) {
  const having = (status) =>
    study.sites.filter((site) => site.nextStatus === status).map(({ id }) => id);
  const rules = { required: having("required"), forbidden: having("forbidden") };
  const { max_centers: room, adopt } = readFields(form, { max_centers: toNumber, adopt: toFlag });
  if (room == null && !adopt) return rules;
  const sites = (study.basis().sites ?? study.request.sites).map((site, index) => {
    const current = adopt ? study.sites[index].count : site.current;
    return { ...site, current, max_centers: room ?? Math.max(site.max_centers ?? 1, current) };
  });
  return { ...rules, sites };
}

function changedUsers(form, { request }) {
  const targets = changedZoneTargets(form);
  const retarget = (user) =>
    targets.has(user.zone) ? { ...user, target: targets.get(user.zone) } : user;
  return targets.size > 0 && { users: request.users.map(retarget) };
}

/** One field sets a value for many places, so the first fault about it stands for them all. */
function gather(faults) {
  const control = ({ field }) =>
    field
      .replace(/^sites\[\d+\]\.(max_centers|current)$/, "max_centers")
      .replace(/^users\[\d+\]\.target$/, "target");
  return [...Map.groupBy(faults, control)].map(([field, [first]]) => ({ ...first, field }));
}

function drawRules(study) {
  const hasRule = (site) => site.nextStatus !== "candidate";
  const shown = study.sitesInPlay.filter(hasRule).slice(0, MOST_RULES_SHOWN);
  const chip = (site) =>
    h(
      `li.${site.nextStatus}`,
      {},
      h("span", {}, `${site.nextStatus === "required" ? "Must use" : "Never use"} ${site.label}`),
      button("×", () => study.setRule(site, "candidate"), {
        "aria-label": `Remove the rule for ${site.label}`,
      }),
    );
  const unseen = study.sites.filter(hasRule).length - shown.length;
  fill($("#rules"), shown.map(chip));
  const rules = count(unseen, shown.length ? "more rule" : "rule");
  fill($("#rules-hint"), unseen > 0 && `The table of sites has ${rules}.`);
}
