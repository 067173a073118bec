// How figures are written on the page.

import { state } from "./store.js";

const formats = new Map();

export function fixed(value, decimals, signDisplay = "negative") {
  if (value === null || value === undefined) return "";
  const key = `${decimals} ${signDisplay}`;
  if (!formats.has(key)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(key, new Intl.NumberFormat("en", { ...digits, signDisplay }));
  }
  return formats.get(key).format(value);
}

export const amount = (value) => fixed(value, state.page.decimals ?? 0);
export const signed = (value) => fixed(value, state.page.decimals ?? 0, "exceptZero");
export const factor = (value) => fixed(value, 3);
export const capitalised = (words) => words.charAt(0).toUpperCase() + words.slice(1);

/** Write a number in full. Three decimals get a fourth, so that they cannot pass for thousands. */
export const inFull = (value) => String(value ?? "").replace(/\.\d{3}$/, "$&0");

export function percent(share, decimals = 1) {
  return share === null || share === undefined ? "" : `${fixed(100 * share, decimals)}%`;
}

/** Write a label for an axis, such as 1.2M. */
export const brief = new Intl.NumberFormat("en", {
  notation: "compact",
  maximumSignificantDigits: 3,
}).format;
