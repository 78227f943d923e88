// The top of the job view: the verdict, the main figures, the warnings and what was read.

import { hasEnded } from "../api.js";
import { $, fact, fill, h, show } from "../dom.js";
import { capital, jobName, percent } from "../format.js";
import { explainBackup } from "../terms.js";
import { plainWords } from "../words.js";
import { figures } from "./figures.js";
import { simulatedFigures } from "../simulation/words.js";
import { verdict } from "./verdict.js";

const ALWAYS_FREE =
  "These figures assume that the nearest vehicle is free. “Try it under load” tests that.";

/** `study` is null until a worker has read the job's files. */
export function drawAnswer(job, study, events) {
  const { badge, tone, finding, claim, remarks } = stageWords(job, events) ?? verdict(job, study);
  document.title = `${badge} · ${jobName(job)} · Evenreach`;
  $("#badge").className = `badge ${tone}`;
  // Screen readers announce these two whenever they are replaced.
  if ($("#badge").textContent !== badge) fill($("#badge"), badge);
  if ($("#sentence").textContent !== `${finding} ${claim}`) {
    fill($("#sentence"), h("strong", {}, finding), " ", h("span", {}, claim));
  }
  const back = !study && hasEnded(job) && h("a", { href: "#/" }, "Back to your files");
  show(
    $("#remarks"),
    [...remarks, ...meanings(study), back].map((remark) => remark && h("p", {}, remark)),
  );
  show($("#figures"), study?.hasPlan && tiles(study));
  show(
    $("#warnings"),
    study?.result?.warnings.map(({ message }) => warning(message, study.nameOf)),
  );
  $("#read").hidden = !job.reading;
  fill($("#read p"), plainWords(job.reading ?? ""));
  $("#stop").hidden = hasEnded(job);
  $("#stop span").hidden = !study?.hasPlan;
}

export const warning = (message, nameOf) =>
  h("p.notice.caution", {}, h("strong", {}, "Check this."), " ", plainWords(message, nameOf));

/** While a worker reads, routes or simulates, that is the news. */
function stageWords(job, events) {
  const last = events.at(-1);
  const staged = job.status === "running" && last?.type === "progress";
  const bar = $("#stage");
  bar.hidden = !staged;
  if (!staged) return null;
  if (last.share == null) bar.removeAttribute("value");
  else bar.value = last.share;
  bar.title = last.share == null ? "" : percent(last.share);
  return {
    badge: "Working",
    tone: "live",
    finding: `${capital(last.stage)}…`,
    claim: "",
    remarks: [],
  };
}

function meanings(study) {
  if (!study?.hasPlan) return [];
  const { request, result, terms } = study;
  const straight = ["haversine", "euclidean"].includes(result.travel);
  return [
    !result.simulation && (terms.backup ? explainBackup(request, terms) : ALWAYS_FREE),
    !terms.isScored(result.summary) &&
      `This plan has fewer than ${request.q.length} vehicles, so it has no ${terms.score}.`,
    straight &&
      `Trips are straight lines${request.speed ? ` at ${request.speed} km/h` : ""}, not roads.`,
    request.delay && `Every trip includes ${terms.given(request.delay)} to get going.`,
  ];
}

function tiles(study) {
  const { result, baseline, terms } = study;
  const tile = (label, text, note) => fact(label, text, note && h("small", {}, note));
  if (result.simulation) return simulatedFigures(study).map((parts) => tile(...parts));
  // Another scenario may count in another way, so only the comparison shows its figures.
  const beside = study.trial ? baseline : study.today;
  const before = beside && figures(beside.summary, terms);
  return [...figures(result.summary, terms)].map(([label, text]) =>
    tile(label, text, before?.has(label) && `${beside.name.toLowerCase()} ${before.get(label)}`),
  );
}
