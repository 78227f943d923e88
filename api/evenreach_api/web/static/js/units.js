// Times and distances with their unit, at the precision that people use for it.

import { exact, rounded } from "./format.js";

const UNITS = {
  seconds: { symbol: "s", decimals: 0, time: true },
  minutes: { symbol: "min", decimals: 1, time: true },
  hours: { symbol: "h", decimals: 2, time: true },
  days: { symbol: "days", time: true },
  m: { symbol: "m", decimals: 0 },
  km: { symbol: "km", decimals: 1 },
  miles: { symbol: "mi", decimals: 1 },
};

export const isTime = (unit) => Boolean(UNITS[unit]?.time);
export const isLength = (unit) => unit in UNITS && !isTime(unit);

function digits(decimals, roundingMode) {
  const free = rounded(roundingMode);
  if (decimals === undefined) return free;
  const fixed = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, roundingMode };
  const { format } = new Intl.NumberFormat("en", fixed);
  return (value) => (value > 0 && value < 10 ** -decimals ? free(value) : format(value));
}

/** The ways to write a value in `unit`, which may be unknown. Null is unreachable. */
export function amounts(unit) {
  const { symbol = "", decimals } = UNITS[unit] ?? {};
  const writer =
    (format, ending = symbol && `\u00a0${symbol}`) =>
    (value) =>
      value == null || value === Infinity ? "unreachable" : format(value) + ending;
  return {
    symbol,
    title: (words) => (symbol ? `${words} (${symbol})` : words),
    amount: writer(digits(decimals, "halfExpand")),
    bare: writer(digits(decimals, "halfExpand"), ""),
    /** A limit that the planner set, with all its digits. */
    given: writer(exact),
    // A bound is rounded away from what it claims, so that the words stay true.
    atLeast: writer(digits(decimals, "floor")),
    atMost: writer(digits(decimals, "ceil")),
  };
}
