// Errors, warnings and passing messages.

import { $, element } from "./dom.js";
import { word } from "./words.js";

/** With `onPlace`, a diagnostic that has a line leads there. */
export function showNotes(list, diagnostics, onPlace) {
  list.replaceChildren(...diagnostics.map((found) => note(found, onPlace)));
}

function note(found, onPlace) {
  const place = found.line && word("line", { line: found.line });
  const leads = place && onPlace && !found.file;
  const onclick = () => onPlace(found);
  return element(
    "li",
    { className: found.severity },
    element("strong", {}, word(found.severity)),
    leads ? element("button", { className: "place", onclick }, place) : place && element("span", { className: "place" }, place),
    element("span", { className: "message" }, found.message),
    found.code && element("span", { className: "code" }, found.code),
    found.remedy && element("span", { className: "remedy" }, found.remedy),
  );
}

/** Shown for `seconds`, or until removed. `action` is a label and what pressing it does. */
export function toast(text, { kind = "", action = [word("close"), () => {}], seconds = 0 } = {}) {
  const [label, act] = action;
  const onclick = () => (node.remove(), act());
  const node = element("div", { className: `toast ${kind}` }, element("span", {}, text), element("button", { onclick }, label));
  $("#toasts").append(node);
  if (seconds) setTimeout(() => node.remove(), seconds * 1000);
  return node;
}

export function toastNotes(diagnostics) {
  for (const { message, remedy, severity } of diagnostics.slice(0, 3)) {
    toast(`${message} ${remedy ?? ""}`, { kind: severity, seconds: 30 });
  }
}
