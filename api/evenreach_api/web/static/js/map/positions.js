// Where places go on the map: by latitude and longitude, or by x and y on a plain sheet.

/**
 * Returns null with nothing to show. Otherwise `positionOf(place)` gives a LatLng or undefined,
 * `coordinatesAt(position)` goes back, and `bounds` hold all but the `unlocated` places.
 */
export function locate(places) {
  const having = (a, b) => places.filter((place) => place[a] != null && place[b] != null);
  const [onEarth, onPlane] = [having("lat", "lon"), having("x", "y")];
  if (!onEarth.length && !onPlane.length) return null;
  const layout = onEarth.length >= onPlane.length ? geographic(onEarth) : planar(onPlane);
  const positions = places.flatMap((place) => layout.positionOf(place) ?? []);
  return {
    ...layout,
    bounds: L.latLngBounds(positions),
    unlocated: places.length - positions.length,
  };
}

function extent(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  return { low, span: values.reduce((a, b) => Math.max(a, b)) - low };
}

function geographic(places) {
  // A region across the date line is in one piece when its longitudes run from 0 to 360.
  const [plain, eastward] = [(place) => place.lon, (place) => (place.lon + 360) % 360];
  const span = (longitude) => extent(places.map(longitude)).span;
  const longitude = span(eastward) < span(plain) - 1 ? eastward : plain;
  return {
    crs: L.CRS.EPSG3857,
    geographic: true,
    positionOf: (place) =>
      place.lat == null || place.lon == null ? undefined : L.latLng(place.lat, longitude(place)),
    coordinatesAt(position) {
      const { lat, lng } = position.wrap();
      return { lat: Number(lat.toFixed(5)), lon: Number(lng.toFixed(5)) };
    },
  };
}

function planar(places) {
  // Scaled to a unit square, so that the same zoom levels suit millimetres and kilometres.
  const [x, y] = ["x", "y"].map((axis) => extent(places.map((place) => place[axis])));
  const side = Math.max(x.span, y.span) || 1;
  const tidy = (value) => Number(value.toPrecision(8));
  return {
    crs: L.CRS.Simple,
    geographic: false,
    positionOf: (place) =>
      place.x == null || place.y == null
        ? undefined
        : L.latLng((place.y - y.low) / side, (place.x - x.low) / side),
    coordinatesAt: ({ lat, lng }) => ({ x: tidy(x.low + lng * side), y: tidy(y.low + lat * side) }),
  };
}
