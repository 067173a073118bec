// Small parts that several screens share.

import { h } from "./dom.js";
import { capitalised } from "./format.js";
import { act, BASE, redraw, state } from "./store.js";

export function button(words, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, words);
}

export function panel(title, tools, ...content) {
  return h(
    "section.panel",
    { key: title, "aria-label": title },
    h("div.panel-head", {}, h("h2", {}, title), tools),
    content,
  );
}

export const hint = (words) => h("span.hint", {}, words);

/** `choices` are pairs of a value and its words. */
export function dropdown(label, value, choices, choose) {
  const options = choices.map(([each, words]) => h("option", { value: each }, words));
  return h(
    "select",
    { "aria-label": label, value, onchange: (event) => choose(event.target.value) },
    options,
  );
}

/** List messages. With `answerable`, each answer that one offers is a button. */
export function messages(list, answerable = false, screen = null) {
  const answer = ({ label, fields }) => button(label, () => act("set_options", { fields, screen }));
  return list.map((message) =>
    h(
      "div.message",
      { class: message.level, role: message.level === "error" && "alert" },
      h("p", {}, h("strong", {}, `${capitalised(message.level)}: `), message.text),
      answerable && message.answers.length > 0 && h("div.answers", {}, message.answers.map(answer)),
    ),
  );
}

/** List what the page offers of its own accord. An answer leaves the screen as it is. */
export const offers = (list) => messages(list ?? [], true, state.page.screen);

/** Give the amounts in view, paid or incurred, and the buttons that choose between them. */
export function measureChoice({ measures, first }) {
  const names = Object.keys(measures);
  const measure = [state.measure, first, ...names].find((name) => names.includes(name));
  const choose = (name) => {
    state.measure = name;
    redraw();
  };
  const each = (name) =>
    button(capitalised(name), () => choose(name), { "aria-pressed": String(name === measure) });
  return [
    measure,
    names.length > 1 &&
      h("div.switch", { role: "group", "aria-label": "Amounts" }, names.map(each)),
  ];
}

export function reportAddress(file) {
  return `${BASE}reports/${file.split("/").map(encodeURIComponent).join("/")}`;
}

export function reportLinks({ page, workbook }) {
  return [
    h("a", { href: reportAddress(workbook), download: true }, "Workbook"),
    h("a", { href: reportAddress(page), target: "_blank" }, "Page to print"),
  ];
}

export function staleMark(changes) {
  return (
    changes.length > 0 &&
    h("p.stale-mark", {}, h("strong", {}, "Stale. "), `Changed since: ${changes.join(", ")}.`)
  );
}

export function cards(figures) {
  const card = ([name, figure, meaning]) =>
    h("div", {}, h("dt", {}, name), h("dd.figure", {}, figure || "–"), h("dd", {}, meaning));
  return h("dl.cards", {}, figures.map(card));
}

export const taskFor = (out) => state.page.tasks.find((task) => task.out === out);
export const isRunning = (out) => taskFor(out)?.status === "running";

/** Say how a job ended, if it left no result. */
export function taskEnding(out) {
  const task = taskFor(out);
  if (task?.status === "cancelled") return h("p.message.note", {}, `${task.title} was cancelled.`);
  return task?.status === "failed" && messages(task.errors);
}
