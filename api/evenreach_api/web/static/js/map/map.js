// The map of a study, and how it answers the pointer and the keyboard.

import { $, button, h, onResize } from "../dom.js";
import { addCanvasLayer } from "./layer.js";
import { paintPlan } from "./paint.js";
import { roadPainter } from "./roads.js";

const REACH = 14;

/**
 * Leaflet measures the box, so it must be on show. `onPick({user} or {site}, coordinates)` hears
 * each click; both are missing where there is no place.
 */
export function openMap(box, study, { layout, config, signal, onPick }) {
  const tiles = layout.geographic && config.tile_url;
  const map = createMap(box, layout, tiles, signal);
  let users, colouring, paintRoads;
  const layer = addCanvasLayer(map, layout.positionOf, (context, view) => {
    paintRoads?.(context, view);
    if (colouring)
      paintPlan(context, view, { study, users, colourOf: colouring.colourOf, spokes: !paintRoads });
  });
  answerInput(map, layer, study, {
    onPick: (picked, position) => onPick(picked, layout.coordinatesAt(position)),
    tipOf: (user) => colouring.tip(user),
  });
  return {
    credit: tiles && config.tile_attribution,
    paint(wanted, aiming = false) {
      if (colouring !== (colouring = wanted)) {
        users = study.users.toSorted((a, b) => wanted.urgency(a) - wanted.urgency(b));
      }
      box.classList.toggle("aiming", aiming);
      layer.repaint();
    },
    showRoads(roads) {
      if (roads.features.length) paintRoads = roadPainter(roads, layer.project);
    },
    panTo(place) {
      const position = layout.positionOf(place);
      if (position) map.panInside(position, { padding: [60, 60] });
    },
  };
}

function createMap(box, { crs, geographic, bounds }, tileUrl, signal) {
  // Leaflet cannot be removed in the middle of a zoom animation, and the planner may leave then.
  const options = {
    zoomSnap: 0,
    maxZoom: 18,
    zoomAnimation: false,
    scrollWheelZoom: false,
    attributionControl: false,
  };
  const map = L.map(box, { crs, ...options });
  const showAll = () => map.fitBounds(bounds, { padding: [28, 28], animate: false, maxZoom: 16 });
  showAll();
  if (geographic) L.control.scale({ imperial: false }).addTo(map);
  // Public tile servers ask to be told which site uses them.
  if (tileUrl) L.tileLayer(tileUrl, { opacity: 0.55, referrerPolicy: "origin" }).addTo(map);
  $(".leaflet-control-zoom", box).append(
    button("", showAll, {
      class: "show-all",
      title: "Show everything",
      "aria-label": "Show everything",
    }),
  );
  L.DomEvent.disableClickPropagation($(".leaflet-control-zoom", box));
  // The wheel scrolls the page until the map has been chosen.
  map
    .on("focus", () => map.scrollWheelZoom.enable())
    .on("blur", () => map.scrollWheelZoom.disable());
  let width = box.clientWidth;
  onResize(box, signal, () => {
    if (!box.isConnected) return;
    map.invalidateSize({ animate: false });
    if (width !== (width = box.clientWidth)) showAll();
  });
  signal.addEventListener("abort", () => map.remove());
  return map;
}

function answerInput(map, layer, study, { onPick, tipOf }) {
  function pick(point, reach) {
    const [user, site] = [study.users, study.sites].map((places) =>
      layer.nearest(places, point, reach),
    );
    // A center is drawn over the users near it, so it is the one that is meant.
    const center = layer.nearest(
      study.sites.filter(({ count }) => count),
      point,
      7,
    );
    if (center) return { site: center.place };
    return site && !(user?.distance <= site.distance)
      ? { site: site.place }
      : { user: user?.place };
  }

  const tip = h("div.tip", { hidden: true });
  map.getContainer().append(tip);
  map.on("click", ({ layerPoint, latlng }) => onPick(pick(layerPoint, REACH), latlng));
  map.on("keydown", ({ originalEvent: { key, target } }) => {
    if (key !== "Enter" || target !== map.getContainer()) return;
    onPick(pick(map.latLngToLayerPoint(map.getCenter()), Infinity), map.getCenter());
  });
  map.on("mouseout movestart", () => (tip.hidden = true));
  map.on("mousemove", ({ layerPoint, containerPoint: { x, y }, originalEvent }) => {
    const { user, site } = originalEvent.buttons ? {} : pick(layerPoint, REACH);
    map.getContainer().classList.toggle("pointing", Boolean(user || site));
    tip.hidden = !(user || site);
    if (tip.hidden) return;
    tip.textContent = [(user ?? site).label, user && tipOf(user)].filter(Boolean).join(": ");
    tip.style.translate = `${Math.min(x + 12, map.getSize().x - tip.offsetWidth)}px ${Math.max(0, y - 32)}px`;
  });
}
