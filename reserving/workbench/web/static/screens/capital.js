// The Capital screen: fit, and see the gate, the distribution, and where the selection falls.

import { chart, legend, line, linear } from "../chart.js";
import { h } from "../dom.js";
import { lineFields } from "../form.js";
import { amount, fixed } from "../format.js";
import {
  button,
  cards,
  hint,
  isRunning,
  messages,
  offers,
  panel,
  reportLinks,
  staleMark,
  taskEnding,
} from "../parts.js";
import { report } from "../report.js";
import { act, redraw } from "../store.js";

let wantsReport = false;

export function capital(page) {
  const { fields, out, result, best_model: best, has_no_model: hasNoModel } = page.content;
  const invitation = hasNoModel
    ? "This line takes a Volatility in place of a model. The close gives its capital."
    : "Fit the model to see how far the reserve could move in a year, and where your selection falls.";
  const waiting = isRunning(out) ? "Fitting" : "No fit yet";
  const needsNoFit = page.fit?.is_usable && page.fit.changes.length > 0;
  return [
    h(
      "div.column",
      {},
      messages(page.errors),
      offers(page.tail_offers),
      taskEnding(out),
      result && !hasNoModel
        ? figures(result, page)
        : panel(hasNoModel ? "No model" : waiting, null, h("p", {}, invitation)),
    ),
    h(
      "aside",
      { "aria-label": "The fit" },
      h("h2", {}, "The fit"),
      lineFields(
        fields.filter((field) => field.main),
        page.files,
      ),
      h("p.hint", {}, `The best model for these data is ${best}.`),
      !hasNoModel &&
        button(needsNoFit ? "Update, with the same fit" : "Fit", () => act("fit"), {
          class: "primary",
          disabled: isRunning(out),
        }),
      h(
        "details",
        {},
        h("summary", {}, "More options"),
        lineFields(
          fields.filter((field) => !field.main),
          page.files,
        ),
      ),
      messages(result?.warnings ?? []),
    ),
  ];
}

function figures(result, { fit, selection: live }) {
  const { changes } = fit;
  const { selection, one_year: year } = result;
  const toggle = (event) => {
    wantsReport = event.target.open;
    redraw();
  };
  const ofModel = (value) =>
    typeof value === "number" ? `The model's own: ${amount(value)}` : "Withheld";
  const isPlaced = typeof live?.percentile === "number";
  return h(
    "div.stack",
    { key: "figures" },
    h(
      "div.stack",
      { class: changes.length > 0 && "stale" },
      staleMark(changes),
      messages(result.failure),
      h(
        "div.pair",
        { key: "figures" },
        panel(
          "Capital, around the selection",
          [hint(result.model), reportLinks(result)],
          cards([
            ["Best estimate", amount(selection?.best_estimate), ofModel(result.best_estimate)],
            ["One-year SCR", amount(selection?.scr), ofModel(year?.scr)],
            ["Risk margin", amount(selection?.risk_margin), ofModel(result.risk_margin)],
          ]),
          h("p.hint", {}, `Discounting: ${result.discounting}.`),
          year && afterOneYear(result),
        ),
        gate(result),
      ),
    ),
    isPlaced &&
      h(
        "div.pair",
        { key: "placed" },
        panel(
          "Where each origin falls",
          hint("Percentile in the model. The band is 10 to 90."),
          placings(live),
        ),
        panel("Where the total falls", hint("Undiscounted"), total(fit.reserve, live)),
      ),
    h(
      "details.panel",
      { key: "report", open: wantsReport, ontoggle: toggle },
      h("summary", {}, "The whole report"),
      wantsReport && report(result.file, result.version),
    ),
  );
}

function gate({ verdict, checks }) {
  const row = ([title, ...cells]) =>
    h(
      "tr",
      { class: cells.at(-1) !== "passed" && "failed" },
      h("th", { scope: "row" }, title),
      cells.map((text) => h("td", {}, text)),
    );
  return panel(
    "The gate",
    h("strong.badge", { class: verdict === "passed" ? "passed" : "failed" }, verdict),
    h(
      "table.list",
      {},
      h(
        "thead",
        {},
        h(
          "tr",
          {},
          ["Check", "Value", "Limit", "Outcome"].map((words) => h("th", { scope: "col" }, words)),
        ),
      ),
      h("tbody", {}, checks.map(row)),
    ),
  );
}

function afterOneYear({ one_year: year, best_estimate: best }) {
  const points = Object.entries(year.percentiles).map(([level, value]) => [value, Number(level)]);
  return distribution("The model's reserve after one year", points, 600, 160, [
    ["guide", best, "Best estimate"],
    ["marked", year.q995, "99.5%"],
  ]);
}

function total(points, { reserve, percentile }) {
  return distribution("The model's reserve", points, 390, 170, [
    ["marked", reserve, `Selected, at ${fixed(percentile, 0)}%`],
  ]);
}

/** Draw the chance of being no higher. Each guide is its style, its amount and its name. */
function distribution(label, points, width, height, guides) {
  const marks = (x, y) => [
    guides.map(([style, value]) =>
      line(style, [
        [x(value), y(0)],
        [x(value), y(100)],
      ]),
    ),
    line(
      "selected",
      points.toSorted((a, b) => a[1] - b[1]).map(([value, level]) => [x(value), y(level)]),
    ),
  ];
  const x = linear([...points.map(([value]) => value), ...guides.map(([, value]) => value)]);
  const y = { low: 0, high: 100, ticks: [0, 50, 100].map((level) => [level, `${level}%`]) };
  const entry = ([style, , name]) => [
    line(style, [
      [0, 6],
      [20, 6],
    ]),
    name,
  ];
  return [
    chart({ label, x, y, width, height, marks }),
    legend([["selected", 0, label], ...guides].map(entry)),
  ];
}

function placings(selection) {
  const all = selection.origins.filter((own) => typeof own.percentile === "number");
  const every = Math.ceil(all.length / 10);
  const ticks = all
    .map((own, place) => [place, own.origin])
    .filter(([place]) => (all.length - 1 - place) % every === 0);
  const marks = (x, y) => [
    h("rect.band", { x: x(-0.5), width: x(all.length) - x(0), y: y(90), height: y(10) - y(90) }),
    all.map(({ percentile }, place) => [
      h("circle.point", {
        class: (percentile < 10 || percentile > 90) && "outside",
        cx: x(place),
        cy: y(percentile),
        r: 4,
      }),
      every === 1 && h("text", { x: x(place) + 8, y: y(percentile) + 4 }, fixed(percentile, 0)),
    ]),
  ];
  const y = { low: -5, high: 105, ticks: [10, 50, 90].map((level) => [level, String(level)]) };
  return chart({
    label: "The selection's percentile by origin",
    x: { low: -0.5, high: all.length - 0.5, ticks },
    y,
    width: 600,
    height: 190,
    marks,
  });
}
