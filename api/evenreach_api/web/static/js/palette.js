// The colours of the map and charts. Each also differs from its neighbours in lightness, dash or
// shape, so that none depends on telling hues apart.

export const INK = "#17222e";
export const QUIET = "#566474";
export const GRID = "#e8ecf1";
export const BLUE = "#14508c";
export const AMBER = "#b85c00";
export const TEAL = "#1b8a7a";
export const RED = "#b3261e";
export const UNSCORED = "#c3cbd5";
export const FONT = getComputedStyle(document.body).fontFamily;

const RAMP = ["#fdf0b8", "#fcc772", "#f59556", "#de5f5b", "#aa3575", "#6c2178", "#331452"];

const ROUND_STEPS = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15];

/** Classes of round width, from light (well served) to dark. `edges` bound them. */
export function colourScale(smallest, largest) {
  // Values that are almost equal should not look far apart.
  const span = Math.max(largest - smallest, largest / 4) || 1;
  const power = 10 ** Math.floor(Math.log10(span / RAMP.length));
  const classesAt = (width) =>
    Math.max(1, Math.ceil(largest / width) - Math.floor(smallest / width));
  const width = ROUND_STEPS.map((step) => step * power).find(
    (step) => classesAt(step) <= RAMP.length,
  );
  const [first, classes] = [Math.floor(smallest / width), classesAt(width)];
  const edges = Array.from({ length: classes + 1 }, (_, index) => (first + index) * width);
  const shade = (_, index) =>
    RAMP[Math.round((index * (RAMP.length - 1)) / Math.max(1, classes - 1))];
  const colours = edges.slice(1).map(shade);
  const colourOf = (value) =>
    value == null ? UNSCORED : colours[Math.min(classes - 1, Math.floor(value / width) - first)];
  return { edges, colours, colourOf };
}
