// The sliders, and the trajectory that follows them.

import { ask, reasons } from "./api.js";
import { showCharts } from "./charts.js";
import { $, $$, element, rounded, setHtml } from "./dom.js";
import { showNotes } from "./notes.js";
import { showAnswer } from "./overview.js";
import { current, quantities } from "./session.js";
import { announce, movedValues, on, state, update } from "./state.js";

const STEPS = 200;
let asking = null; // the signal of the model that is being asked about
let isBehind = false;

/** One question at a time, and then the newest values: cancelling each would never show an answer. */
async function explore() {
  document.body.classList.toggle("moved", Object.keys(state.moved).length > 0);
  const { model, signal, isFresh } = current;
  isBehind = asking === signal;
  if (isBehind || !isFresh) return;
  asking = signal;
  const slow = setTimeout(() => $("#overview").classList.add("behind"), 400);
  try {
    const answer = await ask("explore", { model, moved: movedValues() }, signal);
    showAnswer(answer);
    showCharts(answer.trajectory);
    showNotes($("#explorer-notes"), answer.diagnostics);
  } catch (error) {
    const diagnostics = reasons(error);
    if (diagnostics.length) showFailure(diagnostics);
  }
  clearTimeout(slow);
  $("#overview").classList.remove("behind");
  if (asking !== signal) return;
  asking = null;
  if (isBehind) explore();
}

/** The numbers of other values must not stay beside these. */
function showFailure(diagnostics) {
  showAnswer({ r0: null, html: {} });
  showCharts(null);
  showNotes($("#explorer-notes"), diagnostics);
}

function move({ name, value: from }, value) {
  const { [name]: _, ...others } = state.moved;
  update({ moved: value === from ? others : { ...others, [name]: { value, from } } });
  announce("moved");
}

/** The round step nearest to a part of the range, so that a slider gives numbers that one could have typed. */
function stepOf(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / STEPS));
  return Number((power * [5, 2, 1].find((factor) => factor * power * 0.999 <= (high - low) / STEPS)).toPrecision(1));
}

function slider(quantity, [low, high]) {
  const range = element("input", { type: "range", ariaLabel: quantity.name });
  const number = element("input", { inputMode: "decimal", ariaLabel: `${quantity.name} =`, autocomplete: "off" });
  const row = element("div", { className: "slider", title: quantity.description }, setHtml(element("span"), quantity.html), range, number);
  const value = () => state.moved[quantity.name]?.value ?? quantity.value;
  row.show = () => {
    [low, high] = [Math.min(low, value()), Math.max(high, value())];
    const step = stepOf(low, high > low ? high : low + 1);
    // The ends of a range are mostly excluded from it.
    const [first, last] = [Math.floor(low / step + 1e-9) + (value() > low), Math.ceil(high / step - 1e-9) - (value() < high)];
    Object.assign(range, { min: rounded(first * step, 12), max: rounded(last * step, 12), step, value: value() });
    showValue();
  };
  const showValue = () => {
    number.value = range.ariaValueText = rounded(value());
    number.ariaInvalid = "false";
    row.classList.toggle("changed", quantity.name in state.moved);
  };
  range.oninput = () => (move(quantity, range.valueAsNumber), showValue());
  number.onchange = () => {
    const [above, below = 1, ...rest] = number.value.replaceAll(",", ".").replaceAll("−", "-").split("/").map(parseStrictly);
    number.ariaInvalid = String(rest.length > 0 || !Number.isFinite(above / below));
    if (number.ariaInvalid === "false") move(quantity, above / below), row.show();
  };
  row.show();
  return row;
}

const parseStrictly = (text) => (text.trim() ? Number(text) : NaN);

function showSliders({ reading, analysis }) {
  const all = quantities(reading);
  const isComplete = !reading.parameters.some((quantity) => quantity.missing);
  const main = analysis.bifurcation?.parameter;
  const total = all.reduce((sum, own) => sum + (own.isStart ? Math.abs(own.value) : 0), 0);
  const rangeOf = ({ name, value }) => analysis.ranges[name] ?? [Math.min(0, value), 3 * Math.abs(value) || total || 1];
  const valued = all.filter(({ value }) => value !== null).sort((a, b) => (b.name === main) - (a.name === main));
  $("#sliders").replaceChildren(...valued.map((quantity) => slider(quantity, rangeOf(quantity))));
  $("#explorer").hidden = !isComplete;
  if (isComplete) return explore();
  // Without sliders to show them, moved values would change the downloads unseen.
  update({ moved: {} });
  document.body.classList.remove("moved");
  showAnswer(analysis);
}

export function setSliders(moved) {
  update({ moved });
  $$("#sliders .slider").forEach((row) => row.show());
  announce("moved");
}

export function startExplorer() {
  on("analysed", showSliders);
  on("moved", explore);
  on("cleared", () => (($("#explorer").hidden = true), showCharts(null)));
  $("#reset").onclick = () => setSliders({});
}
