// How a plan does, in the one form in which any two can be compared, and what differs between two.

/** `nearest` and `disutilities` follow the order of the users. */
export function standingOf({ centers, summary, users, simulation }, name, request) {
  return {
    name,
    request,
    centers,
    summary,
    simulation,
    nearest: users.map((user) => user.distances[0] ?? null),
    disutilities: users.map((user) => user.disutility),
  };
}

/** A result stored in format 1 lacks `nearest`, which without backup are the disutilities. */
export function todaysStanding(result, backup) {
  const before = result?.comparison?.before;
  if (!before) return null;
  const nearest = before.nearest?.length ? before.nearest : !backup && before.disutilities;
  return { ...before, name: "Today", nearest };
}

/** Whether a trip, null for none, is no longer than a limit. Results are rounded to 12 digits. */
export const within = (trip, limit) => (trip ?? Infinity) <= (limit ?? Infinity) * (1 + 1e-11);

/** How much longer a user waits than under the baseline; negative for a gain. */
export function delayOf({ trip, before }) {
  if (within(trip, before) && within(before, trip)) return 0;
  return (trip ?? Infinity) - (before ?? Infinity);
}

/** Who gains and who loses, by the nearest vehicle, and who crosses the target each way. */
export function shifts(users) {
  const crosses = (from, to) => (user) =>
    user.target != null && !within(user[from], user.target) && within(user[to], user.target);
  return {
    gain: users.filter((user) => delayOf(user) < 0),
    lose: users.filter((user) => delayOf(user) > 0),
    enter: users.filter(crosses("before", "trip")),
    leave: users.filter(crosses("trip", "before")),
  };
}

/** For each id that `centers` has more often than `others`, [id, how many more]. */
export function surplus(centers, others) {
  const counts = new Map();
  for (const id of centers) counts.set(id, (counts.get(id) ?? 0) + 1);
  for (const id of others) counts.set(id, (counts.get(id) ?? 0) - 1);
  return [...counts].filter(([, more]) => more > 0);
}
