// The editor: a plain text area, so that undo and every keyboard work, over a coloured and numbered copy of its text.

import { $, element, rove } from "./dom.js";
import { showNotes } from "./notes.js";
import { announce, on, state, update } from "./state.js";

const LETTERS = {
  α: "alpha", β: "beta", γ: "gamma", δ: "delta", ε: "epsilon", ζ: "zeta", η: "eta", θ: "theta", κ: "kappa",
  λ: "lambda", μ: "mu", ν: "nu", ξ: "xi", π: "pi", ρ: "rho", σ: "sigma", τ: "tau", φ: "phi", χ: "chi", ψ: "psi",
  ω: "omega", Λ: "Lambda", Π: "Pi", Ω: "Omega",
};
const TOKENS = new RegExp(
  [
    "(?<comment>#.*)",
    "(?<keyword>^\\s*(?:claim|scenario|assume|title|time|parameters|infected|new infections|disease)\\b)",
    "(?<derivative>^\\s*(?:d[\\p{L}\\w]+\\s*/\\s*dt|[\\p{L}\\w]+['′])|->|→)",
    "(?<numeral>(?<![\\p{L}\\w]|\\p{Lu}{3}-)\\d+(?:\\.\\d+)?(?:[eE][-+−]?\\d+)?)",
  ].join("|"),
  "gu",
);
const SEVERITIES = ["note", "warning", "error"];
const LONGEST_COLOURED = 2000; // characters in a line

const area = $("#text");
const lines = $("#lines");
let placed = [];
const verdicts = new Map(); // of the claims, by line

function line(text, diagnostics) {
  const severity = SEVERITIES.findLast((own) => diagnostics.some((found) => found.severity === own)) ?? "";
  if (text.length > LONGEST_COLOURED) return element("div", { className: severity }, text);
  const classes = Array(text.length).fill("");
  for (const match of text.matchAll(TOKENS)) {
    classes.fill(Object.keys(match.groups).find((name) => match.groups[name]), match.index, match.index + match[0].length);
  }
  for (const found of diagnostics) classes.fill(`marked ${found.severity}`, ...extent(text, found));
  const node = element("div", { className: severity });
  for (let start = 0, end = 1; start < text.length; end++) {
    if (classes[end] === classes[start]) continue;
    node.append(element("span", { className: classes[start] }, text.slice(start, end)));
    start = end;
  }
  return node;
}

/** The server counts characters, and a string here counts some of them twice. */
function extent(text, { column = 1, length = 0 }) {
  const characters = [...text];
  return [column - 1, column - 1 + length].map((count) => characters.slice(0, count).join("").length);
}

function paint() {
  const texts = area.value.split("\n");
  const old = [...lines.children];
  texts.forEach((text, index) => {
    const own = placed.filter((found) => found.line === index + 1 && found.text === text);
    const verdict = verdicts.get(index + 1);
    const key = [text, verdict, ...own.map((found) => `${found.code} ${found.column}`)].join("\n");
    if (old[index]?.key === key) return;
    const node = Object.assign(line(text, own), { key });
    if (verdict) node.classList.add(verdict);
    old[index] ? old[index].replaceWith(node) : lines.append(node);
  });
  old.slice(texts.length).forEach((node) => node.remove());
}

export function showProblems(diagnostics) {
  verdicts.clear();
  const texts = area.value.split("\n");
  placed = diagnostics.filter((found) => found.line && !found.file).map((found) => ({ ...found, text: texts[found.line - 1] }));
  const worstFirst = [...diagnostics].sort((a, b) => SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity));
  showNotes($("#problems"), worstFirst, goTo);
  $("#problem-count").textContent = diagnostics.filter((found) => found.severity !== "note").length || "";
  area.ariaInvalid = String(worstFirst[0]?.severity === "error");
  paint();
}

/** Until the text changes. */
export function markClaim({ line: number, verdict }) {
  if (verdicts.get(number) !== "fails") verdicts.set(number, verdict);
  paint();
}

export function goTo(place) {
  const texts = area.value.split("\n");
  const start = texts.slice(0, place.line - 1).reduce((sum, text) => sum + text.length + 1, 0);
  announce("pane", "source");
  area.focus({ preventScroll: true });
  area.setSelectionRange(...extent(texts[place.line - 1] ?? "", place).map((offset) => start + offset));
  lines.children[place.line - 1]?.scrollIntoView({ block: "center" });
}

function insert(letter) {
  area.focus();
  // The only way to type that keeps the browser's undo history.
  if (document.execCommand("insertText", false, letter)) return;
  area.setRangeText(letter, area.selectionStart, area.selectionEnd, "end");
  area.dispatchEvent(new Event("input"));
}

function showText() {
  area.value = state.text;
  $("#editor").scrollTop = 0;
  showProblems([]);
}

export function startEditor() {
  const buttons = Object.entries(LETTERS).map(([letter, name]) =>
    element("button", { title: name, ariaLabel: name, onclick: () => insert(letter) }, letter),
  );
  $("#letters").append(...buttons);
  rove(buttons);
  area.addEventListener("beforeinput", () => {
    // What replaces the whole of an opened file need not be in its format.
    if (area.selectionEnd - area.selectionStart === area.value.length && area.value) update({ format: null, system: null });
  });
  area.addEventListener("input", (event) => {
    update({ text: area.value });
    verdicts.clear();
    paint();
    announce(event.inputType === "insertFromPaste" ? "changed" : "typed");
  });
  on("replaced", showText);
  showText();
}
