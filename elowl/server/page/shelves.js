// What the page offers around the editor: the sources, the examples and the recent queries.

import { byId, counted, element } from "./dom.js";

const SHELVES = ["examples", "recent"];
const MOST_FILES = 4;

// Opens the shelf of this name, and closes the other. With null it closes both.
export function openShelf(name) {
  for (const shelf of SHELVES) {
    byId(shelf).hidden = shelf !== name;
    byId(`show-${shelf}`).ariaExpanded = shelf === name;
  }
}

for (const shelf of SHELVES) {
  byId(`show-${shelf}`).addEventListener("click", () => openShelf(byId(shelf).hidden ? shelf : null));
}

export function fillShelf(name, questions, onChoose) {
  const items = questions.map(({ title, query, wanted }) => {
    const caption = title ?? (wanted !== "answers" && `${wanted} of`);
    const button = element("button", "", caption && element("span", "hint", caption), element("code", "", query));
    button.addEventListener("click", () => onChoose({ query, wanted }));
    return element("li", "", button);
  });
  byId(name).querySelector("ul").replaceChildren(...(items.length ? items : [element("li", "hint", "None yet.")]));
}

export function showSources({ files, classes, properties, individuals, moreIndividuals }) {
  const names = files.map(({ name, bytes }) => (bytes === null ? name : `${name} (${size(bytes)})`));
  const rest = names.length > MOST_FILES ? ` and ${counted(names.length - MOST_FILES, "more file")}` : "";
  const list = element("span", "files", names.slice(0, MOST_FILES).join(", ") + rest);
  list.title = names.join("\n");
  const numbers = [
    counted(classes, "class", "classes"),
    counted(properties, "property", "properties"),
    (moreIndividuals ? "at least " : "") + counted(individuals, "individual"),
  ];
  byId("sources").replaceChildren(list, " ", element("span", "hint", numbers.join(", ")));
  if (files.length) document.title = `${files[0].name} – elowl`;
}

function size(bytes) {
  const power = Math.min(Math.floor(Math.log10(bytes || 1) / 3), 3);
  return `${Number((bytes / 1000 ** power).toPrecision(power ? 2 : 3))} ${["bytes", "kB", "MB", "GB"][power]}`;
}
