// The list of jobs, newest first.

import { jobRoutes, listJobs } from "./api.js";
import { $, button, fill, fromTemplate, h, show, sleep } from "./dom.js";
import { jobName, moment } from "./format.js";
import { jobLink } from "./links.js";

const PAGE = 25;
const KINDS = { solve: "Search", evaluation: "Given plan", simulation: "Simulation" };
const STATUSES = {
  queued: ["Queued", "plain"],
  running: ["Running", "live"],
  succeeded: ["Finished", "plain"],
  cancelled: ["Stopped", "caution"],
  failed: ["Failed", "bad"],
};

export async function showJobs(main, { signal }) {
  document.title = "Scenarios · Evenreach";
  fill(main, fromTemplate("jobs-view"));
  const [status, trouble] = [$("#status"), $("#trouble")];
  let pages = 1;
  let latest = 0;
  let drawn;

  async function refresh() {
    const turn = ++latest;
    try {
      const { jobs, more } = await readPages(status.value, pages, signal);
      if (turn !== latest) return;
      show(trouble);
      $("#none").hidden = jobs.length > 0;
      $("#older").hidden = !more;
      if (drawn !== (drawn = JSON.stringify(jobs)))
        show(
          $("#list"),
          jobs.map((job) => row(job, remove)),
        );
    } catch (error) {
      if (!signal.aborted) show(trouble, error.message);
    }
  }

  function remove(job) {
    if (!confirm(`Delete “${jobName(job)}” and its result? This cannot be undone.`)) return;
    jobRoutes(job.id)
      .remove()
      .then(refresh, (error) => show(trouble, error.message));
  }

  const turnTo = (wanted) => {
    pages = wanted;
    refresh();
  };
  status.addEventListener("change", () => turnTo(1));
  $("#older").addEventListener("click", () => turnTo(pages + 1));
  while (!signal.aborted) {
    if (!document.hidden || !drawn) await refresh();
    await sleep(3000, signal);
  }
}

async function readPages(status, pages, signal) {
  const jobs = [];
  let cursor;
  do {
    const page = await listJobs(
      { limit: PAGE, ...(status && { status }), ...(cursor && { cursor }) },
      signal,
    );
    jobs.push(...page.jobs);
    cursor = page.next_cursor;
  } while (cursor && --pages);
  return { jobs, more: Boolean(cursor) };
}

function row(job, remove) {
  const [words, tone] = STATUSES[job.status];
  const kept = job.keep ? "kept" : job.expires_at && `expires ${moment(job.expires_at)}`;
  const label = {
    "aria-label": `Delete ${jobName(job)}`,
    class: "link",
    "data-key": `delete ${job.id}`,
  };
  return h(
    "li",
    {},
    h(
      "div",
      {},
      h("a", { href: jobLink(job.id), "data-key": job.id }, jobName(job)),
      h("p.hint", {}, [moment(job.created_at), kept].filter(Boolean).join(" · ")),
    ),
    h("span.quiet", {}, KINDS[job.kind]),
    h(`span.badge.${tone}`, {}, words),
    button("Delete", () => remove(job), label),
  );
}
