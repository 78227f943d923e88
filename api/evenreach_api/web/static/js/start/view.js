// The start view: the question, the planner's files or the example, and the figures.

import { submitEvaluation, submitJob } from "../api.js";
import { $, fill, fromTemplate } from "../dom.js";
import { sum } from "../format.js";
import { onSubmit, showError } from "../forms/faults.js";
import { requestIn, setUpFiles } from "../forms/files.js";
import { setUpQuestion, writeQuestion } from "../forms/question.js";
import { showFields, showUnit, writeFields } from "../forms/values.js";
import { offerZoneTargets } from "../forms/zones.js";
import { jobLink } from "../links.js";
import { amounts, isLength } from "../units.js";
import { exampleRequest } from "./example.js";
import { setUpPreview } from "./preview.js";
import { Reading } from "./reading.js";
import { multipart, unitsOf } from "./request.js";
import { oneAtEach, vehiclesIn, withOneMore } from "./today.js";

// Built once, so that the chosen files are still there after a look at the result.
let view;

export function showStart(main, { config }) {
  document.title = "Evenreach";
  fill(main, (view ??= build(config)));
}

function build(config) {
  const root = fromTemplate("start-view");
  const form = $("#upload", root);
  const { ask, current } = form.elements;
  const setToday = (text) => refresh((current.value = text));
  const reading = new Reading(form, config, (survey) => {
    offerZoneTargets(form, survey?.users ?? [], "as in your file");
    const today = sum(survey?.sites.map((site) => site.current ?? 0) ?? []);
    if (today && !form.elements.p.value) form.elements.p.value = today;
    refresh();
  });
  const drawPreview = setUpPreview(form, config, (site) => {
    if (!$("#today", form).hidden) setToday(withOneMore(current.value, site, reading.survey.sites));
  });

  function refresh() {
    showWhatApplies(form, reading);
    drawPreview(reading.survey, $("#today", form).hidden ? null : vehiclesIn(current.value));
  }

  setUpFiles(form);
  setUpQuestion(form);
  refresh();
  form.addEventListener("input", refresh);
  form.elements.distances.addEventListener("change", ({ target }) =>
    takeQuestion(form, target.files[0]).then(refresh),
  );
  $("#one-each", form).addEventListener("click", () => setToday(oneAtEach(reading.survey.sites)));
  $("#example", form).addEventListener("click", () =>
    exampleRequest(ask.value)
      .then((request) => open(ask.value, request))
      .catch((error) => showError(form, error)),
  );
  onSubmit(form, async () => {
    await reading.done;
    await open(ask.value, await multipart(form, reading, config));
  });
  return root;
}

async function open(ask, content) {
  location.hash = jobLink((await (ask === "today" ? submitEvaluation : submitJob)(content)).id);
}

/** A file that holds a whole request brings its own question. */
async function takeQuestion(form, file) {
  writeFields(form, { input_unit: "", current: "" });
  const request = await requestIn(file);
  if (request) {
    writeQuestion(form, request);
    const given = request.distances.unit;
    const unit = request.unit ?? (request.speed ? "minutes" : given);
    writeFields(form, { unit, speed: request.speed, input_unit: given ?? "unknown" });
  }
  // What was set for the last file must not apply to this one unseen.
  for (const input of form.querySelectorAll("details :is(select, [inputmode])")) {
    if (input.value && input.value !== "auto") input.closest("details").open = true;
  }
}

function showWhatApplies(form, reading) {
  const { survey, hasExtract } = reading;
  const { ask, nodes, road_speeds: speeds, stations, current } = form.elements;
  const { given, shown } = unitsOf(form, reading);
  const started = reading.chosen.length > 0;
  const hasToday = survey?.sites.some((site) => site.current) || (hasExtract && stations.value);
  const parts = {
    "#no-files": !started,
    "#more-files": started,
    "#read-options": started,
    "#figures-step": started,
    "#extract": hasExtract,
    "#travel": survey && !hasExtract && (!survey.unit || isLength(given)),
    "#today": !hasToday,
    "#one-each": survey?.sites.length > 0 && survey.sites.length === survey.site_count,
  };
  for (const [part, wanted] of Object.entries(parts)) $(part, form).hidden = !wanted;
  showFields(form, {
    input_unit: !survey?.unit,
    speed: isLength(given),
    nodes: nodes.files.length > 0 || survey?.files.some((file) => file.kind === "edges"),
    road_speeds: hasExtract || speeds.files.length > 0,
  });
  current.placeholder =
    ask.value === "today" ? "such as North=2, South" : "optional, to compare with";
  showUnit(form, amounts(shown).symbol);
}
