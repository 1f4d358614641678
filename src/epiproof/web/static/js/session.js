// From an edit to its results: the model is read, then analysed, and a newer edit cancels both.

import { ask, latest, reasons } from "./api.js";
import { $ } from "./dom.js";
import { showProblems } from "./editor.js";
import { announce, on, source, state, update } from "./state.js";
import { word } from "./words.js";

const PAUSE = 200; // milliseconds without a key before the text is sent
const NO_VALUES = "N504"; // the page has fields to say so
const renew = latest();
let timer;

/** What the results on show belong to. Its `signal` is aborted as soon as they are out of date. */
export const current = { model: null, reading: null, analysis: null, signal: null, isFresh: false };

/** Parameters and initial values, by the names that set them. */
export function quantities(reading) {
  const starts = reading.compartments.map((own) => ({ ...own, name: `${own.name}(0)`, html: `${own.html}(0)`, isStart: true }));
  return [...reading.parameters, ...starts];
}

const kept = (entries, test) => Object.fromEntries(Object.entries(entries).filter(([name, entry]) => test(name, entry)));

/** The text always wins: a scenario, a filled-in value or a slider that it has overtaken is dropped. */
async function read(signal) {
  let own = await ask("model", { model: source({}, null) }, signal);
  if (own.scenarios.includes(state.scenario)) own = await ask("model", { model: source({}) }, signal);
  else update({ scenario: null });
  const missing = quantities(own).filter((quantity) => quantity.missing);
  update({ filled: kept(state.filled, (name) => missing.some((quantity) => quantity.name === name)) });
  const { model, reading, problems } = await filledIn(own, signal);
  announce("missing", { missing, problems });
  const values = new Map(quantities(reading).map((quantity) => [quantity.name, quantity.value]));
  update({ moved: kept(state.moved, (name, { from }) => values.get(name) === from) });
  return { model, reading };
}

/** A field that holds no number is the form's problem, not the text's. */
async function filledIn(own, signal) {
  const model = source();
  try {
    return { model, reading: Object.keys(model.values).length ? await ask("model", { model }, signal) : own, problems: [] };
  } catch (error) {
    if (signal.aborted || error.isPassing) throw error;
    return { model: source({}), reading: own, problems: reasons(error).map((found) => ({ ...found, line: null })) };
  }
}

function showStatus(status, { canRetry = false } = {}) {
  document.body.dataset.status = status;
  $("#welcome").hidden = Boolean(current.reading) || status === "busy";
  $("#reading").hidden = Boolean(current.reading) || status !== "busy";
  $("#findings").hidden = !current.reading;
  $("#stale").hidden = status !== "failed";
  $("#stale span").textContent = word(canRetry ? "unfinished" : "stale");
  $("#stale button").hidden = !canRetry;
  $("#results").ariaBusy = String(status === "busy");
  announce("status");
}

async function analyse() {
  const signal = outdate();
  if (!state.text.trim()) {
    clear();
    showProblems([]);
    return showStatus("empty");
  }
  try {
    Object.assign(current, await read(signal), { signal });
    announce("read", current.reading);
    showStatus("busy");
    current.analysis = await ask("analysis", { model: current.model }, signal);
    current.isFresh = true;
    showProblems(current.analysis.diagnostics.filter(({ code }) => code !== NO_VALUES));
    showStatus("ready");
    announce("analysed", current);
  } catch (error) {
    const diagnostics = reasons(error);
    if (signal.aborted) return;
    showProblems(diagnostics);
    showStatus("failed", { canRetry: error.isPassing });
    announce("refused", diagnostics);
  }
}

function clear() {
  current.reading = null;
  announce("cleared");
}

function outdate() {
  clearTimeout(timer);
  current.isFresh = false;
  showStatus("busy");
  return renew();
}

export function startSession() {
  on("typed", () => {
    outdate();
    timer = setTimeout(analyse, PAUSE);
  });
  on("changed", analyse);
  on("replaced", () => (clear(), analyse()));
  $("#stale button").onclick = analyse;
  analyse();
}
