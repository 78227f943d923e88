// What the planner has settled about the files: answers to questions, and corrected columns.

import { $, button, fill, h } from "../dom.js";

/** Roles are written as a JSON object, or as "lat=North,name=none". */
const rolesIn = (text) =>
  text.startsWith("{")
    ? JSON.parse(text)
    : Object.fromEntries(text.split(",").map((item) => item.split(/=(.*)/s, 2)));

export class Settled {
  #entries = [];

  constructor(form, onChange) {
    Object.assign(this, { form, onChange });
  }

  /** The form fields that say it all. Later entries win, role by role. */
  get fields() {
    const merged = {};
    for (const [name, value] of this.#entries.flatMap(({ fields }) => Object.entries(fields))) {
      const adds = merged[name] && name.endsWith("columns");
      merged[name] = adds ? JSON.stringify({ ...rolesIn(merged[name]), ...rolesIn(value) }) : value;
    }
    return merged;
  }

  /** An entry is {part, label, fields}. */
  add(entry) {
    this.#keep([...this.#entries, entry]);
    this.onChange();
  }

  /** What was said of one file must not apply to the next. All depends on the main file. */
  forget(part) {
    this.#keep(this.#entries.filter((entry) => part !== "distances" && entry.part !== part));
  }

  #keep(entries) {
    this.#entries = entries;
    const chip = (entry) => {
      const undo = () => {
        this.#keep(entries.filter((other) => other !== entry));
        this.onChange();
      };
      return h(
        "li",
        {},
        h("span", {}, entry.label),
        button("×", undo, { "aria-label": `Take back: ${entry.label}` }),
      );
    };
    fill($("#settled", this.form), entries.map(chip));
  }
}
