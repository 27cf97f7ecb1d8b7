// Splits a query into tokens, for its colours and to tell where a name is being typed.

const KEYWORDS = new Set(
  `a and or not that some only value min max exactly self inverse true false prefix base select distinct reduced
  as ask construct describe from named where graph optional union minus filter exists in bind values undef group
  by having order asc desc limit offset insert delete data`.split(/\s+/),
);
const LETTER = String.raw`\p{L}\p{N}\p{M}_`;
const KINDS = {
  comment: "#.*",
  string: String.raw`"""[^]*?(?:"""|$)|'''[^]*?(?:'''|$)|"(?:[^"\\\n]|\\.)*"?`,
  label: String.raw`'(?:[^'\\\n]|\\.)*'?`,
  iri: String.raw`<(?:[^<>"{}|^\s]*>|\w+:[^<>"{}|^\s]*)`,
  variable: `[?$][${LETTER}]+`,
  language: String.raw`@[\w-]+`,
  arrow: ":-|<-",
  number: String.raw`\d+(?:\.\d+)?(?:[eE][-+]?\d+)?(?![${LETTER}])`,
  name: String.raw`[${LETTER}:](?:\.*[${LETTER}:-])*`,
};
const TOKEN = new RegExp(Object.entries(KINDS).map(([kind, pattern]) => `(?<${kind}>${pattern})`).join("|"), "gu");

export function tokens(query) {
  return Array.from(query.matchAll(TOKEN), ({ 0: text, index, groups }) => {
    let kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    if (kind === "name" && KEYWORDS.has(text.toLowerCase())) kind = "keyword";
    return { kind, text, from: index, to: index + text.length };
  });
}

// The IRI of each prefix that the query declares.
export function prefixes(query) {
  const found = query.matchAll(/prefix:?\s+([^\s:]*):\s*<([^<>\s]*)>/gi);
  return Object.fromEntries(Array.from(found, ([, prefix, iri]) => [prefix, iri]));
}

// The name that ends at the cursor, as {text, from, to}, or null. A suggestion replaces `from` to `to`.
// Unless suggestions were `requested`, a keyword or a number is no name, and nor is a single letter.
export function nameAt(query, cursor, requested) {
  const [token, previous] = tokens(query.slice(0, cursor)).reverse();
  if (token?.to !== cursor || /^prefix:?$/i.test(previous?.text)) return null;
  const isOpenLabel = token.kind === "label" && !/^'(?:[^'\\]|\\.)*'$/.test(token.text);
  const isWord = token.kind === "name" || (requested && ["keyword", "number"].includes(token.kind));
  const text = isOpenLabel ? token.text.slice(1) : token.text;
  if (!(isOpenLabel || isWord) || text.length < (requested ? 1 : 2)) return null;
  return { text, from: token.from, to: cursor + (isOpenLabel ? restOfLabel(query.slice(cursor)) : 0) };
}

// How far the label's closing quote is. If the quotes that follow on the line pair up, it has none.
function restOfLabel(after) {
  const line = after.split("\n", 1)[0].replace(/\\./g, "  ").replace(/"[^"]*"/g, (text) => " ".repeat(text.length));
  return line.split("'").length % 2 === 0 ? line.indexOf("'") + 1 : 0;
}
