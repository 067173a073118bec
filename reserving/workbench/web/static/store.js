// What the page knows, and its requests to the server. They go one at a time, in order, so that
// each one states the versions of the files that the one before it left.

export const BASE = new URL("..", import.meta.url).pathname;
const POLL_MS = 300;
const LOST =
  "The workbench does not answer. What it showed as saved is saved. Start it again with reserving open.";

export const state = {
  page: null, // The server's last answer.
  refused: [], // Why the last action was not done.
  notice: "",
  entry: null, // The path of the entry that was last changed.
  pending: 0,
  revision: 0,
  measure: null,
};

const tab = (sessionStorage.tab ??= crypto.randomUUID());
let queue = Promise.resolve();
let polling = false;
let draw = () => {};

export function drawWith(drawing) {
  draw = drawing;
}

export function redraw() {
  draw();
}

/** Ask for an action. `details` may be a function, which sees the page as it is by then. */
export function act(action, details = {}) {
  return inTurn(() => send(action, typeof details === "function" ? details(state.page) : details));
}

/** Change the selections. An edit may be a function of the page, as `details` may. */
export function edit(...edits) {
  const made = (page) => edits.map((each) => (typeof each === "function" ? each(page) : each));
  return act("edit", (page) => ({ edits: made(page) }));
}

/** Keep a file in the folder. With `open`, it becomes the line in view. */
export function upload(name, content, open) {
  return inTurn(async () => {
    const answer = await request(`upload?name=${encodeURIComponent(name)}`, content);
    if (answer.refused) {
      state.refused = answer.refused;
      return;
    }
    const isTable = open && !answer.name.endsWith(".toml");
    await (isTable
      ? send("open", { line: `file:${answer.name}`, screen: null })
      : send("look", {}));
    state.notice = `The file is kept as ${answer.name}. ${state.notice}`;
  });
}

export async function request(path, body) {
  const response = await fetch(BASE + path, body === undefined ? {} : { method: "POST", body });
  if (response.status === 500)
    throw new Error("Something went wrong. The terminal in which the workbench runs says what.");
  if (response.status === 403) throw new Error(await response.text());
  return response.json();
}

function inTurn(work) {
  state.pending += 1;
  document.body.dataset.busy = "true";
  queue = queue
    .then(work)
    .catch(report)
    .then((answer) => {
      state.pending -= 1;
      state.revision += 1;
      draw();
      Object.assign(document.body.dataset, { revision: state.revision, busy: state.pending > 0 });
      return answer;
    });
  return queue;
}

function report(error) {
  state.refused = [{ text: error instanceof TypeError ? LOST : error.message, level: "error" }];
}

async function send(action, details) {
  const before = state.page;
  const shown = { line: before?.line, screen: before?.screen, seen: before?.seen };
  const { quietly, ...asked } = details;
  const answer = await request("act", JSON.stringify({ action, tab, ...shown, ...asked }));
  if (!quietly)
    Object.assign(state, { refused: answer.refused ?? [], notice: answer.notice ?? "" });
  if (!answer.seen) return answer;
  if (action === "look" && before) noteChanges(before.seen, answer.seen);
  if (!quietly) state.entry = answer.entry ?? null;
  state.page = answer;
  history.replaceState(
    null,
    "",
    `#${new URLSearchParams({ line: answer.line, screen: answer.screen })}`,
  );
  follow();
  return answer;
}

function noteChanges(before, now) {
  const changed = Object.keys(now).filter((name) => name in before && before[name] !== now[name]);
  if (changed.length)
    state.notice = `Changed on disk, or in another tab: ${changed.join(", ")}. The page shows it as it is now.`;
}

/** Follow the jobs that are running, and look again whenever one ends. */
function follow() {
  const running = (tasks) => tasks.filter((task) => task.status === "running").length;
  if (polling || !running(state.page.tasks)) return;
  polling = true;
  setTimeout(async () => {
    const tasks = await request("tasks").catch(report);
    polling = false;
    if (tasks && running(tasks) < running(state.page.tasks)) {
      act("look", { quietly: true });
      return;
    }
    if (tasks) {
      state.page.tasks = tasks;
      follow();
    }
    draw();
  }, POLL_MS);
}
