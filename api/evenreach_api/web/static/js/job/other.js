// Choosing another scenario to compare with. One about other places is refused.

import { jobRoutes, listJobs } from "../api.js";
import { $, fill, option, show } from "../dom.js";
import { jobName, moment, shorten } from "../format.js";
import { amendLink } from "../links.js";
import { nameAfter } from "../names.js";
import { allSeries } from "../series/series.js";
import { standingOf, within } from "./standing.js";
import { isLocated, sameSpot } from "./study.js";

const MOST_OFFERED = 200;

export function setUpOther({ study, signal, previous, nameOfJob }) {
  const [menu, refusal] = [$("#other"), $("#other-refusal")];
  let jobs = [];
  let chosen = previous ?? "";

  function drawMenu() {
    const names = jobs.map(jobName);
    // The scenarios of this study all begin alike.
    const stem = nameAfter(nameOfJob(), "");
    const label = (job, index) =>
      shorten(names[index].startsWith(stem) ? names[index].slice(stem.length) : names[index], 90) +
      (names.indexOf(names[index]) === names.lastIndexOf(names[index])
        ? ""
        : ` (${moment(job.created_at)}, ${job.id.slice(0, 4)})`);
    const listed = !chosen || jobs.some((job) => job.id === chosen);
    fill(
      menu,
      option("", study.today ? "Today" : "Choose a scenario…", chosen),
      !listed && option(chosen, study.other?.title ?? "…", chosen),
      jobs.map((job, index) => option(job.id, label(job, index), chosen)),
    );
    menu.parentElement.hidden = Boolean(study.trial);
  }

  async function list() {
    try {
      const page = await listJobs({ limit: MOST_OFFERED }, signal);
      jobs = page.jobs.filter((job) => job.id !== study.id && job.status !== "failed");
      drawMenu();
    } catch (error) {
      if (!signal.aborted) show(refusal, error.message);
    }
  }

  async function choose(id) {
    chosen = id;
    let standing = null;
    try {
      standing = id ? await load(id, study, signal) : null;
      show(refusal);
    } catch (error) {
      if (signal.aborted || chosen !== id) return;
      const gone = { 404: "That scenario is gone.", 409: "That scenario has no plan." };
      show(refusal, gone[error.status] ?? error.message);
      chosen = id = "";
    }
    if (signal.aborted || chosen !== id) return;
    amendLink({ previous: id });
    study.setOther(standing);
  }

  menu.addEventListener("change", () => choose(menu.value));
  let started = false;
  study.on("plan", () => {
    drawMenu();
    if (started || !study.hasPlan) return;
    started = true;
    if (chosen) choose(chosen);
    list();
  });
  allSeries.addEventListener("change", () => allSeries.list[0].running || list(), { signal });
}

async function load(id, study, signal) {
  const routes = jobRoutes(id, signal);
  const [job, result, request] = await Promise.all([
    routes.job(),
    routes.result(),
    routes.request(),
  ]);
  const refuse = (why) => new Error(`“${jobName(job)}” cannot be compared with this one: ${why}.`);
  if (!result.summary) throw refuse("it has no plan");
  const positions = new Map(request.users.map((user, index) => [user.id, index]));
  const order = study.users.map((user) => positions.get(user.id));
  const isSame = (user, index) => sameSpot(user, request.users[order[index]]);
  if (positions.size !== order.length || !study.users.every(isSame)) {
    throw refuse("it is about other places");
  }
  const users = order.map((position) => result.users[position]);
  if (result.unit !== study.result.unit) throw refuse("its figures are in another unit");
  if (!study.users.some(isLocated) && !isSameTable(study, request, users)) {
    throw refuse("it comes from another table of distances");
  }
  return { ...standingOf({ ...result, users }, "Other plan", request), id, title: jobName(job) };
}

/** Ids such as 1, 2, 3 say nothing, so the sites and the trips that both plans use must agree. */
function isSameTable(study, request, users) {
  const { request: own, ownResult } = study;
  if (!request.sites.some((site) => study.siteById.has(site.id))) return false;
  if (request.delay !== own.delay || request.speed !== own.speed) return true;
  return ownResult.users.every(({ centers, distances }, index) =>
    centers.every((id, rank) => {
      const theirs = users[index].distances[users[index].centers.indexOf(id)] ?? distances[rank];
      return within(theirs, distances[rank]) && within(distances[rank], theirs);
    }),
  );
}
