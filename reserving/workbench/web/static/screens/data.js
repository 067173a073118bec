// The Data screen: drop a file, see what was read from it, and answer the reader's questions.

import { h } from "../dom.js";
import { lineFields } from "../form.js";
import { grid } from "../grid.js";
import { button, hint, messages, offers, panel } from "../parts.js";
import { act, upload } from "../store.js";

const MARKS = { read: "read", fault: "at fault" };

export function data(page) {
  const { content } = page;
  if (!content) return h("div.column", {}, messages(page.errors), start(page));
  return [
    h(
      "div.column",
      {},
      messages(page.errors, !page.origins),
      offers(page.premium_offers),
      content.sheet ? sheet(content) : start(page),
    ),
    h(
      "aside",
      { "aria-label": "Reading" },
      content.facts.length > 0 && [
        h("h2", {}, "How it was read"),
        h("dl.facts", {}, content.facts.map(fact)),
      ],
      messages([...(page.warnings ?? []), ...content.oddities], true),
      h("h2", { key: "title" }, "Tell the reader"),
      h(
        "div",
        { key: "fields" },
        lineFields(content.fields, page.files),
        h("p.hint", {}, `Answers are saved in ${content.options_file}`),
      ),
    ),
  ];
}

function fact(words) {
  const [name, ...rest] = words.split(": ");
  return [h("dt", {}, name), h("dd", {}, rest.join(": "))];
}

function chooser() {
  const onchange = (event) => {
    for (const file of event.target.files) upload(file.name, file, true);
    event.target.value = "";
  };
  return h("label.chooser", {}, "Choose a file", h("input", { type: "file", onchange }));
}

function start({ files, folder }) {
  const open = (file) =>
    h(
      "li",
      {},
      button(file, () => act("open", { line: `file:${file}`, screen: null }), { class: "link" }),
    );
  return h(
    "section.start",
    {},
    h(
      "div.drop",
      {},
      h("h1", {}, "Drop a triangle here"),
      h(
        "p",
        {},
        "A workbook or a CSV file, wide or long, as it is. Or copy cells in Excel, and paste them with Ctrl+V.",
      ),
      chooser(),
      h("p.hint", {}, `A copy is kept in ${folder}. Nothing leaves this machine.`),
    ),
    files.length > 0 && [h("h2", {}, "In this folder"), h("ul", {}, files.map(open))],
  );
}

const revealed = new Set();

function sheet({ file, sheets, sheet: shown }) {
  const cell = (text, mark, address) => ({
    text,
    class: `${mark} ${/^[-+(]?[\d.,\s]+\)?%?$/.test(text) ? "" : "words"}`,
    name: [address, text, MARKS[mark]].filter(Boolean).join(", "),
    invalid: mark === "fault",
    after: mark === "fault" ? (node) => reveal(node, file + address) : null,
  });
  const rows = shown.cells.map((texts, r) => ({
    head: String(shown.lines[r]),
    cells: texts.map((text, c) => cell(text, shown.marks[r][c], shown.letters[c] + shown.lines[r])),
  }));
  const tab = (name) =>
    button(name, () => act("look", { name }), { "aria-pressed": String(name === shown.name) });
  const extent =
    rows.length < shown.all_rows ? ` Showing ${rows.length} of ${shown.all_rows} rows.` : "";
  return panel(
    file,
    [
      sheets.length > 1 &&
        h("div.switch", { role: "group", "aria-label": "Sheets" }, sheets.map(tab)),
      hint(`The table that was read is tinted and upright. Your file is never changed.${extent}`),
      chooser(),
    ],
    grid({ id: "sheet", label: "The sheet", columns: shown.letters, rows }),
  );
}

function reveal(node, name) {
  if (!revealed.has(name))
    requestAnimationFrame(() => node.scrollIntoView({ block: "center", inline: "center" }));
  revealed.add(name);
}
