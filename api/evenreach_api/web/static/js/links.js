// The page's own addresses. They live in the fragment, so the service needs no routes for them.

/** `previous` is the id of a job to compare with, and `changes` are the steps of a what-if. */
export function jobLink(id, previous, changes = []) {
  const query = new URLSearchParams();
  if (previous) query.set("previous", previous);
  if (changes.length) query.set("changes", JSON.stringify(changes));
  return `#/jobs/${id}${query.size ? `?${query}` : ""}`;
}

export function currentLink() {
  const [, id, query] = location.hash.match(/^#\/jobs\/([\w-]+)(?:\?(.*))?/) ?? [];
  if (!id) return { view: location.hash.startsWith("#/jobs") ? "jobs" : "start" };
  const given = new URLSearchParams(query);
  return {
    view: "job",
    id,
    previous: given.get("previous"),
    changes: listIn(given.get("changes")),
  };
}

/** Changes the address of the job on show, without opening it anew. */
export function amendLink(parts) {
  const { id, previous, changes } = { ...currentLink(), ...parts };
  history.replaceState(null, "", jobLink(id, previous, changes));
}

function listIn(text) {
  try {
    return JSON.parse(text).filter(Boolean);
  } catch {
    return [];
  }
}
