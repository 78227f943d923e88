// Shows the view that the address asks for.

import { getConfig } from "./api.js";
import { $, fill, h } from "./dom.js";
import { showJob } from "./job/view.js";
import { showJobs } from "./jobs.js";
import { askForKey, storedKey } from "./key.js";
import { currentLink } from "./links.js";
import { showStart } from "./start/view.js";

const VIEWS = { start: showStart, jobs: showJobs, job: showJob };
const main = $("main");
let leaving = new AbortController();
let config;

async function navigate() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const link = currentLink();
  for (const [view, href] of [
    ["start", "#/"],
    ["jobs", "#/jobs"],
  ]) {
    $(`nav a[href="${href}"]`).setAttribute("aria-current", view === link.view ? "page" : "false");
  }
  scrollTo(0, 0);
  try {
    config ??= await getConfig();
    if (config.requires_key && !storedKey()) await askForKey({ refused: false });
    if (!signal.aborted) await VIEWS[link.view](main, { ...link, config, signal });
  } catch (error) {
    if (signal.aborted) return;
    showDeadEnd(error);
    if (error.status === undefined) throw error;
  }
}

function showDeadEnd(error) {
  const [title, advice] =
    error.status === 404
      ? [
          "This scenario is not here",
          "It may have expired, been deleted, or been made with another key.",
        ]
      : ["The page could not be shown", `${error.message} Reload to try again.`];
  const back = h("a", { href: "#/jobs" }, "See your scenarios");
  fill(main, h("div.card.empty.stack", {}, h("h1", {}, title), h("p", {}, advice), back));
}

addEventListener("hashchange", () => {
  main.focus({ preventScroll: true });
  navigate();
});
navigate();
