// Has the chosen files read whenever they, or what is said about them, change.

import { readFiles } from "../api.js";
import { $, show } from "../dom.js";
import { clearFaults, showError } from "../forms/faults.js";
import { checkSize } from "../forms/files.js";
import { drawFindings } from "./findings.js";
import { Settled } from "./settled.js";

// The service only recognises an extract at this point, for which its beginning is enough.
const EXTRACT_BEGINNING = 1 << 16;

export class Reading {
  /** The service's latest survey of the files, or null. */
  survey = null;
  /** Resolves once `survey` is that of the form as it stands. */
  done = Promise.resolve();
  #underWay = new AbortController();

  constructor(form, config, onSurvey) {
    Object.assign(this, { form, config, onSurvey });
    this.settled = new Settled(form, () => this.#start());
    form.addEventListener("change", ({ target }) => {
      if (target.type === "file") this.settled.forget(target.name);
      if (target.type === "file" || target.closest("[data-reading]")) this.#start();
    });
  }

  get chosen() {
    return [...this.form.querySelectorAll("[type=file]")].filter((input) => input.files.length);
  }

  get hasExtract() {
    return Boolean(this.survey?.files.some((file) => file.kind === "extract"));
  }

  /** A form with the files, each passed through `cut`, and all that is said of how to read them. */
  body(cut = (file) => file) {
    checkSize(this.chosen, this.config.limits.max_body_bytes);
    const body = new FormData();
    for (const { name, files } of this.chosen) body.set(name, cut(files[0]), files[0].name);
    for (const [name, value] of Object.entries(this.settled.fields)) body.set(name, value);
    for (const input of this.form.querySelectorAll("[data-reading] [name]")) {
      if (input.value.trim() && !input.closest("[hidden]")) body.set(input.name, input.value);
    }
    return body;
  }

  #start() {
    this.#underWay.abort();
    this.#underWay = new AbortController();
    this.done = this.#read(this.#underWay.signal);
  }

  async #read(signal) {
    const { form } = this;
    const beginning = (file) =>
      /\.pbf$/i.test(file.name) ? file.slice(0, EXTRACT_BEGINNING) : file;
    let survey = null;
    let failure;
    clearFaults(form);
    show($("#reading-state", form), "Reading the files…");
    try {
      if (this.chosen.length) survey = await readFiles(this.body(beginning), signal);
    } catch (error) {
      if (signal.aborted) return this.done;
      failure = error;
    }
    show($("#reading-state", form));
    this.survey = survey;
    drawFindings(form, survey, this.settled);
    this.onSurvey(survey);
    if (failure) showError(form, failure);
  }
}
