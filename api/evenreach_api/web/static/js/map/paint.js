// Draws the plan: who is served from where, the users, the sites and the selection.

import { AMBER, BLUE, INK, QUIET } from "../palette.js";
import { paintLabels } from "./labels.js";

const MOST_WITH_SPOKES = 1000;
const MOST_WITH_OUTLINES = 3000;
const MOST_BACKUPS = 3;

const spot = ({ x, y }, size = 1) => Math.round(x / size) * 65536 + Math.round(y / size);

/** Dots shrink as they crowd, judged by the room that they cover and not by the whole map. */
function dotRadius(points) {
  const cell = 24;
  const covered = new Set(points.map((point) => spot(point, cell))).size;
  return points.length ? Math.max(1.25, (cell / 4) * (covered / points.length) ** 0.42) : cell / 4;
}

/** `users` are painted in their order. `spokes` lead to their stations, and would hide roads. */
export function paintPlan(context, view, { study, users, colourOf, spokes }) {
  const inView = (places) =>
    places.map((place) => [place, view.at(place)]).filter(([, point]) => view.shows(point));
  const [shownUsers, shownSites] = [inView(users), inView(study.sitesInPlay)];
  const radius = dotRadius(shownUsers.map(([, point]) => point));
  const half = Math.max(6, radius + 3.5);
  const pen = new Pen(context);
  const link = (from, to) => pen.line(view.at(from), view.at(to));

  if (spokes && shownUsers.length <= MOST_WITH_SPOKES) {
    pen.draw({ stroke: "#8795a659" }, () =>
      shownUsers.forEach(([user]) => link(user, user.nearest[0]?.site)),
    );
  }
  // A site under a user's dot needs no mark of its own, unless few places have one.
  const taken = new Set(shownUsers.map(([, point]) => spot(point)));
  const bare = shownSites.filter(
    ([site, point]) => !site.count && (study.hasShortlist || !taken.has(spot(point))),
  );
  pen.draw({ stroke: QUIET, fill: "#fff" }, () =>
    bare.forEach(([, point]) => pen.diamond(point, half * (taken.has(spot(point)) ? 1.5 : 0.6))),
  );

  // Larger places get larger dots, within bounds that keep the smallest visible.
  const meanWeight = study.totalWeight / users.length;
  const sizeOf = ({ weight }) =>
    radius * Math.min(1.5, Math.max(0.7, (weight / meanWeight) ** 0.25));
  const paintUser = ([user, point], stroke, width, size = sizeOf(user)) =>
    pen.draw({ fill: colourOf(user), stroke, width }, () => pen.circle(point, size));
  for (const shown of shownUsers)
    paintUser(shown, shownUsers.length <= MOST_WITH_OUTLINES && "#17222e8c", 0.75);
  paintMoves(pen, view, study, half);
  const { user, site } = study.selected;
  user?.nearest.slice(0, MOST_BACKUPS).forEach((center, rank) => {
    pen.draw({ stroke: "#fff", width: 5 }, () => link(user, center.site));
    pen.draw({ stroke: BLUE, width: rank ? 1.75 : 2.75, dash: rank ? [6, 4] : [] }, () =>
      link(user, center.site),
    );
  });

  const centers = shownSites.filter(([place]) => place.count);
  for (const [, point] of centers)
    pen.draw({ stroke: "#fff", fill: BLUE, width: 1.5 }, () => pen.square(point, half));
  const underCenters = new Set(centers.map(([, point]) => spot(point)));
  for (const shown of shownUsers) {
    if (underCenters.has(spot(shown[1]))) paintUser(shown, "#fff", 1, half * 0.45);
    else if (shown[0] === user) paintUser(shown, "#fff", 1, Math.max(radius, 4));
  }
  for (const [{ nextStatus }, point] of shownSites) {
    if (nextStatus === "required")
      pen.draw({ stroke: BLUE, width: 2.5 }, () => pen.diamond(point, half * 2));
    if (nextStatus === "forbidden")
      pen.draw({ stroke: INK, width: 2.5 }, () => pen.cross(point, half + 1));
  }
  const chosen = view.at(user || site);
  if (chosen)
    pen.draw({ stroke: BLUE, fill: `${BLUE}1a`, width: 2 }, () => pen.circle(chosen, half + 6));
  paintLabels(context, view, study, { users: shownUsers, centers, half });
}

function paintMoves(pen, view, study, half) {
  const at = (id) => view.at(study.siteById.get(id));
  for (const id of new Set(study.baseline?.centers)) {
    if (at(id) && !study.siteById.get(id).count)
      pen.draw({ stroke: AMBER, width: 2, dash: [3, 2] }, () => pen.square(at(id), half + 2));
  }
  const fromToday = study.baseline && study.baseline === study.today;
  for (const move of study.trial?.changes ?? (fromToday ? study.result.comparison.moves : [])) {
    const [from, to] = [at(move.from), at(move.to)];
    if (from && to) pen.draw({ stroke: AMBER, width: 1.5 }, () => pen.arrow(from, to, half + 4));
  }
}

class Pen {
  constructor(context) {
    this.context = context;
  }

  draw({ stroke, fill, width = 1, dash = [] }, trace) {
    const { context } = this;
    context.beginPath();
    trace();
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      Object.assign(context, { strokeStyle: stroke, lineWidth: width }).setLineDash(dash);
      context.stroke();
    }
  }

  line(first, ...rest) {
    if (!first || !rest[0]) return;
    this.context.moveTo(first.x, first.y);
    for (const { x, y } of rest) this.context.lineTo(x, y);
  }

  circle({ x, y }, radius) {
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
  }

  square({ x, y }, half) {
    this.context.roundRect(x - half, y - half, 2 * half, 2 * half, 3);
  }

  diamond({ x, y }, half) {
    this.line({ x, y: y - half }, { x: x + half, y }, { x, y: y + half }, { x: x - half, y });
    this.context.closePath();
  }

  cross({ x, y }, half) {
    for (const rise of [half, -half])
      this.line({ x: x - half, y: y - rise }, { x: x + half, y: y + rise });
  }

  arrow(from, to, margin) {
    if (Math.hypot(to.x - from.x, to.y - from.y) < 2 * margin) return;
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    const step = ({ x, y }, length, turn = 0) => ({
      x: x + length * Math.cos(angle + turn),
      y: y + length * Math.sin(angle + turn),
    });
    const tip = step(to, -margin);
    this.line(step(from, margin), tip);
    this.line(step(tip, -8, 0.45), tip, step(tip, -8, -0.45));
  }
}
