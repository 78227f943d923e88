// What was made of the files: the open questions, and each file as a table with its columns' roles.

import { $, button, h, option, show } from "../dom.js";
import { capital, count, shorten } from "../format.js";
import { warning } from "../job/answer.js";
import { isAllowed } from "../terms.js";
import { plainWords } from "../words.js";

const MOST_MATRIX_COLUMNS = 8;
const MOST_ROWS = 3;
const CURED_BY_DROPPING = ["unlocated", "zero_distances"];
const KINDS = {
  matrix: "a table of travel times or distances",
  long: "a list of trips",
  router: "a router's answer",
  edges: "a road network",
  roads: "road lines",
  extract: "an OpenStreetMap extract",
  request: "a whole request",
  unknown: "not understood yet",
};
const LISTS = { distances: "places", users: "places", sites: "stations", nodes: "road nodes" };
const ROLES = {
  id: "Id",
  name: "Name",
  lat: "Latitude",
  lon: "Longitude",
  x: "x (east)",
  y: "y (north)",
  location: "Coordinates",
  node: "Road node",
  weight: "People or calls",
  target: "Target",
  zone: "Zone",
  status: "Must or never use",
  max_centers: "Most vehicles",
  current: "Vehicles today",
  delay: "Time to get going",
  origin: "From",
  destination: "To",
  cost: "Time or distance",
  distance: "Trips",
};

// The menus already say which column gave what.
const isNews = (note) => !/^took /i.test(note);

const roleName = (role) => (role ? (ROLES[role] ?? role) : "Not used");

/** `survey` is null when there are no files. */
export function drawFindings(form, survey, settled) {
  show(
    $("#questions", form),
    survey?.questions.map((open) => question(open, settled)),
  );
  show(
    $("#findings", form),
    survey && [
      headline(survey),
      survey.warnings.map((doubt) => curable(doubt, settled)),
      survey.files.map((file) => fileCard(file, settled)),
      survey.description &&
        h(
          "details",
          {},
          h("summary", {}, "The reading in full"),
          h("p.hint", {}, plainWords(survey.description)),
        ),
    ],
  );
}

function question({ part, message, answers }, settled) {
  const answer = ({ label, fields }) =>
    button(plainWords(label), () => settled.add({ part, label: plainWords(label), fields }));
  return h(
    `div.notice.question.${answers.length ? "caution" : "bad"}`,
    { role: "alert" },
    h("p", {}, plainWords(message)),
    answers.length > 0 && h("div.actions", {}, answers.map(answer)),
  );
}

function headline({ ready, user_count: places, site_count: all, sites: listed }) {
  if (places == null) return null;
  // Of very many sites, only a sample is listed.
  const sites = listed.length === all ? listed.filter(isAllowed).length : all;
  const found = `${count(places, "place")} to serve, and ${count(sites, "site")} where a vehicle could stand.`;
  return h(
    "p",
    { id: "found" },
    h("strong", {}, ready ? "Read: " : "With the first answers: "),
    found,
  );
}

function curable({ code, message }, settled) {
  const notice = warning(message);
  const entry = {
    part: "distances",
    label: "Leave out places without a position",
    fields: { drop_unlocated: "true" },
  };
  if (CURED_BY_DROPPING.includes(code) && !settled.fields.drop_unlocated) {
    notice.append(
      " ",
      button("Leave them out", () => settled.add(entry)),
    );
  }
  return notice;
}

function fileCard(file, settled) {
  const kind = file.kind === "places" ? `a list of ${LISTS[file.part]}` : KINDS[file.kind];
  const later = file.kind === "extract" && "Its roads and towns are read when you go on.";
  const shown = file.kind === "matrix" ? file.columns.slice(0, MOST_MATRIX_COLUMNS) : file.columns;
  const unseen = file.column_count - shown.length;
  const notes = [
    later,
    ...file.notes.filter(isNews).map((note) => capital(plainWords(note))),
    unseen > 0 && shown.length > 0 && `${count(unseen, "more column")} not shown.`,
  ];
  return h(
    "div.file",
    { "data-part": file.part },
    h("h3", {}, file.name, " ", h("span.quiet", {}, `is ${kind}`)),
    shown.length > 0 && sample(file, shown, settled),
    h("p.hint", {}, notes.filter(Boolean).join(" ")),
  );
}

function sample(file, columns, settled) {
  const style = (index) => {
    const { name, role } = columns[index];
    const blank = !name && !role && file.rows.every((cells) => !cells[index]);
    return { class: !role && "unused", hidden: blank };
  };
  const heading = (column, index) =>
    h(
      "th",
      { scope: "col", ...style(index) },
      h("div", {}, shorten(column.name, 30) || "\u00a0"),
      roleMenu(file, column, settled),
    );
  const row = (cells) =>
    h(
      "tr",
      {},
      columns.map((_, index) => h("td", style(index), shorten(cells[index] ?? "", 30))),
    );
  const parts = [
    h("thead", {}, h("tr", {}, columns.map(heading))),
    h("tbody", {}, file.rows.slice(0, MOST_ROWS).map(row)),
  ];
  return h(
    "div.scroll",
    { tabindex: 0 },
    h("table", { "aria-label": `The first rows of ${file.name}` }, parts),
  );
}

function roleMenu({ part, roles, roles_field: field }, { name, role }, settled) {
  if (!name || !roles.length || (role && !roles.includes(role)))
    return h("span.hint", {}, roleName(role));
  const onchange = ({ target: { value } }) => {
    const change = { ...(role && { [role]: "none" }), ...(value && { [value]: name }) };
    settled.add({
      part,
      label: `${name}: ${roleName(value)}`,
      fields: { [field]: JSON.stringify(change) },
    });
  };
  return h(
    "select",
    { onchange, "aria-label": `Use of the column ${name}`, "data-key": `${part} ${name}` },
    ["", ...roles].map((value) => option(value, roleName(value), role ?? "")),
  );
}
