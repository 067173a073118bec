// The tail: the selected factors on a chart, with each curve that can be fitted through them.

import { chart, line, linear } from "../chart.js";
import { h } from "../dom.js";
import { capitalised, factor, fixed } from "../format.js";
import { dropdown, hint, panel } from "../parts.js";
import { edit } from "../store.js";

const CURVES = ["exponential", "inverse-power", "weibull"];
const FAINTEST = -4; // The chart ends at a factor of 1.0001.

export function tail({ measure, own, steps, chosen }) {
  const entry = chosen.tail ?? {};
  const fit = (change) =>
    edit({
      kind: "tail",
      measure,
      curve: entry.curve ?? CURVES[0],
      from_age: entry.from_age,
      to_age: entry.to_age,
      ...change,
    });
  const choice = (curve, words, fitted) =>
    h(
      "tr",
      { class: (entry.curve ?? "") === curve && !entry.value && "in-use" },
      h(
        "th",
        { scope: "row" },
        h(
          "button.link",
          {
            type: "button",
            "aria-pressed": String((entry.curve ?? "") === curve && !entry.value),
            onclick: () => fit({ curve }),
          },
          h(
            "svg.chart",
            { viewBox: "0 0 20 12", "aria-hidden": "true" },
            curve &&
              line(`curve ${curve}`, [
                [0, 6],
                [20, 6],
              ]),
          ),
          words,
        ),
      ),
      h("td", {}, factor(fitted?.tail)),
      h("td", {}, fixed(fitted?.r_squared, 3)),
    );
  const ages = steps.map(({ age }) => [String(age), `${age} months`]);
  const end = h("input", {
    type: "number",
    min: 0,
    step: 12,
    value: entry.to_age ?? "",
    placeholder: "months",
    disabled: !entry.curve,
    onchange: (event) => fit({ to_age: Number(event.target.value) || null }),
  });
  return panel(
    "Tail",
    hint("Click a point to fit from that step on."),
    h(
      "div.tail",
      {},
      picture(own, steps, fit),
      h(
        "div",
        {},
        h(
          "table.list",
          {},
          h(
            "thead",
            {},
            h(
              "tr",
              {},
              ["Curve", "Tail", "R²"].map((words) => h("th", { scope: "col" }, words)),
            ),
          ),
          h(
            "tbody",
            {},
            choice("", "No curve"),
            CURVES.map((curve) =>
              choice(curve, capitalised(curve.replace("-", " ")), own.tail.curves[curve]),
            ),
          ),
        ),
        h(
          "div.row",
          {},
          h(
            "label.inline",
            {},
            "Fit from",
            dropdown("Fit from", String(own.tail.from_age), ages, (age) =>
              fit({ from_age: Number(age) }),
            ),
          ),
          h("label.inline", {}, "End at", end),
        ),
      ),
    ),
  );
}

/** Draw each factor's excess over one, on a scale of logarithms. */
function picture(own, steps, fit) {
  const height = (value) =>
    value > 1 && Math.log10(value - 1) >= FAINTEST ? Math.log10(value - 1) : NaN;
  const ageOf = (step) => own.ages[0] + step * (own.ages[1] - own.ages[0]);
  const curves = Object.entries(own.tail.curves).map(([name, { factors }]) => [
    name,
    factors.slice(0, 2 * steps.length),
  ]);
  const heights = [...own.selected, ...curves.flatMap(([, factors]) => factors.slice(steps.length))]
    .map(height)
    .filter(Number.isFinite);
  const [low, high] = [Math.floor(Math.min(-1, ...heights)), Math.max(0, ...heights) + 0.15];
  const ticks = [];
  for (let power = low; power <= high; power += 1)
    ticks.push([power, fixed(1 + 10 ** power, Math.max(0, -power))]);
  const marks = (x, y) => [
    line("guide", [
      [x(own.ages.at(-1)), y(low)],
      [x(own.ages.at(-1)), y(high)],
    ]),
    h("text", { x: x(own.ages.at(-1)) + 6, y: y(high) + 10 }, "Tail, by age in months"),
    curves.map(([name, factors]) =>
      line(
        `curve ${name} ${name === own.tail.curve ? "in-use" : ""}`,
        factors.map((value, step) => [
          x(ageOf(step)),
          height(value) > high ? NaN : y(height(value)),
        ]),
      ),
    ),
    steps.map(
      ({ age, name }, step) =>
        Number.isFinite(height(own.selected[step])) &&
        h(
          "circle.point.pressable",
          {
            class: age < own.tail.from_age && "hollow",
            cx: x(age),
            cy: y(height(own.selected[step])),
            r: 4,
            onclick: () => fit({ from_age: age }),
          },
          h("title", {}, `${name}: ${factor(own.selected[step])}`),
        ),
    ),
  ];
  const every = 12 * Math.ceil(ageOf(2 * steps.length) / 120);
  const x = linear([ageOf(0), ageOf(2 * steps.length - 1)]);
  x.ticks = Array.from({ length: Math.floor(x.high / every) }, (_, count) => [
    every * (count + 1),
    String(every * (count + 1)),
  ]);
  return chart({
    label: "The selected factors and the tail curves, by age",
    x,
    y: { low, high, ticks },
    width: 680,
    height: 190,
    marks,
  });
}
