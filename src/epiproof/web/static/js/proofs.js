// Theorems and claims, listed as they are settled.

import { reasons, stream } from "./api.js";
import { $, $$, element, setHtml } from "./dom.js";
import { goTo, markClaim } from "./editor.js";
import { showNotes } from "./notes.js";
import { on, state } from "./state.js";
import { word } from "./words.js";

const VERDICTS = ["holds", "fails", "undecided"];
let start = () => {}; // begins the theorems or the claims of the current model, once

function entry(verdict, label, head, html, ...more) {
  const summary = element("summary", {}, element("span", { className: "badge" }, word(label)), head);
  const body = element("div", { className: "reason" }, setHtml(element("div"), html), ...more);
  return element("details", { className: `card ${verdict}` }, summary, body);
}

function theoremEntry({ theorem, html }) {
  const label = { holds: "proved", fails: "false", undecided: "undecided" }[theorem.verdict];
  const node = entry(theorem.verdict, label, setHtml(element("div"), html.statement), html.reason);
  node.dataset.theorem = theorem.id;
  return node;
}

function claimEntry({ claim, html }) {
  const onclick = () => goTo({ line: claim.line, length: Infinity });
  const place = claim.line && element("button", { className: "quiet", onclick }, word("line", { line: claim.line }));
  const node = entry(claim.verdict, claim.verdict, element("code", {}, claim.scenario ? `${claim.scenario}: ${claim.claim}` : claim.claim), html.reason, place);
  node.open = claim.verdict === "fails";
  return node;
}

function showCounts(name, isRunning) {
  const counts = VERDICTS.map((verdict) => [verdict, $$(`#${name} details.${verdict}`).length]).filter(([, count]) => count);
  const badges = counts.map(([verdict, count]) => element("span", { className: `count ${verdict}`, title: word(verdict) }, count));
  $(`#tab-${name} .counts`).replaceChildren(...badges);
  $(`#tab-${name}`).classList.toggle("running", isRunning);
  $(`#${name} .progress`).hidden = !isRunning;
}

function clear(name, isRunning = false) {
  $(`#${name} .verdicts`).replaceChildren();
  $(`#${name} .progress`).textContent = word("waiting");
  showNotes($(`#${name} .notes`), []);
  showCounts(name, isRunning);
}

async function settle(name, model, signal) {
  try {
    for await (const part of stream(name, { model }, signal)) {
      if (part.progress) $(`#${name} .progress`).textContent = part.progress;
      else $(`#${name} .verdicts`).append(part.theorem ? theoremEntry(part) : claimEntry(part));
      if (part.claim) markClaim(part.claim);
      showCounts(name, true);
    }
  } catch (error) {
    if (signal.aborted) return;
    showNotes($(`#${name} .notes`), reasons(error), goTo);
  }
  showCounts(name, false);
}

/** One after the other, except that the one being looked at does not wait. */
async function prove({ model, reading, signal }) {
  const names = reading.claims ? ["theorems", "claims"] : ["theorems"];
  const running = {};
  start = (name) => names.includes(name) && !signal.aborted && (running[name] ??= settle(name, model, signal));
  $("#claim-example").hidden = reading.claims > 0;
  names.forEach((name) => clear(name, true));
  // A verdict is about one text, and must not stand beside another.
  signal.addEventListener("abort", () => names.forEach((name) => clear(name)));
  for (const name of [state.tab, ...names]) if (!signal.aborted) await start(name);
}

export function startProofs() {
  on("analysed", prove);
  on("tab", () => start(state.tab));
}
