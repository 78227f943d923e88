// From the start form to the body of a request.

import { $ } from "../dom.js";
import { sum } from "../format.js";
import { fieldError } from "../forms/faults.js";
import { describeQuestion, readQuestion } from "../forms/question.js";
import { listItem, readFields, toNumber } from "../forms/values.js";
import { changedZoneTargets } from "../forms/zones.js";
import { nameAfter, unusedName } from "../names.js";
import { amounts, isLength, isTime } from "../units.js";
import { vehiclesIn } from "./today.js";

const SITE_LISTS = { required: String, forbidden: String, max_centers: String, current: String };

/** The unit of the files' numbers, and that of the figures: minutes wherever they can be. */
export function unitsOf(form, { survey, hasExtract }) {
  const { input_unit: stated, unit: chosen, speed } = form.elements;
  const given = hasExtract ? "seconds" : (survey?.unit ?? stated.value);
  const timed = isTime(given) || (isLength(given) && speed.value.trim());
  const usual = timed ? "minutes" : isLength(given) ? given.replace(/^m$/, "km") : null;
  return { given, shown: chosen.value || usual };
}

export async function multipart(form, reading, config) {
  const { survey } = reading;
  const { given, shown } = unitsOf(form, reading);
  if (survey?.questions.length) throw fieldError("questions", "Settle this before you go on.");
  if (survey && !given)
    throw fieldError("input_unit", "Say what they are, so that every figure has its unit.");
  const lists = readFields(form, SITE_LISTS);
  const vehiclesAt = vehiclesIn(lists.current ?? "") ?? ((site) => site.current ?? 0);
  const vehiclesToday = sum(survey?.sites.map(vehiclesAt) ?? []);
  const today = form.elements.ask.value === "today";
  if (today && survey && !lists.current && !$("#today", form).hidden) {
    const fromMap = reading.hasExtract ? ", or take “Today's stations” from the map" : "";
    throw fieldError("current", `Say where the vehicles stand today${fromMap}.`);
  }
  const question = readQuestion(form, { vehiclesToday, mostR: config.limits.max_r });
  const zones = [...changedZoneTargets(form)]
    .filter(([, target]) => target !== undefined)
    .map(([zone, target]) => listItem(zone, target));
  const stem = reading.chosen[0].files[0].name.replace(/(\.\w{1,7}){1,2}$/, "");
  const words = today ? "today" : describeQuestion(form, question, amounts(shown).given);
  const fields = {
    ...lists,
    ...question,
    ...readFields(form, {
      speed: toNumber,
      input_unit: (unit) => (unit === "unknown" ? null : unit),
    }),
    unit: shown,
    target: [question.target ?? [], zones].flat().join(","),
    name: question.name ?? (await unusedName(nameAfter(stem, words))),
  };
  const body = reading.body();
  for (const [name, value] of Object.entries(fields))
    if (value != null) body.set(name, String(value));
  return body;
}
