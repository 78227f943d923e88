// One canvas for the whole plan. Leaflet pans and zooms it; painting it in one pass, without a
// Leaflet object for each place, keeps it quick with many thousands of users.

/** `paint(context, view)` gets `view.at(place)`, a point or undefined, and `view.shows(point)`. */
export function addCanvasLayer(map, positionOf, paint) {
  // A projection at zoom 0 scales linearly to every other zoom.
  const project = (place) => positionOf(place) && map.project(positionOf(place), 0);
  const projected = new Map();

  function currentView() {
    const [scale, origin] = [map.getZoomScale(map.getZoom(), 0), map.getPixelOrigin()];
    const corner = map.containerPointToLayerPoint([0, 0]);
    const frame = L.bounds(corner, corner.add(map.getSize()));
    const { min, max } = frame.pad(0.3);
    const scaled = (point) =>
      point && { x: point.x * scale - origin.x, y: point.y * scale - origin.y };
    return {
      frame,
      scaled,
      at(place) {
        if (place && !projected.has(place)) projected.set(place, project(place));
        return scaled(projected.get(place));
      },
      shows: (point) =>
        point && point.x >= min.x && point.x <= max.x && point.y >= min.y && point.y <= max.y,
    };
  }

  const Layer = L.Canvas.extend({
    _draw() {
      paint(this._ctx, currentView());
    },
  });
  const layer = new Layer({ padding: 0.3 }).addTo(map);

  /** The place nearest to a layer point, with its distance in pixels, if one is within reach. */
  function nearest(places, { x, y }, reach) {
    const view = currentView();
    let best = null;
    for (const place of places) {
      const point = view.at(place);
      const distance = point && Math.hypot(point.x - x, point.y - y);
      if (distance < (best?.distance ?? reach)) best = { place, distance };
    }
    return best;
  }

  return { repaint: () => layer._redraw(), nearest, project };
}
