// The scenario's name, whether it is kept, and the facts about its job.

import { hasEnded } from "../api.js";
import { $, fill } from "../dom.js";
import { count, duration, jobName, moment } from "../format.js";

/** Returns the function that draws a job. `onChange` hears the job after a change. */
export function setUpHeading(routes, { onChange, onError }) {
  const [form, title, rename, keep] = ["#naming", "#title", "#rename", "#keep"].map((id) => $(id));
  const input = form.elements.title;
  const change = (fields) => routes.change(fields).then(onChange, onError);
  const edit = (editing) => {
    [form.hidden, title.hidden] = [!editing, editing];
    (editing ? input : rename).focus();
  };
  rename.addEventListener("click", () => {
    input.value = title.textContent;
    edit(true);
    input.select();
  });
  input.addEventListener("keydown", ({ key }) => key === "Escape" && edit(false));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (input.value.trim()) await change({ name: input.value.trim() });
    edit(false);
  });
  keep.addEventListener("change", () => change({ keep: keep.checked }));

  let wasKept;
  return (job, study) => {
    fill(title, jobName(job));
    fill($("#facts"), facts(job, study).join(" · "));
    if (wasKept !== (wasKept = job.keep)) keep.checked = job.keep;
  };
}

function facts(job, study) {
  return [
    study && `${count(study.users.length, "place")}, ${count(study.sites.length, "site")}`,
    study &&
      job.kind === "solve" &&
      study.request.method !== "auto" &&
      `method ${study.request.method}`,
    moment(job.created_at),
    hasEnded(job) && study?.ownResult?.seconds > 0 && `took ${duration(study.ownResult.seconds)}`,
    job.attempt > 1 && `attempt ${job.attempt}`,
    job.expires_at && !job.keep && `expires ${moment(job.expires_at)}`,
  ].filter(Boolean);
}
