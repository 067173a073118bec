// What is always in view: the line, the screens, the selected reserve, the jobs and the command.

import { h } from "./dom.js";
import { amount, fixed, signed } from "./format.js";
import { button, dropdown, messages } from "./parts.js";
import { act, state } from "./store.js";

export const SCREENS = {
  data: "Data",
  factors: "Factors",
  diagnostics: "Diagnostics",
  ultimates: "Ultimates",
  capital: "Capital",
  book: "Book",
  jobs: "Other jobs",
};

export function isOpen(screen) {
  return Boolean(state.page.origins) || ["data", "book", "jobs"].includes(screen);
}

export function header(page) {
  const tab = ([screen, words], place) =>
    button(words, () => act("look", { screen }), {
      role: "tab",
      "aria-selected": String(screen === page.screen),
      disabled: !isOpen(screen),
      title: `Alt+${place + 1}`,
    });
  return h(
    "header",
    { key: "header" },
    linePicker(page),
    h("div.tabs", { role: "tablist", "aria-label": "Screens" }, Object.entries(SCREENS).map(tab)),
    button("Undo", () => act("undo"), {
      class: "quiet",
      disabled: !page.can_undo,
      title: "Ctrl+Z",
    }),
    button("Redo", () => act("redo"), {
      class: "quiet",
      disabled: !page.can_redo,
      title: "Ctrl+Y",
    }),
    standing(page),
  );
}

function linePicker(page) {
  const choices = [
    ["", "Open a file…"],
    ...page.book_lines.map((name) => [`line:${name}`, `${name} (book)`]),
    ...page.files.map((name) => [`file:${name}`, name]),
  ];
  if (!choices.some(([line]) => line === page.line)) choices.push([page.line, page.name]);
  const screen = ["data", "book", "jobs"].includes(page.screen) ? null : page.screen;
  return dropdown("Line", page.line, choices, (line) => act("open", { line, screen }));
}

function standing({
  selection,
  last_close: last,
  unit,
  ibnr_only: ibnrOnly,
  valuation_date: date,
}) {
  const figure = (words, content) => h("div", { key: words }, h("span.hint", {}, words), content);
  const isPlaced = typeof selection?.percentile === "number";
  const title = [ibnrOnly ? "Selected reserve (IBNR only)" : "Selected reserve", date, unit]
    .filter(Boolean)
    .join(" · ");
  return h(
    "div.standing",
    {},
    isPlaced && figure("Percentile", h("b", {}, fixed(selection.percentile, 0))),
    last?.ultimates &&
      figure(
        `Against ${last.title.toLowerCase().replace("as at ", "")}`,
        h("b", {}, signed(last.change)),
      ),
    h(
      "div",
      { key: "reserve" },
      h("span.hint", {}, title),
      h(
        "b.reserve",
        { role: "status", "aria-label": "Selected reserve" },
        amount(selection?.reserve) || "–",
      ),
    ),
  );
}

export function footer(page) {
  const command =
    page.content?.command ?? (page.screen === "jobs" ? state.started?.command : page.command);
  return h(
    "footer",
    { key: "footer" },
    h(
      "div.news",
      { "aria-live": "polite" },
      messages(state.refused),
      state.notice && h("p.message.note", {}, state.notice),
    ),
    page.tasks.filter((task) => task.status === "running").map(progress),
    h(
      "div.command",
      {},
      h(
        "span.hint",
        { title: page.folder },
        command ? "The same figures, from this folder:" : page.folder,
      ),
      command && h("code", { "aria-label": "Command", title: command }, command),
      command && button("Copy", () => navigator.clipboard.writeText(command), { class: "quiet" }),
    ),
  );
}

function progress({ title, stage, done, total, seconds, out }) {
  return h(
    "div.task",
    { key: out },
    h("strong", {}, title),
    h("progress", {
      key: Boolean(total),
      "aria-label": title,
      max: total,
      ...(total ? { value: done } : {}),
    }),
    h("span", {}, `${stage} · ${seconds} s`),
    button("Cancel", () => act("cancel", { name: out })),
  );
}
