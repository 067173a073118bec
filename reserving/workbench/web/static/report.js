// Show a saved result's document. It keeps its own styles, apart from those of the workbench.

import { h } from "./dom.js";
import { reportAddress } from "./parts.js";
import { BASE, request } from "./store.js";

/** `file` is the result's JSON. The document is fetched again only when `version` changes. */
export function report(file, version) {
  return h("div.report", {
    key: `${file} ${version}`,
    after: (node) => node.shadowRoot || fill(node, file),
  });
}

async function fill(node, file) {
  const root = node.attachShadow({ mode: "open" });
  root.textContent = "Drawing the report…";
  const answer = await request(`document?result=${encodeURIComponent(file)}`).catch((error) => ({
    refused: [{ text: error.message }],
  }));
  if (answer.refused) {
    root.textContent = answer.refused.map((message) => message.text).join(" ");
    return;
  }
  // The server's templates have escaped every word of this, and the page's policy runs no script in it.
  root.innerHTML = answer.html;
  root.prepend(
    Object.assign(document.createElement("link"), {
      rel: "stylesheet",
      href: `${BASE}static/document.css`,
    }),
  );
  const folder = reportAddress(file.slice(0, file.lastIndexOf("/") + 1));
  for (const link of root.querySelectorAll("a[href]")) {
    const target = link.getAttribute("href");
    if (target.startsWith("#")) {
      link.onclick = (event) => {
        event.preventDefault();
        root.getElementById(target.slice(1)).scrollIntoView();
      };
    } else Object.assign(link, { href: folder + target, target: "_blank" });
  }
}
