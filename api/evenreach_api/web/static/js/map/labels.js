// Place names on the map. The most important come first, and none overlaps another or a center.

import { shorten } from "../format.js";
import { FONT, INK, QUIET } from "../palette.js";

// In square pixels. A small map names fewer places, and more as it is zoomed in.
const ROOM_FOR_A_LABEL = 9000;
const MOST_USERS_TO_NAME = 120;
const HEIGHT = 14;
const ZOOM_BUTTONS = { width: 46, height: 106 };

const overlap = (a, b) =>
  a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const around = ({ x, y }, half) => ({
  left: x - half,
  right: x + half,
  top: y - half,
  bottom: y + half,
});

export function paintLabels(context, view, study, { users, centers, half }) {
  const few = users.length <= MOST_USERS_TO_NAME;
  const { user, site } = study.selected;
  const chosen = [
    user || site,
    ...(user?.nearest.slice(0, 3).map((center) => center.site) ?? []),
  ].filter(Boolean);
  const blocked = centers.map(([, point]) => around(point, half));
  const dots = few ? users.map(([, point]) => around(point, half - 4)) : [];
  for (const center of user?.nearest ?? [])
    dots.push(...along(view.at(user), view.at(center.site)));
  const named = new Set();
  const { x: width, y: height } = view.frame.getSize();
  const most = Math.max(6, Math.ceil((width * height) / ROOM_FOR_A_LABEL) - 6);
  const { x: left, y: top } = view.frame.min;
  blocked.push({ left, top, right: left + ZOOM_BUTTONS.width, bottom: top + ZOOM_BUTTONS.height });

  function write(place, { font, colour, mayCoverDots = false, gap = half + 4 }) {
    const point = view.at(place);
    const key = point && `${place.label} ${point.x} ${point.y}`;
    if (!point || named.has(key) || named.size >= most) return;
    const many = place.count > 1 ? ` ×${place.count}` : "";
    const text = shorten(place.label, 26) + many;
    context.font = `${font} ${FONT}`;
    const boxes = spotsAround(point, context.measureText(text).width, gap).filter((box) =>
      view.frame.contains([
        [box.left, box.top],
        [box.right, box.bottom],
      ]),
    );
    const clearOf = (others) => (spot) => !others.some((other) => overlap(spot, other));
    const free = boxes.filter(clearOf(blocked));
    const box = free.find(clearOf(dots)) ?? (mayCoverDots && free[0]);
    if (!box) return;
    blocked.push({ ...box, left: box.left - 4, right: box.right + 4 });
    named.add(key);
    context.fillStyle = colour;
    context.strokeText(text, box.left, box.top + HEIGHT / 2);
    context.fillText(text, box.left, box.top + HEIGHT / 2);
  }

  Object.assign(context, {
    textBaseline: "middle",
    strokeStyle: "#ffffffe6",
    lineWidth: 3.5,
    lineJoin: "round",
  });
  context.setLineDash([]);
  chosen.forEach((place, rank) =>
    write(place, { font: "600 12px", colour: INK, mayCoverDots: true, gap: half + (rank ? 4 : 9) }),
  );
  // In a crowd, bare ids would only hide the users under them.
  for (const [center] of centers.slice(0, 10 * most)) {
    if (few || center.name || center.count > 1)
      write(center, { font: "600 12px", colour: INK, mayCoverDots: true });
  }
  if (!few) return;
  for (const [place] of users.toSorted(([a], [b]) => b.weight - a.weight)) {
    write(place, { font: "11px", colour: QUIET, gap: half + 1 });
  }
}

/** Small boxes along a line, to keep names off it. */
function along(from, to) {
  const between = (share) => ({
    x: from.x + (to.x - from.x) * share,
    y: from.y + (to.y - from.y) * share,
  });
  return from && to ? Array.from({ length: 20 }, (_, step) => around(between(step / 20), 1)) : [];
}

function spotsAround({ x, y }, width, gap) {
  const corners = [
    [x + gap, y - HEIGHT / 2],
    [x - gap - width, y - HEIGHT / 2],
    [x - width / 2, y - gap - HEIGHT],
    [x - width / 2, y + gap],
    [x - gap / 2, y + gap],
    [x + gap / 2 - width, y - gap - HEIGHT],
    [x - gap / 2, y - gap - HEIGHT],
    [x + gap / 2 - width, y + gap],
  ];
  return corners.map(([left, top]) => ({ left, top, right: left + width, bottom: top + HEIGHT }));
}
