// The frame of a chart: its scales, rules and labels. Each screen draws its own marks in it.

import { h } from "./dom.js";
import { brief } from "./format.js";

const MARGIN = { left: 52, right: 14, top: 10, bottom: 24 };
const MOST_LABELS = 12;

/** An axis over some values, with round ticks. */
export function linear(values, label = brief) {
  const known = values.filter(Number.isFinite);
  const [least, most] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const span = most - least || Math.abs(most) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = power * [1, 2, 5, 10].find((size) => span / (size * power) <= 6);
  const [low, high] = [least - 0.05 * span, most + 0.05 * span];
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count += 1)
    ticks.push([count * step, label(count * step || 0)]);
  return { low, high, ticks };
}

/** An axis with a place for each name: 0, 1, 2 and so on. */
export function named(names) {
  const every = Math.ceil(names.length / MOST_LABELS);
  const ticks = names.map((name, place) => [place, name]).filter(([place]) => place % every === 0);
  return { low: -0.5, high: names.length - 0.5, ticks };
}

/** `marks` is given the functions that turn an x and a y into a place in the picture. */
export function chart({ label, x, y, width = 640, height = 200, marks }) {
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const across = (value) =>
    MARGIN.left + ((value - x.low) / (x.high - x.low)) * (right - MARGIN.left);
  const up = (value) => bottom - ((value - y.low) / (y.high - y.low)) * (bottom - MARGIN.top);
  return h(
    "svg.chart",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label },
    y.ticks.map(([value, words]) => [
      h("line.rule", { x1: MARGIN.left, x2: right, y1: up(value), y2: up(value) }),
      h("text", { x: MARGIN.left - 6, y: up(value) + 4, "text-anchor": "end" }, words),
    ]),
    x.ticks.map(([value, words]) =>
      h("text", { x: across(value), y: height - 7, "text-anchor": "middle" }, words),
    ),
    h("line.axis", { x1: MARGIN.left, x2: right, y1: bottom, y2: bottom }),
    marks(across, up),
  );
}

export function line(classes, points) {
  const known = points.filter((point) => point.every(Number.isFinite));
  return h("polyline", { class: classes, points: known.map((point) => point.join()).join(" ") });
}

/** Each entry is a sample, drawn about (10, 6), and its meaning. */
export function legend(entries) {
  const item = ([sample, words]) =>
    h("li", {}, h("svg.chart", { viewBox: "0 0 20 12", "aria-hidden": "true" }, sample), words);
  return h("ul.legend", {}, entries.filter(Boolean).map(item));
}
