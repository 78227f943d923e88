// The field for today's vehicles, as in: North=2, "Main St, east".

import { listItem } from "../forms/values.js";
import { isAllowed } from "../terms.js";

/** A map from each label, in lower case, to [label, vehicles]. */
function entriesIn(text) {
  const items = text.match(/"(?:[^"]|"")*"|[^,\s][^,]*/g) ?? [];
  const entry = (item) => {
    const plain = item.trim().replace(/^"(.*)"$/s, (_, inside) => inside.replaceAll('""', '"'));
    const [, label, many = 1] = plain.match(/^(.*?)(?:\s*=\s*(\d+))?$/s);
    return [label.toLowerCase(), [label, Number(many)]];
  };
  return new Map(items.map(entry));
}

const write = ([label, many]) => listItem(label, many === 1 ? null : many);

/** A site goes by its name, unless another one could be meant by that. */
function labeller(sites) {
  const known = Map.groupBy(
    sites.flatMap(({ id, name }) => [...new Set([id, name ?? id])]),
    (text) => text.toLowerCase(),
  );
  return ({ id, name }) => (name && known.get(name.toLowerCase()).length === 1 ? name : id);
}

/** The function that gives a site's vehicles by the text, or null if that is blank. */
export function vehiclesIn(text) {
  const entries = entriesIn(text);
  const find = (label) => entries.get(label?.toLowerCase())?.[1];
  return entries.size ? (site) => find(site.id) ?? find(site.name) ?? 0 : null;
}

export const oneAtEach = (sites) =>
  sites
    .filter(isAllowed)
    .map(labeller(sites))
    .map((label) => write([label, 1]))
    .join(", ");

export function withOneMore(text, site, sites) {
  const entries = entriesIn(text);
  const label = labeller(sites)(site);
  entries.set(label.toLowerCase(), [label, (entries.get(label.toLowerCase())?.[1] ?? 0) + 1]);
  return [...entries.values()].map(write).join(", ");
}
