// Names for new scenarios: the study's name, then what sets this one apart.

import { listJobs } from "./api.js";
import { count, exactPercent, shorten } from "./format.js";

const LONGEST_PART = 200;
const AIMS = {
  minmax: "fairest",
  lexicographic: "fairest for all",
  minsum: "best average",
};

/** "Region · 12 vehicles, fairest", whatever followed "Region" before. */
export const nameAfter = (earlier, words) =>
  [(earlier || "Study").split(" · ")[0], words]
    .map((part) => shorten(part, LONGEST_PART).toWellFormed())
    .join(" · ");

/** The name, with a number if one of the latest scenarios has it already. */
export async function unusedName(name) {
  const taken = new Set((await listJobs({ limit: 200 })).jobs.map((job) => job.name));
  let unused = name;
  for (let turn = 2; taken.has(unused); turn++) unused = `${name} (${turn})`;
  return unused;
}

/** A question in a few words. `given` writes a limit with its unit. */
export function questionWords(
  { objective, p, min_coverage: share, max_disutility: cap, target },
  given,
) {
  const limit = cap != null && `none over ${given(cap)}`;
  const inTime = `in ${target == null ? "time" : given(target)}`;
  const parts =
    objective === "fewest_centers"
      ? [share == null ? "fewest vehicles" : `fewest vehicles for ${exactPercent(share)} ${inTime}`]
      : [count(p, "vehicle"), AIMS[objective] ?? `most ${inTime}`];
  return [...parts, limit].filter(Boolean).join(", ");
}
