// The Factors screen: the link ratios, the averages, and the factor selected for each step.

import { h } from "../dom.js";
import { factor, fixed } from "../format.js";
import { grid } from "../grid.js";
import { dropdown, hint, measureChoice, panel } from "../parts.js";
import { edit } from "../store.js";
import { tail } from "./tail.js";

const LEFT_OUT = {
  dropped: "dropped",
  excluded: "excluded on the Data screen",
  older: "older than the average takes",
  high: "left out as the highest",
  short: "short of a whole step",
  low: "left out as the lowest",
};

export function factors(page) {
  const [measure, switcher] = measureChoice(page.content);
  const own = page.selection[measure];
  const steps = own.ages.slice(1).map((end, step) => ({
    age: own.ages[step],
    name: `${own.ages[step]} to ${end}`,
    text: `${own.ages[step]}–${end}`,
  }));
  const view = {
    page,
    measure,
    own,
    steps,
    chosen: page.selection.selections[measure] ?? {},
    ...page.content.measures[measure],
  };
  const rows = [...ratioRows(view), ...averageRows(view), ...selectedRows(view)];
  return [
    panel(
      "Link ratios",
      [
        switcher,
        usualAverage(view),
        hint("Click or Space drops a ratio, or picks an average. ▲▼ mark two SDs from the step."),
      ],
      grid({
        id: "factors",
        label: "Link ratios and factors",
        corner: "Months",
        columns: [...steps, "Tail"],
        rows,
      }),
    ),
    tail(view),
  ];
}

function ratioRows({ page, measure, own, steps, residuals }) {
  const cell = (origin, row, step) => {
    const [value, leftOut, residual] = [
      own.ratios[row][step],
      own.left_out[row][step],
      residuals[row][step],
    ];
    if (value === null) return {};
    const distance = residual === null ? "" : `${fixed(residual, 1, "exceptZero")} SD`;
    const toggle = (now) => ({
      kind: "drop",
      measure,
      origin,
      age: steps[step].age,
      dropped: now.selection[measure].left_out[row][step] !== "dropped",
    });
    const about = [LEFT_OUT[leftOut], distance].filter(Boolean).join(", ");
    return {
      value,
      text: factor(value),
      name: `${origin}, ${steps[step].name}: ${factor(value)}${about && ", "}${about}`,
      title: about,
      class:
        { dropped: "dropped", excluded: "dropped" }[leftOut] ??
        `${shade(residual)} ${leftOut ? "unused" : ""}`,
      press: leftOut === "excluded" ? null : () => edit(toggle),
    };
  };
  return page.origins
    .map((origin, row) => ({
      head: origin,
      cells: steps.map((_, step) => cell(origin, row, step)),
    }))
    .filter((row) => row.cells.some((each) => each.text));
}

function shade(residual) {
  const depth = [0.75, 1.4, 2].filter((limit) => Math.abs(residual) >= limit).length;
  return depth ? `${residual > 0 ? "above" : "below"}-${depth}` : "";
}

function nameOfAverage(averages, how) {
  const plain = ({ average, last, drop_high_low: trimmed }) =>
    [average ?? "volume", last, Boolean(trimmed)].join();
  return Object.keys(averages).find((name) => plain(averages[name]) === plain(how));
}

function usualAverage({ page, measure, chosen }) {
  const { averages } = page.content;
  const current = nameOfAverage(averages, chosen);
  const choices = Object.keys(averages).map((name) => [name, name]);
  if (!current) choices.push(["", "As in the file"]);
  const choose = (name) => edit({ kind: "average", measure, how: averages[name] });
  return h(
    "label.inline",
    {},
    "Every step",
    dropdown("Average of every step", current ?? "", choices, choose),
  );
}

function averageRows({ page, measure, own, steps, chosen }) {
  const { averages } = page.content;
  const cell = (name, { age, name: stepName }, step) => {
    const value = own.averages[name][step];
    if (value === null) return {};
    const isUsed =
      own.chosen_by[step] !== "typed" &&
      nameOfAverage(averages, { ...chosen, ...chosen.factors?.[age] }) === name;
    const how = nameOfAverage(averages, chosen) === name ? null : averages[name];
    return {
      value,
      text: factor(value),
      name: `${name}, ${stepName}: ${factor(value)}${isUsed ? ", in use" : ""}`,
      class: isUsed && "in-use",
      press: () => edit({ kind: "step", measure, age, how }),
    };
  };
  return Object.keys(own.averages).map((name, place) => ({
    head: name,
    class: place === 0 && "first",
    cells: steps.map((step, at) => cell(name, step, at)),
  }));
}

function selectedRows({ page, measure, own, steps, chosen, last }) {
  const plain = (value) => ({ value, text: factor(value) });
  const selected = (value, name, how, typed) => ({
    ...plain(value),
    name: `Selected, ${name}: ${factor(value)}, ${how}`,
    title: `${how}. Type a factor, or Delete to go back.`,
    class: how === "typed" && "typed",
    draft: factor(value),
    typed,
  });
  const cells = steps.map(({ age, name }, step) =>
    selected(own.selected[step], name, own.chosen_by[step], (text) => ({
      kind: "step",
      measure,
      age,
      text,
    })),
  );
  const tailChosenBy = chosen.tail?.value ? "typed" : (own.tail.curve ?? "no entry");
  cells.push(
    selected(own.tail.factor, "tail", tailChosenBy, (text) => ({
      kind: "tail",
      measure,
      text,
      to_age: chosen.tail?.to_age,
    })),
  );
  const then = ({ age }, step) => {
    const place = last.ages.indexOf(age);
    return last.ages[place + 1] === own.ages[step + 1] ? last.selected[place] : null;
  };
  return [
    { head: "Selected", class: "chosen", cells },
    last && {
      head: page.last_close.title,
      class: "soft",
      cells: [...steps.map(then), last.tail.factor].map(plain),
    },
    { head: "To ultimate", class: "soft", cells: own.to_ultimate.map(plain) },
  ].filter(Boolean);
}
