// The example as a planner would ask it: in minutes, against a target, beside a plan for today.

import { getExample } from "../api.js";
import { nameAfter, unusedName } from "../names.js";

// The example has only towns. Its speed, its target and today's vehicles are made up.
const VEHICLES_TODAY = [2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1];
const QUESTIONS = {
  today: ["today", { objective: "max_coverage" }],
  where: ["12 vehicles, most in 9 min", { objective: "max_coverage", p: 12 }],
  fewest: ["fewest vehicles for 90% in 9 min", { objective: "fewest_centers", min_coverage: 0.9 }],
};
const NAME = "Žilina example (towns: GeoNames, CC BY 4.0)";

export async function exampleRequest(ask) {
  const { users, distances } = await getExample();
  const sites = users
    .toSorted((a, b) => b.weight - a.weight)
    .map(({ weight, ...site }, rank) => ({
      ...site,
      current: VEHICLES_TODAY[rank],
      max_centers: 2,
    }));
  const [words, question] = QUESTIONS[ask];
  const name = await unusedName(nameAfter(NAME, words));
  return { name, users, sites, distances, speed: 60, target: 9, ...question };
}
