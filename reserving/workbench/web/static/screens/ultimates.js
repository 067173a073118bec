// The Ultimates screen: each method by origin, the weights on them, and the model's band.

import { chart, legend, line, linear, named } from "../chart.js";
import { h } from "../dom.js";
import { amount, capitalised, fixed, inFull, percent } from "../format.js";
import { grid } from "../grid.js";
import { hint, panel } from "../parts.js";
import { act, edit } from "../store.js";

const SHORT = {
  "chain-ladder": "CL",
  "bornhuetter-ferguson": "BF",
  "cape-cod": "Cape Cod",
  benktander: "Benktander",
  "average-cost": "Avg cost",
};
const ORDER = [
  "chain-ladder",
  "ferguson",
  "model",
  "cape-cod",
  "benktander",
  "average-cost",
  "loss-ratio",
];

function shortName(method) {
  const [, measure, technique] = method.match(/^(paid|incurred)-(.+)$/) ?? [];
  return capitalised(measure ? `${measure} ${SHORT[technique]}` : method.replace("-", " "));
}

export function ultimates(page) {
  const { selection } = page;
  const rank = (method) => ORDER.findIndex((ending) => method.endsWith(ending));
  const methods = [
    ...new Set(selection.origins.flatMap((origin) => Object.keys(origin.by_method))),
  ].sort((a, b) => rank(a) - rank(b));
  const columns = [...leading(page), ...methods.map((method) => methodColumn(page, method))];
  const rows = selection.origins.map((origin) => ({
    head: origin.origin,
    cells: columns.map((column) => withName(column, origin.origin, column.cell(origin))),
  }));
  rows.push({
    head: "All",
    class: "chosen",
    cells: columns.map((column) => withName(column, "All", column.all ?? {})),
  });
  return [
    panel(
      "Ultimates",
      hint(
        "Space or a double click picks a method. Type a weight, and the others make room. The last row is for origins with no entry.",
      ),
      grid({
        id: "ultimates",
        label: "Ultimates by method",
        corner: "Origin",
        columns,
        rows,
        save,
      }),
      lacking(selection.unavailable),
    ),
    panel(
      "By origin",
      page.fit
        ? !page.fit.is_usable &&
            hint("The fit is stale, or failed its gate, so it has no band here.")
        : hint("Fit on the Capital screen to see the model's band."),
      picture(page, methods),
    ),
  ];
}

function withName(column, origin, cell) {
  return {
    ...cell,
    name: `${origin}, ${column.title ?? column.text}: ${cell.name ?? cell.text ?? ""}`,
  };
}

const money = (value) => ({ value, text: amount(value) });

/** The columns before the methods: what was selected, and what can be typed. */
function leading({ selection, last_close: last, ibnr_only: ibnrOnly }) {
  const typable = (cell, kind, origin) => ({
    ...cell,
    draft: inFull(cell.value),
    typed: (text) => ({ kind, origin, text }),
  });
  const ratio = (value, origin) => ({
    ...typable({ value, text: percent(value) }, "loss_ratio", origin),
    draft: percent(value),
  });
  const usual = selection.selections.loss_ratio?.default;
  return [
    { text: ibnrOnly ? "Incurred" : "Paid", cell: (own) => money(own.paid) },
    {
      text: "Reserve",
      cell: (own) => ({ ...money(own.reserve), class: "strong" }),
      all: money(selection.reserve),
    },
    {
      text: "Ultimate",
      cell: (own) => ({
        ...typable(money(own.ultimate), "ultimate", own.origin),
        draft: "",
        title: "Type an ultimate. It includes the loading.",
        class: Object.keys(own.weights).length ? "strong" : "typed",
      }),
      all: money(selection.ultimate),
    },
    Object.keys(last?.ultimates ?? {}).length > 0 && {
      text: last.title.replaceAll("-", "\u2011"), // A date must not break at its hyphens.
      title: last.title,
      cell: (own) => money(last.ultimates[own.origin]),
    },
    { text: "Loading", cell: (own) => typable(money(own.loading || null), "loading", own.origin) },
    selection.origins.some((own) => own.premium !== null) && {
      text: "Expected LR",
      title: "Expected loss ratio",
      cell: (own) => ratio(own.expected_loss_ratio, own.origin),
      all: ratio(usual?.value ?? usual, "default"),
    },
  ].filter(Boolean);
}

function methodColumn({ selection }, method) {
  const weighing = (origin) => ({
    press: () => save({ kind: "weights", origin, typed: { [method]: "100%" } }),
    typed: (text) => ({ kind: "weights", origin, typed: { [method]: text } }),
  });
  const cell = (own) => {
    const [value, weight] = [own.by_method[method], own.weights[method]];
    if (value === undefined) return {};
    return {
      value,
      text: [weight && h("span.weight", {}, percent(weight, 0)), amount(value)],
      name: `${amount(value)}, weight ${percent(weight ?? 0, 0)}`,
      class: weight ? "method in-use" : "method",
      careful: true,
      ...weighing(own.origin),
    };
  };
  const isWhole = selection.origins.every((own) => method in own.by_method);
  return {
    text: shortName(method),
    title: method,
    class: "method",
    cell,
    all: isWhole ? { text: "Use", class: "action", ...weighing(null) } : {},
  };
}

/** Save some edits as one change. The weights that are typed for one origin go together. */
function save(...edits) {
  const typed = new Map();
  for (const each of edits.filter(({ kind }) => kind === "weights"))
    typed.set(each.origin, { ...typed.get(each.origin), ...each.typed });
  const others = edits.filter(({ kind }) => kind !== "weights");
  if (!typed.size) return edit(...others);
  return act("edit", ({ selection }) => {
    const usual = selection.selections.ultimate?.findLast(
      (entry) => !entry.origins && !entry.latest,
    );
    const weightsOf = (origin) =>
      selection.origins.find((own) => own.origin === origin)?.weights ??
      usual?.weights ??
      selection.origins[0].weights;
    return {
      edits: [
        ...others,
        ...[...typed].map(([origin, texts]) => ({
          kind: "weights",
          origin,
          typed: texts,
          others: weightsOf(origin),
        })),
      ],
    };
  });
}

function lacking(unavailable) {
  const needs = new Map();
  for (const [method, need] of Object.entries(unavailable))
    needs.set(need, [...(needs.get(need) ?? []), shortName(method)]);
  return (
    needs.size > 0 &&
    h(
      "details",
      {},
      h("summary", {}, "What the other methods need"),
      [...needs].map(([need, names]) => h("p.hint", {}, `${names.join(", ")}: ${need}`)),
    )
  );
}

function picture({ selection: { origins }, fit }, methods) {
  const bands = origins.map(({ origin, paid }) =>
    fit?.bands[origin]?.map((reserve) => paid + reserve),
  );
  const y = linear([
    ...origins.flatMap((own) => [own.ultimate, ...Object.values(own.by_method)]),
    ...bands.flat(),
  ]);
  const mark = (method, x, up) => {
    if (method.startsWith("incurred"))
      return h("rect.second", { x: x + 3, y: up - 2.5, width: 5, height: 5 });
    return method.startsWith("paid")
      ? h("circle.first", { cx: x - 6, cy: up, r: 2.8 })
      : line("other", [
          [x - 9, up],
          [x + 9, up],
        ]);
  };
  const marks = (x, up) => [
    bands.map(
      (band, place) =>
        band &&
        h("rect.band", {
          x: x(place - 0.3),
          width: x(0.6) - x(0),
          y: up(band[1]),
          height: up(band[0]) - up(band[1]),
        }),
    ),
    origins.map((own, place) =>
      Object.entries(own.by_method).map(([method, value]) =>
        h(
          "g",
          {},
          mark(method, x(place), up(value)),
          h("title", {}, `${method}: ${amount(value)}`),
        ),
      ),
    ),
    line(
      "selected",
      origins.map((own, place) => [x(place), up(own.ultimate)]),
    ),
    origins.map((own, place) => {
      const { percentile } = own;
      const isShown = typeof percentile === "number" && origins.length <= 20;
      return [
        h("circle.point", { cx: x(place), cy: up(own.ultimate), r: 3.5 }),
        isShown &&
          h("text", { x: x(place), y: 16, "text-anchor": "middle" }, `P${fixed(percentile, 0)}`),
      ];
    }),
  ];
  const has = (start) => methods.some((method) => method.startsWith(start));
  return [
    chart({
      label: "Each method's ultimate by origin",
      x: named(origins.map((own) => own.origin)),
      y,
      width: 1020,
      height: 250,
      marks,
    }),
    legend([
      [
        line("selected", [
          [0, 6],
          [20, 6],
        ]),
        "Selected ultimate",
      ],
      has("paid") && [mark("paid", 16, 6), "Paid methods"],
      has("incurred") && [mark("incurred", 5, 6), "Incurred methods"],
      (has("model") || has("loss")) && [mark("model", 10, 6), "Model, or loss ratio"],
      bands.some(Boolean) && [
        h("rect.band", { width: 20, height: 12 }),
        "The model's 5% to 95%. P is the selection's percentile.",
      ],
    ]),
  ];
}
