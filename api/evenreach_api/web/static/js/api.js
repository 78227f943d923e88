// The service's public routes. Paths are relative, so that the page works under a path prefix.

import { sleep } from "./dom.js";
import { askForKey, storedKey } from "./key.js";

/** `status` is 0 when there was no answer. `faults` are the field faults of a 422. */
export class ApiError extends Error {
  constructor(status, message, faults = []) {
    super(message);
    Object.assign(this, { status, faults });
  }

  get passing() {
    return this.status === 0 || this.status === 429 || this.status >= 502;
  }
}

/** The service's clock at its latest answer, in milliseconds; this device's may be wrong. */
export let serviceTime = 0;

async function call(path, { headers, ...options } = {}, read = "json") {
  const key = storedKey();
  const authorization = key && { Authorization: `Bearer ${key}` };
  let response;
  try {
    response = await fetch(`v1/${path}`, { ...options, headers: { ...headers, ...authorization } });
    serviceTime = Date.parse(response.headers.get("Date")) || 0;
    if (response.ok) return await response[read]();
  } catch (error) {
    if (options.signal?.aborted) throw error;
    const files = options.body instanceof FormData ? " If you edited a file, choose it again." : "";
    throw new ApiError(0, `The service cannot be reached.${files}`);
  }
  const problem = await response.json().catch(() => ({}));
  if (response.status === 401) {
    if (key === storedKey()) await askForKey({ refused: Boolean(key) });
    return call(path, { ...options, headers }, read);
  }
  const message = problem.detail ?? problem.title ?? `The service answered ${response.status}.`;
  throw new ApiError(response.status, message, problem.errors);
}

/** `content` is a form with files, or a document to send as JSON. */
function send(method, path, content, { headers, ...options } = {}, read = "json") {
  const isForm = content instanceof FormData;
  const type = !isForm && { "Content-Type": "application/json" };
  const body = isForm ? content : JSON.stringify(content);
  return call(path, { method, body, headers: { ...headers, ...type }, ...options }, read);
}

export const getConfig = () => call("config");
export const getExample = () => call("example");
export const listJobs = (query, signal) => call(`jobs?${new URLSearchParams(query)}`, { signal });

export const readFiles = (form, signal) => send("POST", "readings", form, { signal });
export const submitJob = (content) => send("POST", "jobs", content);
export const submitSimulation = (content) => send("POST", "simulations", content);

/** An evaluation that is stored as a job, so that it has a link and a name. */
export const submitEvaluation = (content) =>
  send("POST", "evaluations", content, { headers: { Prefer: "respond-async" } });

/** The result for a given plan. Nothing stays in the service. */
export async function evaluate(request, signal) {
  const answer = await send("POST", "evaluations", request, { signal });
  if (answer.outcome) return answer;
  const routes = jobRoutes(answer.id, signal);
  try {
    await untilEnded(answer.id, signal);
    return await routes.result();
  } finally {
    routes.remove().catch(() => {});
  }
}

export const evaluationReport = (request, format) =>
  send("POST", `evaluations?format=${format}`, request, {}, "blob");

/** A request that left r out has a busy fraction and no q: every vehicle of its plan counts. */
async function withWeights(request) {
  if (request.q) return request;
  const { busy_fraction: busy, centers, p } = request;
  const length = Math.min(centers?.length ?? p, (await getConfig()).limits.max_r);
  return { ...request, q: Array.from({ length }, (_, rank) => (1 - busy) * busy ** rank) };
}

/** One job's routes. Aborting the signal drops the reads that are under way. */
export function jobRoutes(id, signal) {
  const path = `jobs/${encodeURIComponent(id)}`;
  return {
    job: () => call(path, { signal }),
    events: async (after) => (await call(`${path}/events?after=${after}`, { signal })).events,
    result: () => call(`${path}/result`, { signal }),
    request: async () => withWeights(await call(`${path}/request?distances=false`, { signal })),
    roads: () => call(`${path}/roads`, { signal }),
    report: (format) => call(`${path}/result?format=${format}`, {}, "blob"),
    change: (fields) => send("PATCH", path, fields),
    cancel: () => call(`${path}/cancel`, { method: "POST" }),
    remove: () => call(path, { method: "DELETE" }, "text"),
  };
}

export const hasEnded = (job) => !["queued", "running"].includes(job.status);

/** Of the two bounds, the best plan is the lower one only for coverage. */
export const hasPlan = ({ objective, bounds }) =>
  bounds[objective === "max_coverage" ? "lower" : "upper"] != null;

export async function untilEnded(id, signal = new AbortController().signal) {
  for (let pause = 100; ; pause = Math.min(pause * 1.5, 1500)) {
    try {
      const job = await jobRoutes(id, signal).job();
      if (hasEnded(job)) return job;
    } catch (error) {
      if (!error.passing) throw error;
    }
    await sleep(pause, signal);
  }
}
