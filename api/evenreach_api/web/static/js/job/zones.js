// How each zone is served.

import { $, fill } from "../dom.js";
import { capital, number, reached } from "../format.js";
import { figureTable } from "../table.js";

export function drawZones({ hasPlan, result, baseline, terms, totalWeight }) {
  const zones = (hasPlan && result.summary.zones) || [];
  $("#zones").hidden = !zones.length || Boolean(result.simulation);
  const before = new Map(baseline?.summary.zones?.map((zone) => [zone.zone, zone.coverage]));
  const compared = terms.hasTarget && before.size > 0;
  const scored = hasPlan && terms.isScored(result.summary);
  const kept = (cells) => cells.filter((cell) => cell !== false);
  const row = (zone) =>
    kept([
      zone.zone ?? "No zone",
      terms.whom === "demand" ? reached(zone.weight / totalWeight) : number(zone.weight),
      terms.hasTarget && reached(zone.coverage),
      compared && reached(before.get(zone.zone)),
      scored && (zone.mean_disutility == null ? "–" : terms.amount(zone.mean_disutility)),
      scored && terms.amount(zone.worst_disutility),
    ]);
  const titles = [
    "Zone",
    capital(terms.whom),
    terms.hasTarget && "In time",
    compared && baseline.name,
    scored && "Average",
    scored && "Worst",
  ];
  fill($("#zones div"), figureTable("Zones", kept(titles), zones.map(row)));
}
