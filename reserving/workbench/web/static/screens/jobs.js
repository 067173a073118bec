// Every job, with a form made from its options, and its document once it has run.

import { h } from "../dom.js";
import { fields } from "../form.js";
import { button, isRunning, panel, reportLinks, staleMark, taskEnding, taskFor } from "../parts.js";
import { report } from "../report.js";
import { act, redraw, state } from "../store.js";

const typed = {};
const started = {};
let current = "check";

export function jobs({ content, line }) {
  const job = content.jobs.find((each) => each.name === current);
  const own = (typed[`${job.name} ${line}`] ??= {});
  const given = job.fields.filter((field) => field.value).map(({ name, value }) => [name, value]);
  const values = { ...Object.fromEntries(given), ...own };
  const change = (name, text) => {
    own[name] = text;
    redraw();
  };
  const form = (list) =>
    fields(
      list.map((field) => ({ ...field, value: values[field.name] ?? "" })),
      content.files,
      change,
    );
  const others = Map.groupBy(
    job.fields.filter((field) => !field.main),
    (field) => field.panel,
  );
  state.started = started[job.name];
  return [
    menu(content.jobs),
    h("div.column", { key: job.name }, outcome(job, values)),
    h(
      "aside",
      { key: `${job.name} options`, "aria-label": "Options" },
      h("h2", {}, "Options"),
      form(job.fields.filter((field) => field.main)),
      button("Run", () => run(job, { ...values, ...own }), {
        class: "primary",
        disabled: isRunning(started[job.name]?.out),
      }),
      [...others].map(([title, list]) => h("details", {}, h("summary", {}, title), form(list))),
    ),
  ];
}

function menu(all) {
  const choose = (name) => {
    current = name;
    redraw();
  };
  const item = ({ name, summary }) =>
    button(name, () => choose(name), {
      class: "quiet",
      title: summary,
      "aria-pressed": String(name === current),
    });
  const groups = [...Map.groupBy(all, (job) => job.panel)];
  return h(
    "nav.menu",
    { key: "menu", "aria-label": "Jobs" },
    groups.map(([title, list]) => [h("h2", {}, title), list.map(item)]),
  );
}

async function run(job, values) {
  const asked = { ...values };
  const answer = await act("run_job", { name: job.name, fields: asked });
  if (answer?.started) started[job.name] = { ...answer.started, asked, version: state.revision };
  redraw();
}

function outcome(job, values) {
  const { out, asked, version } = started[job.name] ?? {};
  const isDone = taskFor(out)?.status === "done";
  const changed = job.fields.filter(({ name }) => (values[name] ?? "") !== (asked?.[name] ?? ""));
  const links =
    isDone && reportLinks({ page: `${out}/${job.page}`, workbook: `${out}/${job.workbook}` });
  return [
    taskEnding(out),
    isDone && staleMark(changed.map((field) => field.label)),
    panel(
      `reserving ${job.name}`,
      [h("span.hint", {}), links],
      h("p", {}, job.summary),
      isDone ? report(`${out}/${job.json}`, version) : guide(job),
    ),
  ];
}

function guide(job) {
  const main = job.fields.filter((field) => field.main);
  return [
    h(
      "dl.facts",
      {},
      main.map(({ label, help }) => [h("dt", {}, label), h("dd", {}, help)]),
    ),
    h(
      "p.hint",
      {},
      "Fill these in on the right, and run. Drop a file on this page to add it to the folder.",
    ),
  ];
}
