// The query editor: CodeMirror, with colours and with suggestions from the server.

import * as cm from "./codemirror.js";
import { byId, element } from "./dom.js";
import { ask } from "./requests.js";
import { nameAt, prefixes, tokens } from "./syntax.js";

const colours = cm.EditorView.decorations.compute(["doc"], ({ doc }) =>
  cm.Decoration.set(
    tokens(doc.toString())
      .filter(({ kind }) => kind !== "name")
      .map(({ kind, from, to }) => cm.Decoration.mark({ class: `syntax-${kind}` }).range(from, to)),
  ),
);

async function suggestions({ state, pos, explicit }) {
  const query = state.doc.toString();
  const typed = nameAt(query, pos, explicit);
  const outcome = typed && (await ask("complete", { text: typed.text, prefixes: prefixes(query) }));
  if (!outcome?.value) return null;
  const options = outcome.value.map(({ name, detail, kind }) => ({ label: name, detail, kind }));
  return { from: typed.from, to: typed.to, options, filter: false };
}

// After a name that is typed out in full, the key keeps its usual meaning.
function accept(view) {
  const { doc, selection } = view.state;
  const typed = nameAt(doc.toString(), selection.main.head, true);
  const isWhole = typed && doc.sliceString(typed.from, typed.to) === cm.selectedCompletion(view.state)?.label;
  if (isWhole) cm.closeCompletion(view);
  return !isWhole && cm.acceptCompletion(view);
}

export class Editor {
  #view;

  // `onEdit` is called when the user changes the text, and `onRun` on Ctrl+Enter.
  constructor({ onEdit, onRun }) {
    const keys = [
      ...["Ctrl-Enter", "Meta-Enter"].map((key) => ({ key, run: () => (onRun(), true) })),
      ...["Enter", "Tab"].map((key) => ({ key, run: accept })),
    ];
    this.#view = new cm.EditorView({
      parent: byId("editor"),
      extensions: [
        cm.Prec.highest(cm.keymap.of(keys)),
        cm.autocompletion({
          override: [suggestions],
          icons: false,
          interactionDelay: 0,
          addToOptions: [{ render: ({ kind }) => element("span", "kind", kind), position: 90 }],
        }),
        cm.tooltips({ parent: byId("suggestions") }),
        cm.keymap.of([...cm.defaultKeymap, ...cm.historyKeymap]),
        cm.history(),
        cm.lineNumbers(),
        cm.bracketMatching(),
        colours,
        cm.EditorView.lineWrapping,
        cm.EditorView.cspNonce.of(byId("script").nonce),
        cm.EditorView.contentAttributes.of({ id: "query", "aria-label": "Query", "aria-describedby": "keys" }),
        cm.EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((each) => each.docChanged && !each.isUserEvent("replace"))) onEdit();
        }),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  // Ctrl+Z brings the text before it back.
  set text(text) {
    if (text === this.text) return;
    const insert = this.#view.state.toText(text);
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert },
      selection: { anchor: insert.length },
      annotations: cm.isolateHistory.of("full"),
      userEvent: "replace",
    });
  }

  focus() {
    this.#view.focus();
  }

  closeSuggestions() {
    cm.closeCompletion(this.#view);
  }
}
