// The panel that explains a row.

import { byId, element } from "./dom.js";

let chosen = null;

// Opens the panel for a row of the table, and fills it when the outcome of the request is there.
export async function showWhy(row, request) {
  closeWhy();
  (chosen = row).ariaSelected = "true";
  byId("why").hidden = false;
  fill(element("p", "hint", "Working it out…"));
  const { value, error } = await request;
  if (chosen !== row) return;
  if (!value) return fill(element("p", error ? "failure" : "hint", error ?? "Stopped."));
  const notes = value.notes.map((note) => element("p", "caveat", note));
  fill(element("div", "tree", value.tree.text, branches(value.tree)), ...notes);
}

export function closeWhy() {
  if (byId("why").contains(document.activeElement)) chosen.focus();
  chosen?.removeAttribute("aria-selected");
  chosen = null;
  byId("why").hidden = true;
}

export const isExplained = (row) => row === chosen;

function fill(...children) {
  byId("explanation").replaceChildren(...children);
  byId("why").scrollIntoView({ block: "nearest" });
  chosen.scrollIntoView({ block: "nearest", inline: "start" });
}

function branches({ below }) {
  return below.length && element("ul", "", ...below.map((branch) => element("li", "", branch.text, branches(branch))));
}
