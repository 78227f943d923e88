// Numbers, times and names as the page writes them.

const formatter = (options) => new Intl.NumberFormat("en", options).format;

export function rounded(roundingMode) {
  const large = formatter({ maximumFractionDigits: 2, roundingMode });
  const small = formatter({ maximumSignificantDigits: 3, roundingMode });
  const tiny = formatter({ maximumSignificantDigits: 3, notation: "scientific", roundingMode });
  return (value) => {
    if (value == null) return "–";
    return value > 0 && value < 1e-6
      ? tiny(value).toLowerCase()
      : (value < 1 ? small : large)(value);
  };
}

export const number = rounded("halfExpand");
export const exact = formatter({ maximumSignificantDigits: 15 });
export const percent = formatter({ style: "percent", maximumFractionDigits: 1 });
export const exactPercent = formatter({ style: "percent", maximumSignificantDigits: 12 });

const oneDecimal = formatter({ style: "percent", minimumFractionDigits: 1 });

/** A share that was reached. Only all reads as 100%, and only none as 0%. */
export function reached(share) {
  if (share == null) return "–";
  return share > 0 && share < 1
    ? oneDecimal(Math.min(Math.max(share, 0.001), 0.999))
    : percent(share);
}

// A bound is rounded away from what it claims, so that the words stay true.
export const percentAtMost = formatter({
  style: "percent",
  maximumFractionDigits: 1,
  roundingMode: "ceil",
});

const twoDecimals = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** The format for a column of these values, such that their decimal points line up. */
export function columnFormat(values) {
  const fractions = values.some((value) => Number.isFinite(value) && !Number.isInteger(value));
  return (value) => {
    if (value === Infinity) return "unreachable";
    return fractions && (value >= 1 || value === 0) ? twoDecimals(value) : number(value);
  };
}

export const count = (many, noun, plural = `${noun}s`) =>
  `${number(many)} ${many === 1 ? noun : plural}`;

export function duration(seconds) {
  if (seconds < 0.01) return "under 0.01 s";
  if (seconds < 120) return `${Number(seconds.toFixed(seconds < 1 ? 2 : 1))} s`;
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)} min${whole % 60 ? ` ${whole % 60} s` : ""}`;
}

export const moment = (iso) =>
  new Date(iso).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

export function ordinal(rank) {
  const endings = { one: "st", two: "nd", few: "rd", other: "th" };
  return number(rank) + endings[new Intl.PluralRules("en", { type: "ordinal" }).select(rank)];
}

export const shorten = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

export function nameSome(names, most) {
  const shown = names.length > most + 1 ? names.slice(0, most) : names;
  const rest = names.length - shown.length;
  return new Intl.ListFormat("en-GB").format(rest ? [...shown, count(rest, "other")] : shown);
}

export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const sum = (values) => values.reduce((total, value) => total + value, 0);

export const jobName = (job) => job.name || `Scenario ${job.id.slice(0, 8)}`;
