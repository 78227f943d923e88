// What-ifs: changes to the plan on show, each scored at once. They live in the page's address
// until they are saved as a scenario.

import { evaluate, submitEvaluation } from "../api.js";
import { $, button, fill, h, show } from "../dom.js";
import { nameSome } from "../format.js";
import { errorText } from "../forms/faults.js";
import { amendLink, jobLink } from "../links.js";
import { nameAfter, unusedName } from "../names.js";
import { trialEffect } from "./verdict.js";

/**
 * A change is {close: id}, or {from: id, to: id} with either left out to add or remove a vehicle.
 * `site` is a new site that comes with it.
 */
function apply(changes, centers) {
  return changes.reduce((plan, { close, from, to }) => {
    const leaving = plan.indexOf(from);
    const staying = plan.filter((id, index) => id !== close && index !== leaving);
    return to == null ? staying : [...staying, to];
  }, centers);
}

function describe({ close, from, to }, nameOf) {
  if (close != null) return `close ${nameOf(close)}`;
  if (from == null) return `add a vehicle at ${nameOf(to)}`;
  if (to == null) return `take a vehicle from ${nameOf(from)}`;
  return `move a vehicle from ${nameOf(from)} to ${nameOf(to)}`;
}

export const describeTrial = ({ trial, nameOf }) =>
  nameSome(
    trial.changes.map((change) => describe(change, nameOf)),
    4,
  );

export async function saveTrial({ study, nameOfJob }) {
  const name = await unusedName(nameAfter(nameOfJob(), describeTrial(study)));
  return submitEvaluation({ ...study.basisForPlan(), name });
}

/** Announces "mode" when it starts or stops waiting for a click on the map. */
export class WhatIf extends EventTarget {
  /** While a place is being pointed out: {from: site} for a move, or {} for a new site. */
  pointing = null;
  #queue = Promise.resolve();

  constructor({ study, signal, nameOfJob }) {
    super();
    Object.assign(this, { study, signal, nameOfJob });
    $("#undo").addEventListener("click", () => this.#amend((changes) => changes.slice(0, -1)));
    $("#discard").addEventListener("click", () => this.#amend(() => []));
    $("#save-trial").addEventListener("click", () => this.#inTurn(() => this.#save()));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.point(null), { signal });
  }

  get possible() {
    return this.study.hasPlan && this.study.result.final;
  }

  get canAddSites() {
    return this.possible && (this.study.result.travel ?? "matrix") !== "matrix";
  }

  change(...more) {
    this.point(null);
    this.#amend((changes) => [...changes, ...more]);
  }

  point(pointing) {
    this.pointing = pointing;
    this.dispatchEvent(new Event("mode"));
  }

  /** Ends a move, or adds a vehicle, at a site or at the coordinates of a new one. */
  arriveAt(site, coordinates) {
    const from = this.pointing?.from?.id;
    if (site) return from === site.id ? this.point(null) : this.change({ from, to: site.id });
    this.point(null);
    this.#amend((changes) => {
      let turn = 1;
      while (this.study.siteById.has(`new-${turn}`)) turn++;
      const added = { id: `new-${turn}`, name: `New site ${turn}`, ...coordinates };
      return [...changes, { from, to: added.id, site: added }];
    });
  }

  #amend(edit) {
    this.#inTurn(() => this.#score(edit(this.study.trial?.changes ?? [])));
  }

  /** Quick clicks are taken one after another, each on the outcome of the last. */
  #inTurn(action) {
    const note = $("#trial-note");
    this.#queue = this.#queue.then(async () => {
      if (this.signal.aborted) return;
      show(note, h("span.toast.loading", {}, "Scoring the change…"));
      try {
        await action();
        show(note);
      } catch (error) {
        show(
          note,
          h(
            "span.toast.bad",
            {},
            h("span", {}, errorText(error)),
            button("OK", () => show(note)),
          ),
        );
      }
    });
  }

  async #score(changes) {
    const { study, signal } = this;
    const sites = changes.flatMap((change) => change.site ?? []);
    const centers = apply(changes, study.ownResult.centers);
    if (!centers.length) throw new Error("That would leave no vehicle at all.");
    const result = changes.length && (await evaluate(study.basisForPlan(centers, sites), signal));
    if (signal.aborted) return;
    const isNew = sites.length > (study.trial?.sites.length ?? 0);
    study.setTrial(result ? { changes, sites, result } : null);
    if (isNew) study.select({ site: study.sites.at(-1) });
    amendLink({ changes });
    $("#trial").hidden = !result;
    if (!result) return;
    fill($("#trial-words"), `What if we ${describeTrial(study)}?`);
    fill($("#trial-effect"), trialEffect(study));
  }

  async #save() {
    if (this.study.trial) location.hash = jobLink((await saveTrial(this)).id, this.study.id);
  }
}
