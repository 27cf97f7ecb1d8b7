// Bundles the parts of CodeMirror that the page uses, and gathers the licences of all that went in.
import { readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const PARTS = `
export { acceptCompletion, autocompletion, closeCompletion, selectedCompletion } from "@codemirror/autocomplete";
export { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
export { bracketMatching } from "@codemirror/language";
export { EditorState, Prec } from "@codemirror/state";
export { Decoration, EditorView, keymap, lineNumbers, tooltips } from "@codemirror/view";
`;

const { metafile } = await build({
  stdin: { contents: PARTS, resolveDir: "." },
  bundle: true,
  minify: true,
  format: "esm",
  lineLimit: 500,
  metafile: true,
  banner: { js: "// CodeMirror, bundled by ../codemirror/build.js. Its licences are in codemirror-licences.txt." },
  outfile: "../page/codemirror.js",
});

const folders = Object.keys(metafile.inputs).flatMap((file) => file.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
const licences = [...new Set(folders)].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return `== ${name} ${version} ==\n\n${readFileSync(`${folder}/LICENSE`, "utf8").trim()}\n`;
});
writeFileSync("../page/codemirror-licences.txt", licences.join("\n"));
