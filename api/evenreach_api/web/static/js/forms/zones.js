// A target for each zone, such as urban 8 and rural 15.

import { $, fill, h } from "../dom.js";
import { toNumber } from "./values.js";

const MOST_ZONES = 12;

const inputsOf = (form) => [...form.querySelectorAll("[data-zone]")];

/**
 * A zone's field is filled in if all of its places have the same target. `cleared` says what holds
 * once such a field is cleared.
 */
export function offerZoneTargets(form, users, cleared = "as above") {
  const zones = Map.groupBy(users, (user) => user.zone);
  zones.delete(undefined);
  const typed = changedZoneTargets(form);
  const field = ([zone, members]) => {
    const own = new Set(members.map((user) => user.target));
    const value = own.size === 1 ? members[0].target : null;
    const placeholder = own.size > 1 ? "each its own" : value == null ? "as above" : cleared;
    const input = h("input", { inputmode: "decimal", value, placeholder, "data-zone": zone });
    if (typed.has(zone)) input.value = typed.get(zone) ?? "";
    const box = h("span.suffixed", {}, input, h("span.suffix.unit"));
    return h("div.field", {}, h("label", {}, `Target in ${zone}`, box));
  };
  fill($(".zones", form), zones.size <= MOST_ZONES && [...zones].map(field));
  const own = users.some((user) => user.target != null);
  form.elements.target.placeholder = own ? "each place's own" : "such as 9";
  form.elements.target.toggleAttribute("data-own", own);
}

/** A map from zone to the target that was typed for it; undefined where one was cleared. */
export function changedZoneTargets(form) {
  const changed = inputsOf(form).filter((input) => input.value.trim() !== input.defaultValue);
  const entry = ({ dataset, value }) => [
    dataset.zone,
    value.trim() ? toNumber(value.trim()) : undefined,
  ];
  return new Map(changed.map(entry));
}

export const hasOwnTargets = (form) =>
  form.elements.target.hasAttribute("data-own") ||
  inputsOf(form).some((input) => input.value.trim());
