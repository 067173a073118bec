// The fields of a form, as the server describes them from a job's options.

import { h } from "./dom.js";
import { act } from "./store.js";

/** `change` is told a field's name and its new text. */
export function fields(list, files, change) {
  return h(
    "div.fields",
    {},
    list.map((field) =>
      h(
        "label",
        { key: field.name, title: field.help },
        h("span", {}, field.label),
        control(field, change),
      ),
    ),
    h(
      "datalist",
      { id: "files" },
      files.map((file) => h("option", { value: file })),
    ),
  );
}

function control(field, change) {
  const shared = {
    value: field.value,
    "aria-label": field.label,
    "aria-description": field.help,
    onchange: (event) => change(field.name, event.target.value),
  };
  if (field.choices.length) {
    const usual = h(
      "option",
      { value: "" },
      field.hint && field.choices.includes(field.hint) ? `(${field.hint})` : "",
    );
    return h(
      "select",
      shared,
      usual,
      field.choices.map((choice) => h("option", { value: choice }, choice)),
    );
  }
  const typed = {
    ...shared,
    placeholder: field.hint,
    spellcheck: "false",
    autocomplete: "off",
  };
  if (field.many) return h("textarea", { ...typed, rows: field.value.split("\n").length });
  return h("input", { ...typed, list: field.file && "files" });
}

/** Fields that are saved with the line as soon as they are changed. */
export function lineFields(list, files) {
  return fields(list, files, (name, text) => act("set_options", { fields: { [name]: text } }));
}
