// What the parts of the job view share: the request's places joined with the plan on show, the
// plan that it is compared with, the selected place, and the rules for the next solve.

import { sum } from "../format.js";
import { isAllowed, termsOf } from "../terms.js";
import { standingOf, todaysStanding } from "./standing.js";

const AXES = ["lat", "lon", "x", "y"];
const MOST_FORBIDDEN_MARKED = 12;

export const isLocated = (place) => place.lat != null || place.x != null;
export const sameSpot = (one, other) =>
  Boolean(other) && AXES.every((axis) => one[axis] === other[axis]);

const asSite = (site) => {
  const status = site.status ?? "candidate";
  return { current: 0, ...site, label: site.name || site.id, status, nextStatus: status, count: 0 };
};

/** Announces "plan", "selection" and "rules". */
export class Study extends EventTarget {
  /** The job's own result. */
  ownResult = null;
  /** A what-if that is shown in its place: {changes, sites, result}, `sites` being new ones. */
  trial = null;
  /** The standing of another scenario, if one was chosen to compare with. */
  other = null;
  selected = {};
  #chosenByHand = false;
  #announced = null;

  constructor(request, id) {
    super();
    Object.assign(this, { request, id });
    this.users = request.users.map((user) => ({
      weight: 1,
      target: request.target,
      ...user,
      label: user.name || user.id,
      nearest: [],
    }));
    this.userById = new Map(this.users.map((user) => [user.id, user]));
    this.totalWeight = sum(this.users.map((user) => user.weight));
    this.#setSites(request.sites.map(asSite));
    this.terms = termsOf(request, request.unit);
    const forbidden = this.sites.filter((site) => !isAllowed(site)).length;
    /** Whether the request forbids most sites. Then the few that it allows are the news. */
    this.hasShortlist = forbidden > Math.max(MOST_FORBIDDEN_MARKED, this.sites.length / 2);
  }

  get result() {
    return this.trial?.result ?? this.ownResult;
  }

  get hasPlan() {
    return Boolean(this.result?.summary);
  }

  /** Whether a place's `disutility` counts backup. If not, it is the trip. */
  get showsBackup() {
    return this.hasPlan && this.terms.backup && this.terms.isScored(this.result.summary);
  }

  get worstUsers() {
    return (this.result?.summary?.worst_users ?? []).map((id) => this.userById.get(id));
  }

  get changedSites() {
    return this.sites.filter((site) => site.nextStatus !== site.status);
  }

  get isTodays() {
    return this.hasPlan && this.sites.every((site) => site.count === site.current);
  }

  /** What a request needs to ask something else about these places, new sites included. */
  basis(added = this.trial?.sites ?? []) {
    const sites = added.length > 0 && { sites: [...this.request.sites, ...added] };
    return { based_on: this.id, ...sites };
  }

  /** The same for a given plan, which the limits of a search do not bind. */
  basisForPlan(centers = this.result.centers, added) {
    return { ...this.basis(added), centers, p: null, max_relocations: null };
  }

  /** The sites that the map and the list of rules speak of. */
  get sitesInPlay() {
    const isOut = (site) => !isAllowed(site) && site.nextStatus === "forbidden";
    return this.hasShortlist ? this.sites.filter((site) => site.count || !isOut(site)) : this.sites;
  }

  nameOf = (id) => (this.siteById.get(id) ?? this.userById.get(id))?.label;

  on(types, listener) {
    for (const type of types.split(" ")) this.addEventListener(type, () => listener());
  }

  /** Announces only a changed plan: redrawing would close a menu that the planner has open. */
  setResult(result, reading) {
    this.ownResult = result;
    const plan = JSON.stringify([result?.outcome, result?.centers, result?.final]);
    if (plan === this.#announced) return;
    this.#announced = plan;
    if (result) this.terms = termsOf(this.request, result.unit, reading);
    this.#join();
  }

  setTrial(trial) {
    this.trial = trial;
    const added = (trial?.sites ?? []).map((site) => this.siteById.get(site.id) ?? asSite(site));
    this.#setSites([...this.sites.slice(0, this.request.sites.length), ...added]);
    if (this.selected.site && !this.sites.includes(this.selected.site)) this.#chosenByHand = false;
    this.#join();
  }

  setOther(standing) {
    this.other = standing;
    this.#join();
  }

  select(place) {
    this.#chosenByHand = true;
    this.selected = this.withTwin(place);
    this.dispatchEvent(new Event("selection"));
  }

  setRule(site, status) {
    site.nextStatus = status;
    this.dispatchEvent(new Event("rules"));
  }

  #setSites(sites) {
    this.sites = sites;
    this.siteById = new Map(sites.map((site) => [site.id, site]));
  }

  #join() {
    const { result } = this;
    for (const site of this.sites) Object.assign(site, { count: 0, center: null });
    for (const center of result?.summary?.centers ?? []) {
      Object.assign(this.siteById.get(center.id), { count: center.count, center });
    }
    this.today = this.isTodays ? null : todaysStanding(result, this.terms.backup);
    const unchanged = this.trial && standingOf(this.ownResult, "Before", this.request);
    /** The plan against which gains and losses are counted. */
    this.baseline = this.hasPlan
      ? (unchanged ?? this.other ?? (this.today?.nearest ? this.today : null))
      : null;
    const { showsBackup } = this;
    result?.users.forEach(({ disutility: score, centers, distances }, index) => {
      const nearest = centers.map((id, rank) => ({
        site: this.siteById.get(id),
        distance: distances[rank],
      }));
      const [trip, before] = [distances[0] ?? null, this.baseline?.nearest[index]];
      const disutility = showsBackup ? score : trip;
      Object.assign(this.users[index], { disutility, nearest, trip, before, index });
    });
    if (!this.#chosenByHand) this.selected = this.withTwin({ user: this.worstUsers[0] });
    this.dispatchEvent(new Event("plan"));
  }

  /** A town is often a user and a site at once, and is then selected as both. */
  withTwin({ user, site }) {
    const place = user ?? site;
    if (!place) return {};
    const isTwin = (other) => sameSpot(place, other);
    const twin = (byId, all) =>
      (isLocated(place) && ([byId.get(place.id)].find(isTwin) ?? all.find(isTwin))) || undefined;
    return {
      user: user ?? twin(this.userById, this.users),
      site: site ?? twin(this.siteById, this.sites),
    };
  }
}
