// The form that simulates the plan on show, with generated calls or a call log.

import { submitSimulation } from "../api.js";
import { $ } from "../dom.js";
import { count } from "../format.js";
import { fieldError, onSubmit } from "../forms/faults.js";
import { checkSize, setUpFiles } from "../forms/files.js";
import {
  listItem,
  readFields,
  showFields,
  toList,
  toNumber,
  toShare,
  writeFields,
} from "../forms/values.js";
import { saveTrial } from "../job/whatif.js";
import { jobLink } from "../links.js";
import { nameAfter, unusedName } from "../names.js";
import { recall, remember } from "../storage.js";
import { isTime } from "../units.js";

const READERS = {
  calls_per_hour: toNumber,
  scene_minutes: toNumber,
  hospitals: String,
  transport_share: toShare,
  handover_minutes: toNumber,
  days: toNumber,
  hourly_profile: toList,
  variability: toNumber,
  return_speed: toNumber,
  date_order: String,
  time_column: String,
  place_column: String,
  calls_sheet: String,
  hospitals_sheet: String,
};

// Kept while the page is open, so that another plan is tried on the same calls and hospitals.
const lastFiles = new Map();

export function setUpSimulate(context) {
  const { study } = context;
  const form = $("#simulate");
  const { source, calls, hospitals_file: hospitals } = form.elements;
  const memory = `simulation-${study.users.length}-${study.users[0].id}`;
  setUpFiles(form);
  writeFields(form, recall(memory) ?? {});
  for (const input of [calls, hospitals]) {
    input.files = lastFiles.get(memory + input.name) ?? null;
    input.dispatchEvent(new Event("change"));
  }

  function refresh() {
    const log = source.value === "log";
    const ofLog = {
      calls: log,
      date_order: log,
      time_column: log,
      place_column: log,
      calls_sheet: log,
    };
    showFields(form, {
      ...ofLog,
      calls_per_hour: !log,
      days: !log,
      hourly_profile: !log,
      hospitals_sheet: hospitals.files.length > 0,
    });
  }
  form.addEventListener("input", refresh);
  refresh();
  study.on("plan", () => {
    form.hidden = !isTime(study.result?.unit);
    $("#needs-time").hidden = !form.hidden;
  });

  onSubmit(form, async () => {
    const body = await multipart(form, context);
    const job = await submitSimulation(body);
    remember(
      memory,
      Object.fromEntries(
        ["source", ...Object.keys(READERS)].map((name) => [name, form.elements[name].value]),
      ),
    );
    for (const input of [calls, hospitals]) lastFiles.set(memory + input.name, input.files);
    location.hash = jobLink(job.id);
  });
}

async function multipart(form, context) {
  const { study, config } = context;
  const { source, calls, hospitals_file: hospitals } = form.elements;
  const fields = readFields(form, READERS);
  const log = source.value === "log";
  if (log && !calls.files.length) throw fieldError("calls", "Choose the call log.");
  if (!log && fields.calls_per_hour == null)
    throw fieldError("calls_per_hour", "Say how many calls the whole region makes.");
  if (fields.transport_share > 1) throw fieldError("transport_share", "Give at most 100%.");
  if (!fields.hospitals && !hospitals.files.length)
    fields.transport_share = fields.handover_minutes = null;
  const files = [log && calls, hospitals].filter((input) => input && input.files.length);
  checkSize(files, config.limits.max_body_bytes);

  // A form cannot list new sites, so a what-if is saved first.
  const saved = study.trial && (await saveTrial(context));
  const load = log ? calls.files[0].name : `${count(fields.calls_per_hour, "call")} an hour`;
  const [stem, ...words] = (saved?.name ?? context.nameOfJob()).split(" · ");
  const plan = words.join(", ").replace(/(^|, )simulated with .*/, "");
  Object.assign(fields, {
    based_on: saved?.id ?? study.id,
    centers: study.result.summary.centers.map(({ id, count }) => listItem(id, count)).join(","),
    name: await unusedName(nameAfter(stem, `${plan && `${plan}, `}simulated with ${load}`)),
  });
  const body = new FormData();
  for (const [name, value] of Object.entries(fields))
    if (value != null) body.set(name, String(value));
  for (const input of files) body.set(input === calls ? "calls" : "hospitals", input.files[0]);
  return body;
}
