// The Book screen: the lines, which are stale, and the close with its walk.

import { h } from "../dom.js";
import { fields } from "../form.js";
import { amount } from "../format.js";
import {
  button,
  cards,
  hint,
  isRunning,
  messages,
  panel,
  reportAddress,
  reportLinks,
  staleMark,
  taskEnding,
} from "../parts.js";
import { report } from "../report.js";
import { act, redraw } from "../store.js";

const STATUSES = { reused: "Up to date", revalued: "Stale: to revalue", refitted: "Stale: to run" };
const NEW_LINE = [
  {
    name: "file",
    label: "Triangle",
    help: "A file in this folder. Its answers and selections come with it.",
    file: true,
  },
  { name: "name", label: "Name", help: "The line's name in the close." },
  { name: "segment", label: "Segment", help: "The standard formula's segment, by number or name." },
  { name: "entity", label: "Entity", help: "The legal entity, if there are several." },
];
let typed = {};
let packs = false;

export function book(page) {
  const { lines, errors, close, out, correlation } = page.content;
  const run = () => act("close", { fields: { packs: packs ? "yes" : "no" } });
  return [
    h(
      "div.column",
      {},
      messages(errors),
      taskEnding(out),
      panel(
        "Lines",
        hint(page.book),
        lines.length
          ? table(lines, close)
          : h("p", {}, "The book has no line yet. Add one on the right."),
      ),
      close && closed(close, out),
    ),
    h(
      "aside",
      { "aria-label": "The book" },
      h("h2", {}, "The close"),
      h(
        "p.hint",
        {},
        out ? `It is kept in ${out}. Only the stale lines are run.` : "It needs a line.",
      ),
      correlation &&
        fields([correlation], page.files, (_, name) => act("set_correlation", { name })),
      h(
        "label.inline",
        {},
        h("input", {
          type: "checkbox",
          checked: packs,
          onchange: (event) => (packs = event.target.checked),
        }),
        "With a validation pack for each triangle",
      ),
      button("Run the close", run, { class: "primary", disabled: !out || isRunning(out) }),
      h("h2", {}, "Add a line"),
      newLine(page),
    ),
  ];
}

function table(lines, close) {
  const isStale = close?.changes.length > 0;
  const isOutdated = (line) => isStale && line.status !== "reused";
  const row = (line) =>
    h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        line.kind === "triangle"
          ? button(line.name, () => act("open", { line: `line:${line.name}`, screen: null }), {
              class: "link",
            })
          : line.name,
      ),
      [line.source, line.entity, line.basis].map((words) => h("td.words", {}, words)),
      h(
        "td.words",
        {},
        line.status &&
          h(
            "span.badge",
            { class: line.status === "reused" ? "passed" : "waiting" },
            STATUSES[line.status],
          ),
      ),
      h("td", { class: isOutdated(line) && "outdated" }, amount(line.best_estimate)),
      // A line's share moves with the other lines, so it is greyed while any of them is stale.
      h(
        "td",
        { class: isOutdated(line) ? "outdated" : isStale && "hint" },
        amount(line.allocation),
      ),
      h(
        "td",
        {},
        line.pack && h("a", { href: reportAddress(line.pack), target: "_blank" }, "Pack"),
        button("×", () => act("remove_line", { name: line.name }), {
          class: "quiet",
          "aria-label": `Remove ${line.name}`,
          title: "Take it out of the book",
        }),
      ),
    );
  return h(
    "table.list",
    {},
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        ["Line", "Data", "Entity", "Basis", "Status"].map((words) =>
          h("th.words", { scope: "col" }, words),
        ),
        ["Best estimate", "Share of SCR", ""].map((words) => h("th", { scope: "col" }, words)),
      ),
    ),
    h("tbody", {}, lines.map(row)),
  );
}

function closed(close, out) {
  const { total, changes } = close;
  return h(
    "div.stack",
    { key: "close", class: changes.length > 0 && "stale" },
    staleMark(changes),
    messages(close.failure),
    panel(
      "The last close",
      [hint(out), reportLinks(close)],
      total &&
        cards([
          ["Best estimate", amount(total.best_estimate), "Gross"],
          ["SCR", amount(total.scr), "Reserve risk, diversified"],
          total.margin_to_file === null
            ? ["Risk margin", amount(total.risk_margin), "Not to file: gross, of reserve risk"]
            : ["Risk margin to file", amount(total.margin_to_file), "Net of reinsurance"],
        ]),
      messages(total?.not_filed ?? []),
      report(close.file, close.version),
    ),
  );
}

function newLine(page) {
  const file = typed.file ?? (page.line.startsWith("file:") ? page.line.slice("file:".length) : "");
  const values = {
    file,
    name: page.content.successors[file] ?? file.replace(/\.[^.]*$/, ""),
    ...typed,
  };
  const list = NEW_LINE.map((field) => ({
    ...field,
    choices: [],
    value: values[field.name] ?? "",
  }));
  const change = (name, text) => {
    typed[name] = text;
    redraw();
  };
  const isKnown = page.book_lines.includes(values.name.trim());
  const add = async () => {
    const answer = await act("add_line", { name: values.file, fields: values });
    if (answer && !answer.refused) typed = {};
    redraw();
  };
  return [
    fields(list, page.files, change),
    button(isKnown ? "Give that line this file" : "Add to the book", add),
  ];
}
