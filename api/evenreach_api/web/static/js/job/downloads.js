// Downloads go through fetch, because a plain link cannot carry the API key.

import { evaluationReport } from "../api.js";
import { $, button, fill, h } from "../dom.js";
import { nameAfter } from "../names.js";
import { isLocated } from "./study.js";
import { describeTrial } from "./whatif.js";

export function setUpDownloads({ study, routes, nameOfJob }, onError) {
  async function download(format) {
    const { trial } = study;
    const name = trial ? nameAfter(nameOfJob(), describeTrial(study)) : nameOfJob();
    const report = trial
      ? evaluationReport({ ...study.basisForPlan(), name }, format)
      : routes.report(format);
    const stem = name
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .slice(0, 80)
      .replace(/^-|-$/g, "");
    save(await report, `${stem || "plan"}.${format}`);
  }

  const offer = ([label, format]) =>
    button(label, () => download(format).catch(onError), {
      class: ["html", "xlsx"].includes(format) ? "download" : "link",
      "aria-label": `Download ${label}`,
      "data-key": format,
    });
  study.on("plan", () => {
    const { hasPlan, users, sites } = study;
    const formats = [
      hasPlan && ["Report", "html"],
      hasPlan && ["Workbook", "xlsx"],
      hasPlan && ["CSV", "csv"],
      hasPlan && (users.some(isLocated) || sites.some(isLocated)) && ["GeoJSON", "geojson"],
      study.result && ["JSON", "json"],
    ];
    fill($("#downloads"), formats.filter(Boolean).map(offer));
  });
}

function save(blob, name) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
