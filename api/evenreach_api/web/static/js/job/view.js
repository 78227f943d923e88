// The job view: puts its parts together and feeds them as the job runs.

import { hasEnded, jobRoutes } from "../api.js";
import { $, fill, fromTemplate, h, show } from "../dom.js";
import { jobName } from "../format.js";
import { errorText } from "../forms/faults.js";
import { setUpSeries } from "../series/view.js";
import { setUpSimulate } from "../simulation/form.js";
import { setUpSimulated } from "../simulation/view.js";
import { setUpAgain } from "./again.js";
import { drawAnswer } from "./answer.js";
import { setUpAtlas } from "./atlas.js";
import { drawComparison } from "./comparison.js";
import { setUpCurve } from "./curve.js";
import { setUpDownloads } from "./downloads.js";
import { follow } from "./follow.js";
import { setUpHeading } from "./heading.js";
import { setUpOther } from "./other.js";
import { setUpPlaces } from "./places.js";
import { setUpProgress } from "./progress.js";
import { Study } from "./study.js";
import { WhatIf } from "./whatif.js";
import { drawZones } from "./zones.js";

export async function showJob(main, link) {
  fill(main, h("p.empty.quiet.loading", {}, "Opening the scenario…"));
  const routes = jobRoutes(link.id, link.signal);
  let page;
  await follow(routes, link.signal, {
    onTrouble: (message) =>
      page ? page.onTrouble(message) : message && fill($(".loading"), message),
    onUpdate(update) {
      page ??= buildPage(main, { ...link, routes });
      page.onUpdate(update);
    },
  });
}

function buildPage(main, context) {
  const { id, routes } = context;
  fill(main, fromTemplate("job-view"));
  const trouble = $("#trouble");
  const onError = (error) => show(trouble, errorText(error));
  let job, events, study, parts;
  let reconnecting = false;

  function draw() {
    drawHeading(job, study);
    drawAnswer(job, study, events);
  }
  const drawHeading = setUpHeading(routes, {
    onChange: (changed) => draw((job = changed)),
    onError,
  });
  $("#stop").addEventListener("click", () => routes.cancel().catch(onError));

  return {
    onTrouble(message) {
      if (message || reconnecting) show(trouble, message);
      reconnecting = Boolean(message);
    },
    onUpdate({ request, result, ...update }) {
      ({ job, events } = update);
      if (request && !study) {
        study = new Study(request, id);
        parts = setUpParts({ ...context, study, nameOfJob: () => jobName(job) }, onError);
        study.on("plan", draw);
      }
      study?.setResult(result, job.reading);
      draw();
      parts?.drawProgress(job, events);
      if (hasEnded(job) && study?.hasPlan && context.changes.length)
        parts.whatIf.change(...context.changes);
    },
  };
}

function setUpParts(context, onError) {
  const { study } = context;
  $("#next").hidden = $("#places").hidden = false;
  // On a narrow screen the next steps stand above the map, so they start folded.
  $("#next details").open = matchMedia("(min-width: 68rem)").matches;
  const whatIf = new WhatIf(context);
  const reveal = setUpAtlas(context, whatIf);
  setUpPlaces(study, reveal, whatIf);
  setUpCurve(context);
  setUpAgain(context);
  setUpOther(context);
  setUpSeries(context);
  setUpSimulate(context);
  setUpSimulated(context);
  setUpDownloads(context, onError);
  study.on("plan", () => drawComparison(study));
  study.on("plan", () => drawZones(study));
  study.on("plan", () => {
    for (const step of document.querySelectorAll("[data-needs-plan]")) step.hidden = !study.hasPlan;
  });
  return { whatIf, drawProgress: setUpProgress(context) };
}
