// The service speaks of users, centers, fields and flags. The page says the same in a planner's
// words, and names each control as it is labelled.

import { capital, exactPercent } from "./format.js";

// What is quoted, and the names of files, are the planner's own text and stay as they are.
const OWN_TEXT = /(?<!\w)'(?:[^'\\]|\\.)*'(?!\w)|"[^"]*"|“[^”]*”|[^\s(]+\.[a-z]{2,7}\b(?<!\.unit)/;
// As in "--rows users (field rows)" and "--no-directed (field directed=false)".
const FLAG_WITH_FIELD =
  /--[a-z-]+(?: (?<value>(?:(?!--).)+?))? \(field (?<field>\w+)(?:=(?<truth>true|false))?\)/;
// As in "--coordinates plane" and "(--nodes, part nodes)".
const BARE_FLAG =
  /(?<=[ (])--(?<flag>[a-z-]+)(?:, (?:part|field) \w+| (?!and\b|or\b|beside\b)(?<word>[a-z]+))?/;
const FIELD = /`?\b(?<name>distances\.unit|[a-z]+(?:_[a-z]+)+|[pqr])\b`?|`(?<quoted>\w+)`/;
// With a capital only at the start of a sentence: elsewhere it is a name, as in Medical Center.
const TERM = /\b(?<term>user|center|disutility|job|(?<=^|\. )(?:User|Center|Job))(?=s?\b)/;
const PARTS = new RegExp(
  [OWN_TEXT, FLAG_WITH_FIELD, BARE_FLAG, FIELD, TERM].map((part) => part.source).join("|"),
  "g",
);

const TERMS = { user: "place", center: "vehicle", disutility: "trip", job: "scenario" };
const SETTINGS = { true: "yes", false: "no", users: "places" };
const CHOICES = {
  minmax: "Help the worst served",
  minsum: "Shortest on average",
  max_coverage: "Reach the most in time",
  fewest_centers: "How many are needed?",
  "distances.unit": "The numbers in the file are",
};

function labelOf(name) {
  for (const { content } of document.querySelectorAll("template")) {
    const label = content.querySelector(`[data-field="${name}"] label`);
    if (label) return label.textContent.trim();
  }
  return CHOICES[name];
}

// The page's shares are typed and shown in percent.
const inPercent = (text) =>
  text
    .replace(/min_coverage,? ([01](?:\.\d+)?)/g, (_, share) => exactPercent(Number(share)))
    .replace(/[01](?:\.\d+)? \(([\d.]+) %\)/g, "$1%");

/** `nameOf(id)` gives the name to show for a quoted id, if there is one. */
export function plainWords(text, nameOf = () => null) {
  return inPercent(text).replace(PARTS, (whole, ...rest) => {
    const { value, field, truth, flag, word, name, quoted, term } = rest.at(-1);
    if (term) return term in TERMS ? TERMS[term] : capital(TERMS[term.toLowerCase()]);
    const control = field ?? flag?.replaceAll("-", "_") ?? name ?? quoted;
    if (!control) return (whole.startsWith("'") && nameOf(whole.slice(1, -1))) || whole;
    const label = labelOf(control);
    const setting = (truth ?? value ?? word)?.replace(/^'(.*)'$/, "$1").replaceAll("|", " or ");
    const shown = Object.hasOwn(SETTINGS, setting) ? SETTINGS[setting] : setting;
    return label ? `“${label}”${shown ? ` = ${shown}` : ""}` : whole;
  });
}
