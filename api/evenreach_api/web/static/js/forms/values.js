// Between the text of a form's fields and the values of a request.

import { $ } from "../dom.js";

/** What is not a plain number stays text, and the service then says what is wrong with it. */
export function toNumber(text) {
  // A decimal comma, unless it could be a thousands separator as in 1,000.
  const value = Number(/^[1-9]\d{0,2},\d{3}$/.test(text) ? NaN : text.replace(",", "."));
  return Number.isFinite(value) ? value : text;
}

// Those who write decimal commas put semicolons between numbers.
export const toList = (text) =>
  text
    .split(text.includes(";") ? /[\s;]+/ : /[\s,]+/)
    .filter(Boolean)
    .map(toNumber);

/** An item of a list such as: north=2, "Main St, east". */
export function listItem(label, value) {
  const item = value == null ? label : `${label}=${value}`;
  return /[",\n]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item;
}

const tidy = (value) => Number(value.toPrecision(12));

export function toShare(text) {
  const value = toNumber(text.replace(/\s*%$/, ""));
  return typeof value === "number" ? tidy(value / 100) : value;
}

export const asPercent = (share) => (share == null ? "" : tidy(share * 100));

/** `readers` turn each named field's text into its value. One that is blank or hidden is null. */
export function readFields(form, readers) {
  const value = ([name, read]) => {
    const input = form.elements[name];
    const text = input.type === "checkbox" ? String(input.checked) : input.value.trim();
    return [name, text && !input.closest("[hidden]") ? read(text) : null];
  };
  return Object.fromEntries(Object.entries(readers).map(value));
}

export const toFlag = (text) => text === "true";

export function writeFields(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const input = form.elements[name];
    if (input.type === "checkbox") input.checked = value;
    else input.value = [value ?? ""].flat().join(", ");
  }
}

export function showFields(form, applies) {
  for (const [name, shown] of Object.entries(applies))
    $(`[data-field=${name}]`, form).hidden = !shown;
}

/** Writes the unit beside each field that takes a time or a distance. */
export function showUnit(form, symbol) {
  for (const suffix of form.querySelectorAll(".suffix.unit")) suffix.textContent = symbol;
}
