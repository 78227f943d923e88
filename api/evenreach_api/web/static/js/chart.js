// A uPlot chart in the page's style, which follows the width of its box.

import { onResize } from "./dom.js";
import { number } from "./format.js";
import { FONT, GRID, QUIET } from "./palette.js";

const HEIGHT = 250;

export const line = (label, stroke, options = {}) => ({
  label,
  stroke,
  width: 2,
  points: { show: false },
  value: (_, value) => (value == null ? "" : number(value)),
  ...options,
});

function axis(label, options) {
  return {
    label,
    stroke: QUIET,
    font: `12px ${FONT}`,
    labelFont: `12px ${FONT}`,
    labelSize: 18,
    grid: { stroke: GRID, width: 1 },
    ticks: { show: false },
    values: (_, ticks) => ticks.map(number),
    ...options,
  };
}

/** `x` and `y` are {label, range, …} with any further axis options. */
export function createChart(box, signal, { x, y, ...options }, data) {
  const size = () => ({ width: Math.max(box.clientWidth, 200), height: HEIGHT });
  const fitLabels = (_, labels) =>
    14 + 7 * Math.max(2, ...(labels ?? []).map((text) => text.length));
  const chart = new uPlot(
    {
      ...size(),
      scales: { x: { time: false, range: x.range }, y: { range: y.range } },
      axes: [
        axis(x.label, { size: 28, space: 70, ...x }),
        axis(y.label, { size: fitLabels, ...y }),
      ],
      cursor: { y: false, drag: { x: false, y: false } },
      ...options,
    },
    data,
    box,
  );
  chart.ctx.canvas.setAttribute("role", "img");
  chart.ctx.canvas.setAttribute("aria-label", `${y.label} by ${x.label.toLowerCase()}`);
  onResize(box, signal, () => chart.setSize(size()));
  signal.addEventListener("abort", () => chart.destroy());
  return chart;
}

/** Returns draw(options, data), which replaces the box's chart with a new one. */
export function chartSlot(box, signal) {
  let shown = new AbortController();
  signal.addEventListener("abort", () => shown.abort());
  return (options, data) => {
    shown.abort();
    shown = new AbortController();
    return createChart(box, shown.signal, options, data);
  };
}

export const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6].flatMap((power) =>
  [1, 2, 5].map((n) => n * 10 ** power),
);
