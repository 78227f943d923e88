// Follows a job to its end by polling: unlike a stream, that holds no thread of the service, and
// needs nothing special after a reload or a lost connection.

import { hasEnded, hasPlan } from "../api.js";
import { sleep } from "../dom.js";

/**
 * Calls onUpdate({job, events, request, result}) until the job ends, and onTrouble(message or
 * null). A job on a map extract has no request until a worker has read its files.
 */
export async function follow(routes, signal, { onUpdate, onTrouble }) {
  let events = [];
  let request;
  let result = null;
  let resultDue = 0;
  let pause = 60;
  while (!signal.aborted) {
    try {
      // The job is read first, so that once it has ended, what is read after it is complete.
      const job = await routes.job();
      events = events.concat(await routes.events(events.at(-1)?.id ?? 0));
      const hasResult = job.status === "succeeded" || hasPlan(job);
      const worthAsking = request === undefined || job.reading || hasResult;
      if (!request && worthAsking) request = await ifThere(routes.request());
      const started = performance.now();
      const due = hasResult && (hasEnded(job) || started >= resultDue);
      if (due) result = await ifThere(routes.result());
      onTrouble(null);
      onUpdate({ job, events, request, result });
      if (hasEnded(job)) return;
      // A large plan is fetched less often, which keeps the page and the service responsive.
      if (due) resultDue = started + Math.max(1500, 10 * (performance.now() - started));
      pause = Math.min(pause * 1.5, 500);
    } catch (error) {
      if (!error.passing) throw error;
      onTrouble(`${error.message} Trying again; your scenario is not lost.`);
      pause = 2000;
    }
    await sleep(document.hidden ? 3000 : pause, signal);
  }
}

async function ifThere(reading) {
  try {
    return await reading;
  } catch (error) {
    if (error.status === 409) return null;
    throw error;
  }
}
