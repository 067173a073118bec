// Draw the page, and listen for the keys, drops and pastes that belong to no one screen.

import { h, patch } from "./dom.js";
import { footer, header, isOpen, SCREENS } from "./frame.js";
import { copyCells, pasteCells } from "./grid.js";
import { judgements } from "./judgements.js";
import { button, isRunning, messages, offers, taskEnding } from "./parts.js";
import { book } from "./screens/book.js";
import { capital } from "./screens/capital.js";
import { data } from "./screens/data.js";
import { diagnostics } from "./screens/diagnostics.js";
import { factors } from "./screens/factors.js";
import { jobs } from "./screens/jobs.js";
import { ultimates } from "./screens/ultimates.js";
import { act, drawWith, request, state, upload } from "./store.js";

const ON_SELECTION = { factors, diagnostics, ultimates };
const WATCH_MS = 2000;
const OTHERS = { data, capital, book, jobs };

function draw() {
  const { page } = state;
  const root = document.getElementById("app");
  if (!page) {
    patch(root, messages(state.refused));
    return;
  }
  document.title = [page.name, SCREENS[page.screen], "Reserving"].filter(Boolean).join(" · ");
  let content = OTHERS[page.screen]?.(page);
  if (page.screen in ON_SELECTION) {
    const canShow = page.selection && !(page.awaits_fit && page.screen === "ultimates");
    const shown = [
      messages(page.errors),
      (page.screen === "ultimates" || page.errors.length > 0) && offers(page.premium_offers),
      page.screen === "ultimates" && page.fit && offers(page.tail_offers),
      page.awaits_fit && askForFit(page),
      canShow && ON_SELECTION[page.screen](page),
    ];
    content = [h("div.column", {}, shown), judgements(page)];
  }
  patch(root, [
    header(page),
    h("main", { key: page.screen, class: page.screen }, content),
    footer(page),
  ]);
}

function askForFit({ out }) {
  const words =
    "These selections put weight on the model, so the reserve needs a fit that is up to date and passes its gate.";
  const fit = button("Fit", () => act("fit"), { disabled: isRunning(out) });
  return h(
    "div.stack",
    { key: "fit" },
    h("div.message.warning.row", {}, h("p", {}, words), fit),
    taskEnding(out),
  );
}

const isTyping = () =>
  document.activeElement.matches("input:not([type=file], [type=checkbox]), textarea");

function onKey(event) {
  const screen = Object.keys(SCREENS)[Number(event.code.replace("Digit", "")) - 1];
  const isCommand = (event.ctrlKey || event.metaKey) && !isTyping();
  const isAlt = event.altKey && !event.ctrlKey;
  const key = event.key.toLowerCase();
  if (isAlt && screen && isOpen(screen)) act("look", { screen }).then(focusScreen);
  else if (isAlt && event.code === "KeyR")
    (
      document.querySelector(".latest input") ?? document.querySelector(".judgements input")
    )?.focus();
  else if (isCommand && key === "z") act(event.shiftKey ? "redo" : "undo");
  else if (isCommand && key === "y") act("redo");
  else return;
  event.preventDefault();
}

function focusScreen() {
  const first =
    document.querySelector("main [role=gridcell][tabindex='0']") ??
    document.querySelector("main :is(button, input)");
  first?.focus({ preventScroll: true });
}

function onPaste(event) {
  if (isTyping()) return;
  const text = event.clipboardData.getData("text/plain");
  if (state.page.screen !== "data") pasteCells(event);
  else if (text.includes("\t")) upload("pasted.tsv", text, true);
}

function onDrop(event) {
  event.preventDefault();
  const open = !["book", "jobs"].includes(state.page.screen);
  for (const file of event.dataTransfer.files) upload(file.name, file, open);
}

drawWith(draw);
document.addEventListener("keydown", onKey);
document.addEventListener("copy", copyCells);
document.addEventListener("paste", onPaste);
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", onDrop);
// The user may come back from changing a file in Excel or an editor.
window.addEventListener("blur", () => window.addEventListener("focus", lookAgain, { once: true }));

function lookAgain() {
  if (state.page && !state.pending) act("look", { quietly: true });
}

/** Notice a file that was changed by hand, once the page has been left alone for a moment. */
async function watchFiles(revision) {
  const isIdle = () =>
    state.revision === revision && !state.pending && !document.hidden && !isTyping();
  if (state.page && isIdle()) {
    // A server that has stopped is reported at the next click.
    const seen = JSON.stringify({ seen: state.page.seen });
    const changed = await request("changed", seen).catch(() => []);
    if (changed.length > 0 && isIdle()) lookAgain();
  }
  setTimeout(watchFiles, WATCH_MS, state.revision);
}

watchFiles();
const asked = new URLSearchParams(location.hash.slice(1));
act(asked.has("line") ? "look" : "open", {
  line: asked.get("line"),
  screen: asked.get("screen"),
}).then(focusScreen);
