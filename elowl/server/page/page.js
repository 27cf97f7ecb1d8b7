// The page of `elowl serve`. Text from the server only ever becomes textContent, never markup.
"use strict";

const PAUSE_BEFORE_SUGGESTING_MS = 120;
const byId = (id) => document.getElementById(id);
const editor = byId("query");
const suggestions = byId("suggestions");

function element(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

// Asks the server. A reply that a later request of the same kind has overtaken is dropped as null.
const latest = {};
async function ask(kind, request) {
  const ticket = (latest[kind] = {});
  let outcome;
  try {
    const response = await fetch(`page/${kind}`, { method: "POST", body: JSON.stringify(request) });
    outcome = response.ok ? { value: await response.json() } : { error: (await response.text()).trimEnd() };
  } catch {
    outcome = { error: "The server cannot be reached." };
  }
  return latest[kind] === ticket ? outcome : null;
}

function select(list, chosen) {
  for (const item of list.children) item.setAttribute("aria-selected", item === chosen);
}

// Results

async function run() {
  closeSuggestions();
  latest.explain = null;
  const question = { query: editor.value, wanted: byId("wanted").value };
  for (const id of ["error", "result", "why"]) byId(id).hidden = true;
  byId("remarks").replaceChildren();
  byId("status").replaceChildren("Running…");
  const outcome = await ask("query", question);
  if (outcome?.value) showResult(question, outcome.value);
  else if (outcome) {
    byId("status").replaceChildren();
    Object.assign(byId("error"), { textContent: outcome.error, hidden: false });
  }
}

function summary({ form, count, rows }) {
  if (form === "boolean") return count ? "Yes" : "No";
  const total = `${count.toLocaleString("en")} ${form === "graph" ? "triple" : "row"}${count === 1 ? "" : "s"}`;
  return rows.length < count ? `The first ${rows.length.toLocaleString("en")} of ${total}` : total;
}

function showResult(question, result) {
  const risk = result.sound ? "may be incomplete" : "may be incomplete or wrong";
  byId("status").replaceChildren(
    element("b", summary(result)),
    result.complete ? element("span", "complete", "complete") : element("span", risk, "incomplete"),
    element("span", result.count ? "Click a row to see why it holds." : "", "hint"),
  );
  byId("remarks").replaceChildren(...[...result.caveats, ...result.notes].map((text) => element("li", text)));
  byId("columns").replaceChildren(...result.variables.map((name) => element("th", name)));
  byId("rows").replaceChildren(...result.rows.map((cells) => tableRow(question, cells)));
  byId("result").hidden = !result.count;
}

function tableRow(question, cells) {
  const row = Object.assign(element("tr"), { tabIndex: 0 });
  row.append(...(cells.length ? cells.map(tableCell) : [element("td", "true")]));
  row.addEventListener("click", () => explain(question, cells, row));
  row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  return row;
}

function tableCell(cell) {
  const box = element("td", cell?.text ?? "");
  if (typeof cell?.term === "string") box.title = cell.term;
  if (cell?.label && cell.label !== cell.text) box.append(" ", element("span", cell.label, "label"));
  return box;
}

async function explain(question, cells, row) {
  select(byId("rows"), row);
  byId("why").hidden = false;
  byId("explanation").textContent = "Working it out…";
  const outcome = await ask("explain", { ...question, row: cells.map((cell) => cell?.term ?? null) });
  if (outcome) byId("explanation").textContent = outcome.value?.explanation ?? outcome.error;
}

// Completion

// The name that the cursor is at the end of: a label whose quote is still open, or a word.
function nameBeingTyped() {
  const before = editor.value.slice(0, editor.selectionStart);
  const line = before.slice(before.lastIndexOf("\n") + 1);
  const open = line.replace(/'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|<[^\s>]*>/g, " ").match(/['"].*/)?.[0];
  if (open?.startsWith('"')) return null;
  const typed = open ?? line.match(/[?$<]?[\p{L}\p{N}\p{M}_:-]*$/u)[0];
  const text = open ? typed.slice(1) : typed;
  if (/^[?$<]/.test(typed) || !/[\p{L}\p{N}]/u.test(text) || text.length < 2) return null;
  return { text, start: before.length - typed.length, end: before.length };
}

async function suggest() {
  const typed = nameBeingTyped();
  const outcome = typed && (await ask("complete", { text: typed.text }));
  if (!outcome?.value?.length) return;
  suggestions.replaceChildren(...outcome.value.map((found) => suggestionItem(typed, found)));
  select(suggestions, suggestions.firstChild);
  suggestions.hidden = false;
}

function suggestionItem(typed, { name, detail, kind }) {
  const item = Object.assign(element("li"), { role: "option" });
  item.append(element("span", name), element("span", detail, "label"), element("span", kind, "kind"));
  item.addEventListener("mousedown", (event) => event.preventDefault()); // The editor keeps the focus.
  item.addEventListener("click", () => {
    editor.setRangeText(name, typed.start, typed.end, "end");
    closeSuggestions();
  });
  return item;
}

let pause;
function closeSuggestions() {
  clearTimeout(pause);
  latest.complete = null;
  suggestions.hidden = true;
}

// Returns whether the open list of suggestions has a use for the key.
function steerSuggestions(key) {
  const chosen = suggestions.querySelector('[aria-selected="true"]');
  if (key === "ArrowDown") select(suggestions, chosen.nextSibling ?? suggestions.firstChild);
  else if (key === "ArrowUp") select(suggestions, chosen.previousSibling ?? suggestions.lastChild);
  else if (key === "Tab") chosen.click();
  else closeSuggestions();
  return ["ArrowDown", "ArrowUp", "Tab", "Escape"].includes(key);
}

editor.addEventListener("input", () => {
  closeSuggestions();
  pause = setTimeout(suggest, PAUSE_BEFORE_SUGGESTING_MS);
});
editor.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    run();
  } else if (!suggestions.hidden && steerSuggestions(event.key)) event.preventDefault();
});
editor.addEventListener("blur", closeSuggestions);
editor.addEventListener("mousedown", closeSuggestions);
byId("form").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});
