// Shows a result: what can be said of it, and its rows.

import { byId, counted, element, sentence } from "./dom.js";

const rows = byId("rows");

export function clearResult(status = "") {
  for (const id of ["error", "result", "download", "to-subclasses"]) byId(id).hidden = true;
  for (const id of ["remarks", "rows"]) byId(id).replaceChildren();
  byId("status").replaceChildren(status);
}

export function showError(message) {
  Object.assign(byId("error"), { textContent: message, hidden: false });
}

// `onChoose` gets the element and the cells of a row that the user asks about.
export function showResult(result, onChoose) {
  clearResult();
  const risk = result.sound ? "may be incomplete" : "may be incomplete or wrong";
  byId("status").append(
    element("b", "", summary(result)),
    result.complete ? element("span", "badge complete", "complete") : element("span", "badge incomplete", risk),
    element("span", "hint", result.count && "Click a row to see why it holds."),
  );
  const undecided = result.undecided ? [`${counted(result.undecided, "more row")} could not be settled`] : [];
  byId("remarks").append(
    ...[...result.caveats, ...undecided].map((text) => element("li", "caveat", text)),
    ...result.notes.map((text) => element("li", "", text)),
  );
  byId("columns").replaceChildren(...result.variables.map((name) => element("th", "", name)));
  rows.append(...result.rows.map((cells, place) => tableRow(cells, place, onChoose)));
  byId("result").hidden = !result.count;
  byId("result").scrollTo(0, 0);
  byId("download").hidden = !result.count || result.form === "ASK";
  byId("to-subclasses").hidden = !(result.isClass && result.wanted === "answers" && !result.count);
}

function summary({ form, wanted, count, rows, complete }) {
  if (form === "ASK") return complete ? (count ? "Yes" : "No") : "Not known";
  const total =
    wanted === "answers"
      ? counted(count, form === "SELECT" ? "row" : "triple")
      : counted(count, `${wanted.slice(0, -2)} or equivalent`, `${wanted} and equivalents`);
  return sentence(rows.length < count ? `the first ${rows.length.toLocaleString("en")} of ${total}` : total);
}

// The table is one stop for the Tab key: only the row that was last in focus can be tabbed to.
function tableRow(cells, place, onChoose) {
  const row = element("tr", "", ...(cells.length ? cells.map(tableCell) : [element("td", "", "true")]));
  row.tabIndex = place === 0 ? 0 : -1;
  // A click that ends the selection of some text asks for nothing.
  row.addEventListener("click", ({ detail }) => (!detail || getSelection().isCollapsed) && onChoose(row, cells));
  return row;
}

function tableCell(cell) {
  const box = element(
    "td",
    "",
    cell?.text,
    cell?.label && cell.label !== cell.text && element("span", "label", " ", cell.label),
    cell?.unsatisfiable && element("span", "badge unsatisfiable", "unsatisfiable"),
  );
  if (typeof cell?.term === "string") box.title = cell.term;
  return box;
}

rows.addEventListener("focusin", ({ target }) => {
  rows.querySelector('[tabindex="0"]').tabIndex = -1;
  target.tabIndex = 0;
});

rows.addEventListener("keydown", (event) => {
  const row = event.target;
  const moves = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling, Home: rows.firstChild, End: rows.lastChild };
  if (event.key in moves) moves[event.key]?.focus();
  else if (event.key === "Enter" || event.key === " ") row.click();
  else return;
  event.preventDefault();
});
