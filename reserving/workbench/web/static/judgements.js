// The list of the line's judgements, each with its effect and its reason, and the warnings.

import { h } from "./dom.js";
import { amount, signed } from "./format.js";
import { button, dropdown, messages } from "./parts.js";
import { act, edit, state } from "./store.js";

export function judgements(page) {
  const listed = page.selection?.judgements ?? page.entries ?? [];
  const others = page.selection_files.filter((file) => file !== page.selections_file);
  const choices = [["", "Start from other selections…"], ...others.map((file) => [file, file])];
  return h(
    "aside",
    { key: "judgements", "aria-label": "Judgements" },
    h("div.panel-head", {}, h("h2", {}, "Judgements"), h("span.hint", {}, "Effect of each")),
    page.selection?.origins &&
      h(
        "p.plain",
        {},
        h("span", {}, "Chain ladder, with none"),
        h("span", {}, amount(page.selection.unselected_reserve)),
      ),
    h("ol.judgements", {}, listed.map(judgement)),
    h(
      "p.hint",
      {},
      `${listed.length ? "Saved in" : "Each choice is saved as you make it, in"} ${page.selections_file}`,
    ),
    !listed.length &&
      others.length > 0 &&
      dropdown("Start from other selections", "", choices, (name) => act("start_from", { name })),
    page.unfiled &&
      h(
        "div.message.note",
        {},
        h("p", {}, "The close files the model's mean for this line, until it has a selection."),
        h(
          "div.answers",
          {},
          button("File this selection", () => edit()),
        ),
      ),
    messages(page.warnings ?? []),
  );
}

function judgement({ path, choice, effect, reason, flag, by, on }) {
  const isLatest = String(path) === String(state.entry);
  return h(
    "li",
    {
      class: isLatest && "latest",
      title: [by, on].filter(Boolean).join(", "),
      after: isLatest ? reveal : null,
    },
    h("span.choice", {}, flag && h("strong.flag", { title: flag }, "Look again: "), choice),
    h("span.effect", {}, signed(effect)),
    h("input", {
      value: reason ?? "",
      placeholder: isLatest ? "Reason (Alt+R)" : "Reason",
      "aria-label": `Reason: ${choice}`,
      onchange: (event) => edit({ kind: "reason", path, text: event.target.value }),
      onkeydown: backToGrid,
    }),
    button("×", () => edit({ kind: "remove", path }), {
      class: "quiet",
      "aria-label": `Remove: ${choice}`,
      title: "Remove",
    }),
  );
}

let revealed = 0;

function reveal(node) {
  if (revealed !== state.revision)
    requestAnimationFrame(() => node.scrollIntoView({ block: "nearest" }));
  revealed = state.revision;
}

function backToGrid(event) {
  if (event.key === "Enter" || event.key === "Escape")
    document.querySelector("main [role=gridcell][tabindex='0']")?.focus();
}
