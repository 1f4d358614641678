// The first tab, but for its sliders: R0, the equations as read, the equilibria, the diagram and missing values.

import { ask, reasons } from "./api.js";
import { $, $$, element, fillCard, rounded, setHtml, setOptions } from "./dom.js";
import { showNotes } from "./notes.js";
import { announce, on, state, update } from "./state.js";
import { word } from "./words.js";

const LARGEST_DIAGRAM = 30; // compartments
const WITHOUT_DISEASE = ["disease-free", "extinct"];

/** As many digits as tell it from 1. */
function shortR0(value) {
  const digits = [4, 6, 9, 12, 15].find((count) => Number(value.toPrecision(count)) !== 1) ?? 1;
  return rounded(value, digits);
}

/** From an analysis, or from the answer to a slider. */
export function showAnswer({ r0, equilibria = [], html }) {
  const value = r0?.value ?? null;
  const side = value === null ? "" : Math.abs(value - 1) < 1e-12 ? "at" : value > 1 ? "above" : "below";
  // Below 1 is no good news where the disease can stay all the same.
  const persists = equilibria.some(({ name, stability }) => stability === "stable" && !WITHOUT_DISEASE.includes(name));
  $("#answer").hidden = false;
  $("#overview").dataset.side = side === "below" && persists ? "at" : side;
  $("#r0-again").textContent = side && `R₀ = ${shortR0(value)}`;
  $("#r0").value = side ? shortR0(value) : "";
  $("#side").textContent = side && word(side);
  setHtml($("#verdict"), html.verdict);
  fillCard($("#equilibria"), html.equilibria);
}

function showReading(reading) {
  $("#title").textContent = reading.title;
  document.title = `${reading.title} · epiproof`;
  setHtml($("#equations"), reading.html);
  setOptions($("#scenario"), [["", word("base")], ...reading.scenarios.map((name) => [name, name])], state.scenario);
  $("#scenario-choice").hidden = !reading.scenarios.length;
}

async function showAnalysis({ model, analysis, signal }) {
  if (!Object.keys(state.moved).length) showAnswer(analysis);
  setHtml($("#formula"), analysis.html.formula);
  setHtml($("#summary"), analysis.html.working);
  if (analysis.states.length > LARGEST_DIAGRAM) return fillCard($("#diagram"), null);
  try {
    fillCard($("#diagram"), (await ask("plot", { model, kind: "diagram" }, signal)).html);
  } catch (error) {
    if (reasons(error).length) fillCard($("#diagram"), null);
  }
}

function showMissing({ missing, problems }) {
  const form = $("#missing");
  const names = missing.map(({ name }) => name).join("\n");
  form.hidden = !missing.length;
  if (form.dataset.names !== names) $(".fields", form).replaceChildren(...missing.map(field));
  form.dataset.names = names;
  for (const input of $$("input:not(:focus)", form)) input.value = state.filled[input.name] ?? "";
  showNotes($(".notes", form), problems);
}

function field({ name, html, description }) {
  const input = element("input", { name, ariaLabel: name, autocomplete: "off", spellcheck: false });
  return element("label", { title: description }, setHtml(element("span"), `${html} =`), input);
}

function fill() {
  const entries = $$("#missing input").map((input) => [input.name, input.value.trim()]);
  update({ filled: Object.fromEntries(entries.filter(([, value]) => value)) });
  announce("typed");
}

function clear() {
  document.title = "epiproof";
  for (const id of ["verdict", "equilibria", "diagram"]) fillCard($(`#${id}`), null);
  setHtml($("#summary"), null);
  showMissing({ missing: [], problems: [] });
}

export function startOverview() {
  on("missing", showMissing);
  on("read", showReading);
  on("analysed", showAnalysis);
  on("cleared", clear);
  $("#missing").oninput = fill;
  $("#missing").onsubmit = (event) => event.preventDefault();
  $("#scenario").onchange = (event) => {
    update({ scenario: event.target.value || null, moved: {} });
    announce("changed");
  };
}
