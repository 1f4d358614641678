// The reports' figures, drawn when they are looked at.

import { ask, latest, reasons } from "./api.js";
import { $, $$, fillCard, setOptions } from "./dom.js";
import { fileButtons } from "./downloads.js";
import { showNotes } from "./notes.js";
import { current } from "./session.js";
import { on, state, update, withSliders } from "./state.js";
import { word } from "./words.js";

// How many parameters each kind varies.
const KINDS = { series: 0, scenarios: 0, vary: 1, phase: 0, bifurcation: 1, sensitivity: 0, "r0-map": 2, "stability-map": 2, diagram: 0 };
const renew = latest();
let drawn = null;

function request() {
  const vary = $$("#plots .vary").slice(0, KINDS[state.plot.kind]).map((select) => select.value);
  return { model: withSliders(current.model), kind: state.plot.kind, vary: vary[0] ? vary.filter(Boolean) : [] };
}

function showChoices() {
  const { reading } = current;
  const kinds = Object.keys(KINDS).filter((kind) => kind !== "scenarios" || reading.scenarios.length);
  setOptions($("#plot-kind"), kinds.map((kind) => [kind, word(`plot-${kind}`)]), state.plot.kind);
  state.plot.kind = $("#plot-kind").value;
  const names = reading.parameters.filter(({ value }) => value !== null).map(({ name }) => [name, name]);
  $$("#plots .vary").forEach((select, index, [first]) => {
    setOptions(select, [["", word("automatic")], ...names], state.plot.vary[index]);
    select.parentElement.hidden = index >= KINDS[state.plot.kind] || (index > 0 && !first.value);
  });
}

async function draw() {
  if (!current.isFresh) return stop();
  if (state.tab !== "plots") return;
  showChoices();
  const wanted = JSON.stringify([request(), state.language]);
  if (wanted === drawn) return;
  const signal = stop();
  drawn = wanted;
  $("#plots .progress").hidden = false;
  let answer;
  try {
    answer = await ask("plot", request(), signal);
  } catch (error) {
    if (signal.aborted) return;
    answer = { html: null, diagnostics: reasons(error) };
    drawn = null;
  }
  fillCard($("#plot"), answer.html);
  showNotes($("#plots .notes"), answer.diagnostics);
  $("#plots .progress").hidden = true;
}

function stop() {
  drawn = null;
  fillCard($("#plot"), null);
  showNotes($("#plots .notes"), []);
  $("#plots .progress").hidden = true;
  return renew();
}

export function startPlots() {
  $("#plots .row").onchange = () => {
    update({ plot: { kind: $("#plot-kind").value, vary: $$("#plots .vary").map((select) => select.value) } });
    draw();
  };
  $("#plot-files").append(...fileButtons({ ".png": "PNG", ".svg": "SVG", ".pdf": "PDF" }, "plot", request));
  for (const news of ["status", "tab", "moved"]) on(news, draw);
}
