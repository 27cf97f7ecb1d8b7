// The page of `elowl serve`: what its controls do. It only ever reads, so no link to it can run an update.

import { byId } from "./dom.js";
import { Editor } from "./editor.js";
import { address, addressDraft, addressed, forget, recent, remember } from "./memory.js";
import { showProblems } from "./problems.js";
import { Line, ask } from "./requests.js";
import { fillShelf, openShelf, showSources } from "./shelves.js";
import { clearResult, showError, showResult } from "./table.js";
import { closeWhy, isExplained, showWhy } from "./why.js";

const editor = new Editor({ onEdit: () => addressDraft(asked()), onRun: run });
const line = new Line((kind) => {
  if (!kind && document.activeElement === byId("stop")) byId("run").focus();
  byId("stop").disabled = !kind;
  byId("status").ariaBusy = kind === "query";
});
let shown = null; // The question whose result is on the page.

const asked = () => ({ query: editor.text, wanted: byId("wanted").value });

function put({ query, wanted }) {
  editor.text = query;
  byId("wanted").value = wanted;
}

function clear(status) {
  line.stop({ replaced: true });
  closeWhy();
  clearResult(status);
}

async function run() {
  const question = asked();
  editor.closeSuggestions();
  if (line.isAsking("query", question)) return;
  if (!question.query.trim()) return clear(), editor.focus();
  clear("Running…");
  openShelf(null);
  address(question);
  const { value, error, replaced } = await line.ask("query", question);
  if (replaced) return;
  // The server answers what it makes sense to ask of the query, and the menu follows.
  shown = { ...question, wanted: value?.wanted ?? question.wanted };
  byId("wanted").value = shown.wanted;
  if (!addressed().isDraft) address(shown, { replace: true });
  remember(shown);
  if (value) return showResult(value, explain);
  clearResult(error ? "" : "Stopped.");
  if (error) showError(error);
}

function choose(question) {
  put(question);
  run();
}

function explain(row, cells) {
  const request = { ...shown, row: cells.map((cell) => cell?.term ?? null) };
  if (!(isExplained(row) && line.isAsking("explain", request))) showWhy(row, line.ask("explain", request));
}

function stopExplaining() {
  if (byId("why").hidden) return;
  line.stop();
  closeWhy();
}

// The file's name says if a result may be incomplete.
async function download(kind, request, name) {
  if (line.isAsking(kind, request) || byId("status").ariaBusy === "true") return;
  const { value, error } = await line.ask(kind, request, async (response) => ({
    href: URL.createObjectURL(await response.blob()),
    download: response.headers.get("Elowl-Complete") === "false" ? `${name}-may-be-incomplete.csv` : `${name}.csv`,
  }));
  if (error) showError(error);
  if (!value) return;
  Object.assign(document.createElement("a"), value).click();
  URL.revokeObjectURL(value.href);
}

function followAddress() {
  const { question, isDraft } = addressed();
  put(question);
  if (question.query && !isDraft) return run();
  clear();
  openShelf(question.query ? null : "examples");
}

async function describeSources() {
  const { value, error } = await ask("overview", {});
  if (error) return byId("sources").replaceChildren(error);
  showSources(value);
  fillShelf("examples", value.examples, choose);
  if (value.skipsConflicts) showProblems(await ask("problems", {}));
}

const showRecent = () => fillShelf("recent", recent(), choose);

byId("run").addEventListener("click", ({ detail }) => detail < 2 && run()); // A double click runs it once.
byId("stop").addEventListener("click", () => line.stop());
byId("wanted").addEventListener("change", run);
byId("to-subclasses").addEventListener("click", () => choose({ ...shown, wanted: "subclasses" }));
byId("download").addEventListener("click", () => download("download", shown, "result"));
byId("download-problems").addEventListener("click", () => download("problems.csv", {}, "problems"));
byId("close-why").addEventListener("click", stopExplaining);
byId("show-recent").addEventListener("click", showRecent);
byId("forget").addEventListener("click", () => (forget(), showRecent()));
addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && stopExplaining());
addEventListener("popstate", followAddress);

followAddress();
describeSources();
editor.focus();
