// The Capital screen: fit, and see the gate, the distribution, and where the selection falls.

import { chart, legend, line, linear } from "../chart.js";
import { h } from "../dom.js";
import { lineFields } from "../form.js";
import { amount, fixed } from "../format.js";
import { button, cards, hint, isRunning, messages, panel, reportLinks, staleMark, taskEnding } from "../parts.js";
import { report } from "../report.js";
import { act, redraw } from "../store.js";

let wantsReport = false;

export function capital(page) {
  const { fields, out, result } = page.content;
  const invitation = "Fit the model to see how far the reserve could move in a year, and where your selection falls.";
  return [
    h("div.column", {}, messages(page.errors), taskEnding(out),
      result ? figures(result, page.fit.changes) : panel("No fit yet", null, h("p", {}, invitation))),
    h("aside", { "aria-label": "The fit" },
      h("h2", {}, "The fit"),
      lineFields(fields.filter((field) => field.main), page.files),
      button("Fit", () => act("fit"), { class: "primary", disabled: isRunning(out) }),
      h("details", {}, h("summary", {}, "More options"), lineFields(fields.filter((field) => !field.main), page.files)),
      messages(result?.warnings ?? [])),
  ];
}

function figures(result, changes) {
  const { selection, one_year: year } = result;
  const toggle = (event) => {
    wantsReport = event.target.open;
    redraw();
  };
  const ofModel = (value) => (typeof value === "number" ? `The model's own: ${amount(value)}` : "Withheld");
  return h("div.stack", { key: "figures", class: changes.length > 0 && "stale" },
    staleMark(changes), messages(result.failure),
    panel("Around the selection", [hint(`Model ${result.model}. ${result.discounting}.`), reportLinks(result)], cards([
      ["Best estimate", amount(selection?.best_estimate), ofModel(result.best_estimate)],
      ["One-year SCR", amount(selection?.scr), ofModel(year?.scr)],
      ["Risk margin", amount(selection?.risk_margin), ofModel(result.risk_margin)],
      ["Percentile", year && fixed(selection?.percentile, 0), "Of the selection, in the model's reserve"],
    ])),
    h("div.pair", { key: "pair" }, year && panel("The model's reserve after one year", null, distribution(result)), gate(result)),
    year && selection && panel("Where the selection falls", hint("Each origin's percentile in the model. Outside 10 to 90 needs a reason."), placings(selection)),
    h("details.panel", { key: "report", open: wantsReport, ontoggle: toggle }, h("summary", {}, "The whole report"), wantsReport && report(result.file, result.version)));
}

function gate({ verdict, checks }) {
  const row = ([title, ...cells]) => h("tr", { class: cells.at(-1) !== "passed" && "failed" }, h("th", { scope: "row" }, title), cells.map((text) => h("td", {}, text)));
  return panel("The gate", h("strong.badge", { class: verdict === "passed" ? "passed" : "failed" }, verdict),
    h("table.list", {},
      h("thead", {}, h("tr", {}, ["Check", "Value", "Limit", "Outcome"].map((words) => h("th", { scope: "col" }, words)))),
      h("tbody", {}, checks.map(row))));
}

function distribution({ one_year: year, best_estimate: best }) {
  const points = Object.entries(year.percentiles).map(([level, value]) => [value, Number(level)]).sort((a, b) => a[1] - b[1]);
  const marks = (x, y) => [
    line("guide", [[x(best), y(0)], [x(best), y(100)]]),
    line("curve inverse-power in-use", [[x(year.q995), y(0)], [x(year.q995), y(100)]]),
    line("selected", points.map(([value, level]) => [x(value), y(level)])),
  ];
  const y = { low: 0, high: 100, ticks: [0, 25, 50, 75, 100].map((level) => [level, `${level}%`]) };
  const sample = (classes) => line(classes, [[0, 6], [20, 6]]);
  return [
    chart({ label: "The distribution of the reserve after one year", x: linear(points.map(([value]) => value)), y, width: 580, height: 180, marks }),
    legend([[sample("selected"), "Chance of being no higher"], [sample("guide"), "Best estimate"], [sample("curve inverse-power in-use"), "99.5%"]]),
  ];
}

function placings(selection) {
  const all = [...selection.origins, { origin: "Total", percentile: selection.percentile }].filter((own) => typeof own.percentile === "number");
  const every = Math.ceil(all.length / 14);
  const ticks = all.map((own, place) => [place, own.origin]).filter(([place]) => (all.length - 1 - place) % every === 0);
  const marks = (x, y) => [
    h("rect.band", { x: x(-0.5), width: x(all.length) - x(0), y: y(90), height: y(10) - y(90) }),
    all.map(({ percentile }, place) => [
      h("circle.point", { class: (percentile < 10 || percentile > 90) && "outside", cx: x(place), cy: y(percentile), r: 4 }),
      h("text", { x: x(place) + 8, y: y(percentile) + 4 }, fixed(percentile, 0)),
    ]),
  ];
  const y = { low: -5, high: 105, ticks: [10, 50, 90].map((level) => [level, String(level)]) };
  return chart({ label: "The selection's percentile by origin", x: { low: -0.5, high: all.length - 0.5, ticks }, y, width: 1020, height: 135, marks });
}
