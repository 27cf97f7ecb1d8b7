// What `validate` has found, for a server that skips conflicts.

import { byId, counted, element } from "./dom.js";

export function showProblems({ value, error }) {
  byId("problems").hidden = false;
  byId("problems").className = value?.ok ? "" : "dirty";
  byId("download-problems").hidden = !value?.groups.length;
  byId("problems-summary").textContent = `Validation: ${value?.summary ?? error}`;
  if (!value) return;
  byId("problem-groups").replaceChildren(
    element("p", "hint", "Queries are answered without the assertions of any contradiction."),
    ...value.caveats.map((caveat) => element("p", "caveat", caveat)),
    ...value.groups.map(group),
    value.moreGroups ? element("p", "hint", `And ${counted(value.moreGroups, "more group")}.`) : "",
  );
}

function group({ heading, reason, examples, count }) {
  const item = ({ text, sources }) =>
    element("div", "", element("code", "", text), " ", element("span", "hint", sources.join("; ")));
  const more = count > examples.length && element("li", "hint", `and ${(count - examples.length).toLocaleString("en")} more`);
  return element(
    "section",
    "",
    element("h2", "", heading),
    element("ul", "", ...examples.map((items) => element("li", "", ...items.map(item))), more),
    reason.length && element("p", "", element("span", "hint", "because "), element("code", "", reason.join("; "))),
  );
}
