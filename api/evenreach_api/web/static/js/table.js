// A sortable table that draws one page at a time, so that its cost does not grow with the rows.

import { button, fill, h } from "./dom.js";
import { columnFormat, number } from "./format.js";

const PAGE = 12;
const compareText = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * A column is {title, value(row), cell(row)?, numeric?}, or false to leave it out. `sortBy` is a column's index; numbers
 * start with the largest. Returns the element, and `update(rows)`, which keeps the order and page.
 */
export function sortableTable(label, offered, { sortBy = null, descending = true } = {}) {
  const columns = offered.filter(Boolean);
  const element = h("div.table");
  let rows = [];
  let page = 0;

  function sort() {
    if (sortBy === null) return;
    const { value, numeric } = columns[sortBy];
    const compare = numeric ? (a, b) => (a > b) - (a < b) : compareText;
    const sign = descending ? -1 : 1;
    rows.sort((a, b) => sign * compare(value(a) ?? -Infinity, value(b) ?? -Infinity));
  }

  function heading({ title, numeric }, index) {
    const choose = () => {
      descending = index === sortBy ? !descending : Boolean(numeric);
      [sortBy, page] = [index, 0];
      sort();
      draw();
    };
    const order = index === sortBy && (descending ? "descending" : "ascending");
    const attributes = { scope: "col", "aria-sort": order, class: numeric && "number" };
    return h("th", attributes, button(title, choose, { "data-key": `sort ${index}` }));
  }

  function cellMaker({ value, cell, numeric }, shown) {
    const format = numeric ? columnFormat(shown.map(value)) : String;
    return (row) => h("td", { class: numeric && "number" }, cell ? cell(row) : format(value(row)));
  }

  function pager(first, pages) {
    const turn = (words, to) => {
      const possible = to >= 0 && to < pages;
      const go = () => possible && draw((page = to));
      return button(words, go, { "aria-disabled": !possible, "data-key": words });
    };
    const range = `${number(first + 1)}–${number(Math.min(first + PAGE, rows.length))}`;
    const position = h("span.quiet", {}, `${range} of ${number(rows.length)}`);
    return h("div.pager", {}, position, turn("Previous", page - 1), turn("Next", page + 1));
  }

  function draw() {
    const pages = Math.ceil(rows.length / PAGE);
    page = Math.max(0, Math.min(page, pages - 1));
    const first = page * PAGE;
    const shown = rows.slice(first, first + PAGE);
    const makers = columns.map((column) => cellMaker(column, shown));
    const body = shown.map((row) =>
      h(
        "tr",
        {},
        makers.map((make) => make(row)),
      ),
    );
    const head = h("thead", {}, h("tr", {}, columns.map(heading)));
    const scrolled = element.firstChild?.scrollLeft;
    fill(
      element,
      h("div.scroll", {}, h("table", { "aria-label": label }, head, h("tbody", {}, body))),
      !pages && h("p.empty", {}, "Nothing matches."),
      pages > 1 && pager(first, pages),
    );
    if (scrolled) element.firstChild.scrollLeft = scrolled;
  }

  function update(newRows, { rewind = false } = {}) {
    rows = [...newRows];
    if (rewind) page = 0;
    sort();
    draw();
  }

  return { element, update };
}

export const figure = (title, value, cell) => ({ title, numeric: true, value, cell });

/** A small table whose rows each start with their heading, and go on with numbers. */
export function figureTable(label, titles, rows) {
  const head = titles.map((title, index) =>
    h("th", { scope: "col", class: index > 0 && "number" }, title),
  );
  const row = ([heading, ...cells]) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, heading),
      cells.map((cell) => h("td.number", {}, cell)),
    );
  const parts = [h("thead", {}, h("tr", {}, head)), h("tbody", {}, rows.map(row))];
  return h("div.scroll", {}, h("table.compared", { "aria-label": label }, parts));
}
