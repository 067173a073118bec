// A grid that works as a spreadsheet does: arrows, Shift to select, Space, typing, copy and paste.
//
// A row is { head, cells, class }. A cell may have:
//   text    what it shows            value   the number that is copied, in full
//   name    its accessible name      press   what a click or Space does
//   careful whether a click only selects it, so that pressing takes a double click
//   typed   gives the edit for some typed or pasted text, and for "" when the cell is cleared

import { h } from "./dom.js";
import { inFull } from "./format.js";
import { edit, redraw, state } from "./store.js";

const STEPS = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  PageUp: [-10, 0],
  PageDown: [10, 0],
};
const DECIMAL_MARK = (1.5).toLocaleString().includes(",") ? "," : ".";
const grids = new Map();

/** `save` takes the edits of one keystroke or one paste. */
export function grid({ id, label, corner = "", columns, rows, save = edit }) {
  if (!grids.has(id)) grids.set(id, { at: [0, 0], anchor: [0, 0], draft: null, wantsFocus: false });
  const own = Object.assign(grids.get(id), { rows, columns, corner, save });
  [own.at, own.anchor] = [inside(own, own.at), inside(own, own.anchor)];
  const heading = (column) =>
    h("th", { scope: "col", class: column.class, title: column.title }, column.text ?? column);
  const body = rows.map((row, r) =>
    h(
      "tr",
      { class: row.class },
      h("th", { scope: "row" }, row.head),
      columns.map((_, c) => cell(own, r, c)),
    ),
  );
  return h(
    "div.scroller",
    { key: id },
    h(
      "table.grid",
      {
        role: "grid",
        "aria-label": label,
        "data-grid": id,
        onkeydown: (event) => onKey(own, event),
      },
      h("thead", {}, h("tr", {}, h("th", { scope: "col" }, corner), columns.map(heading))),
      h("tbody", {}, body),
    ),
  );
}

function cell(own, r, c) {
  const content = own.rows[r].cells[c] ?? {};
  const isCursor = own.at[0] === r && own.at[1] === c;
  const [top, left, bottom, right] = range(own);
  const isInRange =
    r >= top && r <= bottom && c >= left && c <= right && (top < bottom || left < right);
  const isEditing = isCursor && own.draft !== null;
  return h(
    "td",
    {
      role: "gridcell",
      tabindex: isCursor ? 0 : -1,
      class: [content.class, content.press && "pressable", content.typed && "typable"]
        .filter(Boolean)
        .join(" "),
      title: content.title,
      "aria-label": content.name,
      "aria-selected": isInRange && "true",
      "aria-invalid": content.invalid && "true",
      onclick: (event) => onClick(own, [r, c], event),
      ondblclick: () => onDoubleClick(own, content),
      after: isCursor && !isEditing ? (node) => takeFocus(own, node) : content.after,
    },
    content.text,
    isEditing && editor(own, content),
  );
}

function editor(own, content) {
  return h("input.editor", {
    "aria-label": content.name,
    value: own.draft,
    oninput: (event) => (own.draft = event.target.value),
    onblur: () => document.hasFocus() && finishTyping(own),
    after: (node) => takeFocus(own, node),
  });
}

function takeFocus(own, node) {
  if (own.wantsFocus) node.focus();
  own.wantsFocus = false;
}

function inside(own, [r, c]) {
  const within = (place, count) => Math.max(0, Math.min(place, count - 1));
  return [within(r, own.rows.length), within(c, own.columns.length)];
}

function range({ at, anchor }) {
  return [Math.min, Math.max].flatMap((end) => [end(at[0], anchor[0]), end(at[1], anchor[1])]);
}

const cellAt = (own, [r, c]) => own.rows[r]?.cells[c] ?? {};

function moveTo(own, place, extend) {
  own.at = inside(own, place);
  if (!extend) own.anchor = own.at;
  own.wantsFocus = true;
  redraw();
}

function onClick(own, place, event) {
  if (event.target.localName === "input") return;
  const content = cellAt(own, place);
  if (!event.shiftKey && !content.careful) content.press?.();
  moveTo(own, place, event.shiftKey);
}

function onDoubleClick(own, content) {
  if (own.draft !== null) return;
  if (content.careful) content.press();
  else if (!content.press) startTyping(own);
}

/** Start with a typed key, or else with the cell's own text, which is saved only if it is changed. */
function startTyping(own, key) {
  if (!cellAt(own, own.at).typed) return;
  own.unchanged = key ? null : (cellAt(own, own.at).draft ?? "");
  own.draft = key ?? own.unchanged;
  moveTo(own, own.at);
}

function finishTyping(own) {
  const [text, content] = [own.draft, cellAt(own, own.at)];
  own.draft = null;
  if (text !== null && text !== own.unchanged) own.save(content.typed(text));
  else if (text !== null) requestAnimationFrame(redraw);
}

function onKey(own, event) {
  if (event.altKey) return;
  const isHandled = own.draft === null ? keyOnCell(own, event) : keyInEditor(own, event);
  if (isHandled) event.preventDefault();
}

function keyInEditor(own, { key, shiftKey }) {
  const moves = {
    Enter: [1, 0],
    Tab: [0, shiftKey ? -1 : 1],
    Escape: [0, 0],
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
  };
  if (!moves[key]) return false;
  if (key === "Escape") own.draft = null;
  finishTyping(own);
  moveTo(own, [own.at[0] + moves[key][0], own.at[1] + moves[key][1]]);
  return true;
}

function keyOnCell(own, { key, shiftKey, ctrlKey, metaKey }) {
  const [[r, c], content, far] = [own.at, cellAt(own, own.at), ctrlKey || metaKey];
  const reach = far ? own.rows.length + own.columns.length : 1;
  if (STEPS[key]) moveTo(own, [r + reach * STEPS[key][0], c + reach * STEPS[key][1]], shiftKey);
  else if (key === "Home") moveTo(own, [far ? 0 : r, 0], shiftKey);
  else if (key === "End") moveTo(own, [far ? Infinity : r, Infinity], shiftKey);
  else if (far && key === "a") {
    own.anchor = inside(own, [Infinity, Infinity]);
    moveTo(own, [0, 0], true);
  } else if (far) return false;
  else if (key === " " || (key === "Enter" && content.press)) content.press?.();
  else if (key === "Enter" || key === "F2") startTyping(own);
  else if (key === "Delete" || key === "Backspace") clear(own);
  else if (key.length === 1) startTyping(own, key);
  else return false;
  return true;
}

function selected(own) {
  const [top, left, bottom, right] = range(own);
  const span = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
  return span(top, bottom).map((r) => span(left, right).map((c) => cellAt(own, [r, c])));
}

function clear(own) {
  const edits = selected(own)
    .flat()
    .filter((each) => each.typed)
    .map((each) => each.typed(""));
  if (edits.length) own.save(...edits);
}

function focused() {
  const own = grids.get(document.activeElement.closest("[data-grid]")?.dataset.grid);
  return own?.draft === null ? own : null;
}

/** Copy the selected cells as Excel takes them. The whole grid comes with its headings. */
export function copyCells(event) {
  const own = focused();
  if (!own) return;
  let rows = selected(own).map((row) => row.map(copied));
  if (rows.length === own.rows.length && rows[0].length === own.columns.length) {
    const headings = [own.corner, ...own.columns.map((column) => column.text ?? column)];
    rows = [headings.map(asText), ...rows.map((row, r) => [asText(own.rows[r].head), ...row])];
  }
  event.clipboardData.setData("text/plain", rows.map((row) => row.join("\t")).join("\r\n"));
  event.preventDefault();
}

function copied({ value, text }) {
  if (typeof value !== "number") return asText(text);
  const isShare = typeof text === "string" && text.endsWith("%");
  const digits = isShare ? `${Number((100 * value).toPrecision(14))}%` : inFull(value);
  return digits.replace(".", DECIMAL_MARK);
}

/** Keep a user's words from becoming a formula in the sheet that they are pasted into. */
function asText(text) {
  const words = typeof text === "string" ? text.replace(/[\t\r\n]/g, " ") : "";
  return /^[=+@-]/.test(words) && Number.isNaN(Number(words)) ? `'${words}` : words;
}

/** Paste cells from the cursor on, as one change. One value fills the selection. */
export function pasteCells(event) {
  const own = focused();
  if (!own) return;
  event.preventDefault();
  let texts = event.clipboardData
    .getData("text/plain")
    .replace(/\r?\n$/, "")
    .split(/\r?\n/)
    .map((row) => row.split("\t"));
  if (texts.flat().length === 1) texts = selected(own).map((row) => row.map(() => texts[0][0]));
  const [top, left] = range(own);
  const pairs = texts.flatMap((row, r) =>
    row.map((text, c) => [cellAt(own, [top + r, left + c]), text]),
  );
  if (pairs.some(([content, text]) => !content.typed && text.trim())) {
    state.refused = [
      {
        text: "Nothing was pasted, since some of it falls on cells that cannot be typed in.",
        level: "error",
      },
    ];
    redraw();
    return;
  }
  own.save(
    ...pairs.filter(([content]) => content.typed).map(([content, text]) => content.typed(text)),
  );
}
