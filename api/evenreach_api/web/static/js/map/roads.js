// The job's own roads, as a backdrop.

const STYLES = {
  minor: ["#dde3ea", 1],
  ferry: ["#a9c4e0", 1, [4, 4]],
  main: ["#c9d1db", 1.5],
  major: ["#b4bfcc", 2.25],
};

/** Returns paint(context, view) for GeoJSON lines. `project` gives a place's point at zoom 0. */
export function roadPainter({ features }, project) {
  const layers = features.map(({ geometry, properties }) => [
    STYLES[properties.class] ?? STYLES.minor,
    geometry.coordinates.map((line) => line.map(([lon, lat]) => project({ lat, lon }))),
  ]);
  return (context, view) => {
    for (const [[strokeStyle, lineWidth, dash = []], lines] of layers) {
      context.beginPath();
      for (const line of lines) {
        line
          .map(view.scaled)
          .forEach(({ x, y }, index) => context[index ? "lineTo" : "moveTo"](x, y));
      }
      Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).setLineDash(dash);
      context.stroke();
    }
  };
}
