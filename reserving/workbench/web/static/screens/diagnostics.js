// The Diagnostics screen: what would make the chain ladder mislead.

import { chart, legend, line, linear, named } from "../chart.js";
import { h } from "../dom.js";
import { amount, capitalised, fixed, percent, signed } from "../format.js";
import { grid } from "../grid.js";
import { button, hint, measureChoice, panel } from "../parts.js";
import { redraw } from "../store.js";

const TRIANGLES = {
  paid_to_incurred: ["Paid over incurred", percent],
  average_paid: ["Average paid", average],
  average_case_reserve: ["Average case reserve", average],
  average_incurred: ["Average incurred", average],
  closure_rate: ["Closure rate", percent],
  reported_count: ["Reported", (value) => fixed(value, 0)],
  closed_count: ["Closed", (value) => fixed(value, 0)],
};
let wanted = "";

function average(value) {
  return fixed(value, Math.abs(value) < 100 ? 2 : 0);
}

export function diagnostics({ content }) {
  const [measure, switcher] = measureChoice(content);
  const { calendar, expected } = content.measures[measure];
  return [
    h(
      "div.pair",
      {},
      panel("Residuals by calendar period", switcher, residuals(calendar)),
      panel(
        "Actual against expected",
        hint(`${capitalised(measure)}, latest diagonal`),
        movements(expected),
      ),
    ),
    paired(content.paired),
  ];
}

function residuals(calendar) {
  if (!calendar.length) return h("p.hint", {}, "No step has three link ratios that differ.");
  const y = linear([-2, 2, ...calendar.flatMap((each) => each.residuals)]);
  const marks = (x, up) => [
    line("guide", [
      [x(-0.5), up(0)],
      [x(calendar.length - 0.5), up(0)],
    ]),
    calendar.map((each, place) =>
      each.residuals.map((value) => h("circle.first", { cx: x(place), cy: up(value), r: 2.8 })),
    ),
    line(
      "selected",
      calendar.map((each, place) => [x(place), up(each.mean)]),
    ),
  ];
  return [
    chart({
      label: "The link ratios' residuals by calendar period",
      x: named(calendar.map((each) => each.period)),
      y,
      width: 580,
      height: 235,
      marks,
    }),
    legend([
      [h("circle.first", { cx: 10, cy: 6, r: 2.8 }), "A link, in SDs from its step"],
      [
        line("selected", [
          [0, 6],
          [20, 6],
        ]),
        "The mean. A slope hints at inflation, or a new process.",
      ],
    ]),
  ];
}

function movements(expected) {
  if (!expected.length)
    return h(
      "p.hint",
      {},
      "The latest diagonal has no whole step that an earlier origin has also made.",
    );
  const rows = expected.map((each, place) => ({
    head: each.origin,
    class: place === expected.length - 1 && "chosen",
    cells: [
      [each.actual, amount],
      [each.expected, amount],
      [each.difference, signed],
    ].map(([value, shown]) => ({ value, text: shown(value) })),
  }));
  return [
    grid({
      id: "expected",
      label: "Actual against expected",
      corner: "Origin",
      columns: ["Actual", "Expected", "Difference"],
      rows,
    }),
    h(
      "p.hint",
      {},
      "Expected by the volume-weighted factors of one period before. The close's walk uses the pattern that was filed.",
    ),
  ];
}

function paired(found) {
  const names = Object.keys(TRIANGLES).filter((name) => found?.triangles[name]);
  const lacks =
    "Average costs and closure rates need claim counts: keep them in the same table, or name their file under Data.";
  if (!names.length)
    return panel(
      "Paid, incurred and counts",
      null,
      h("p.hint", {}, `Paid over incurred needs both amounts. ${lacks}`),
    );
  const name = names.includes(wanted) ? wanted : names[0];
  const [title, shown] = TRIANGLES[name];
  const choose = (each) => {
    wanted = each;
    redraw();
  };
  const tab = (each) =>
    button(TRIANGLES[each][0] + (found.drifts[each]?.marked ? " (!)" : ""), () => choose(each), {
      "aria-pressed": String(each === name),
    });
  const rows = found.triangles[name].map((values, row) => {
    const latest = values.findLastIndex((value) => value !== null);
    return {
      head: found.origins[row],
      cells: values.map((value, age) => ({
        value,
        text: shown(value),
        class: age === latest && "strong",
      })),
    };
  });
  const drift = found.drifts[name];
  const words =
    drift &&
    `The latest diagonals stand ${fixed(100 * drift.change, 1, "exceptZero")}% from the earlier ones, or ${fixed(Math.abs(drift.score), 1)} standard errors.`;
  return panel(
    "Triangles",
    h("div.switch", { role: "group", "aria-label": "Diagnostic" }, names.map(tab)),
    grid({ id: "paired", label: title, corner: "Months", columns: found.ages.map(String), rows }),
    h(drift?.marked ? "p.stale-mark" : "p.hint", {}, words, names.length === 1 && ` ${lacks}`),
  );
}
