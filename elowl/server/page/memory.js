// Keeps questions, each a {query, wanted}: the current one in the address, and recent ones in the browser.

const MODES = ["answers", "subclasses", "superclasses"];
const RECENT_KEY = "elowl.recent";
const MOST_RECENT = 30;
// Browsers ignore a page that changes its address too often.
const PAUSE_BETWEEN_DRAFTS_MS = 150;

export const same = (one, other) => one?.query === other?.query && one?.wanted === other?.wanted;

// The question in the address. `isDraft` says that it was typed here and not yet run.
export function addressed() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const wanted = MODES.find((mode) => mode === fields.get("mode")) ?? MODES[0];
  return { question: { query: fields.get("query") ?? "", wanted }, isDraft: history.state?.isDraft === true };
}

let pause = null;
let waiting = null;

// Each question that is run gets an entry in the browser's history, and the edits after it share one.
export function address(question, { isDraft = false, replace = false } = {}) {
  waiting = null;
  const now = addressed();
  const method = replace || now.isDraft || same(now.question, question) ? "replaceState" : "pushState";
  history[method]({ isDraft }, "", `#${new URLSearchParams({ query: question.query, mode: question.wanted })}`);
}

export function addressDraft(question) {
  if (pause !== null) return void (waiting = question);
  address(question, { isDraft: true });
  pause = setTimeout(() => {
    pause = null;
    if (waiting) addressDraft(waiting);
  }, PAUSE_BETWEEN_DRAFTS_MS);
}

addEventListener("popstate", () => (waiting = null));

// A browser may refuse storage, and the page works without.
export function recent() {
  try {
    return JSON.parse(localStorage.getItem(RECENT_KEY)) ?? [];
  } catch {
    return [];
  }
}

function keep(questions) {
  try {
    localStorage.setItem(RECENT_KEY, JSON.stringify(questions.slice(0, MOST_RECENT)));
  } catch {}
}

export const remember = (question) => keep([question, ...recent().filter((other) => !same(other, question))]);
export const forget = () => keep([]);
