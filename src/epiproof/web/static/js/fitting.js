// Fitting the model to a table of cases.

import { ask, latest, reasons, upload } from "./api.js";
import { $, $$, element, fillCard, setHtml, setOptions } from "./dom.js";
import { DOCUMENTS, fileButtons } from "./downloads.js";
import { setSliders } from "./explorer.js";
import { showNotes } from "./notes.js";
import { current, quantities } from "./session.js";
import { announce, on, state, update, withSliders } from "./state.js";
import { selectTab } from "./tabs.js";
import { word } from "./words.js";

const renew = latest();
let table = null;
let fitted = null; // {request, estimates}

const report = (diagnostics) => showNotes($("#fit .notes"), diagnostics);

async function load(file) {
  stop();
  try {
    const data = file ? await upload(file) : state.data;
    table = await ask("table", data);
    update({ data });
    report(table.diagnostics);
    showForm();
  } catch (error) {
    report(reasons(error));
  }
}

function showTable() {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const rows = [row("th", table.columns.map(({ name }) => name)), ...table.rows.map((cells) => row("td", cells))];
  $("#preview").replaceChildren(element("table", {}, ...rows));
  $("#data-name").textContent = word("rows", { name: state.data.name, count: table.row_count });
}

function observation({ name }) {
  const value = Object.hasOwn(state.fit.observe, name) ? state.fit.observe[name] : "";
  const input = element("input", { name, value, placeholder: word("unused"), autocomplete: "off", spellcheck: false });
  input.setAttribute("list", "quantities");
  return element("label", { className: "field" }, element("span", {}, name), input);
}

function unknown({ name, html, description }) {
  const box = element("input", { type: "checkbox", value: name, ariaLabel: name, checked: state.fit.estimate.includes(name) });
  return element("label", { title: description }, box, setHtml(element("span"), html));
}

function showForm() {
  if (!table || !current.reading) return;
  const { reading } = current;
  const forms = (name) => [name, `incidence(${name})`, `cumulative(${name})`];
  showTable();
  $("#quantities").replaceChildren(...reading.compartments.flatMap(({ name }) => forms(name)).map((text) => new Option(text)));
  $("#observe").replaceChildren(...table.columns.filter(({ kind }) => kind === "number").map(observation));
  $("#estimate").replaceChildren(...quantities(reading).map(unknown));
  $("#shares").value = state.fit.shares;
  setOptions($("#time-column"), [["", word("automatic")], ...table.columns.map(({ name }) => [name, name])], state.fit.time);
  setOptions($("#likelihood"), ["normal", "poisson", "negbin"].map((name) => [name, word(name)]), state.fit.likelihood);
  $("#fit-form").hidden = false;
}

function readForm() {
  const observed = $$("#observe input").filter((input) => input.value.trim());
  const fit = {
    observe: Object.fromEntries(observed.map((input) => [input.name, input.value])),
    estimate: $$("#estimate :checked").map((box) => box.value),
    shares: $("#shares").value,
    time: $("#time-column").value,
    likelihood: $("#likelihood").value,
  };
  update({ fit });
  return fit;
}

function showRunning(isRunning) {
  $("#fit .progress").hidden = $("#stop-fit").hidden = !isRunning;
}

function stop() {
  showRunning(false);
  fillCard($("#fit-result"), null);
  report([]);
  return renew();
}

async function run(event) {
  event.preventDefault();
  if (!current.isFresh) return;
  const signal = stop();
  const { observe, estimate, shares, time, likelihood } = readForm();
  const names = [...estimate, ...shares.split(/[\s,;]+/).filter(Boolean)];
  const request = { model: withSliders(current.model), table: state.data.content, observe, estimate: names, likelihood, time: time || null };
  showRunning(true);
  try {
    const answer = await ask("fit", request, signal);
    fitted = { request, estimates: answer.estimates };
    fillCard($("#fit-result"), answer.html);
    report(answer.diagnostics);
    $("#fitted").scrollIntoView({ block: "nearest" });
  } catch (error) {
    if (signal.aborted) return;
    report(reasons(error));
  }
  showRunning(false);
}

/** An estimate moves its slider, or fills in a value that the model lacks. */
function adopt() {
  const [moved, filled] = [{ ...state.moved }, { ...state.filled }];
  const estimated = quantities(current.reading).filter(({ name }) => Object.hasOwn(fitted.estimates, name));
  for (const { name, value: from } of estimated) {
    const value = Number(fitted.estimates[name].value.toPrecision(6));
    if (from === null) filled[name] = String(value);
    else moved[name] = { value, from };
  }
  setSliders(moved);
  selectTab("overview");
  if (estimated.every(({ value }) => value !== null)) return;
  update({ filled });
  announce("changed");
}

export function startFitting() {
  $("#choose-data").onclick = () => $("#data-file").click();
  $("#data-file").onchange = async ({ target }) => {
    if (target.files.length) await load(target.files[0]);
    target.value = "";
  };
  $("#fit-form").oninput = readForm;
  $("#fit-form").onsubmit = run;
  $("#stop-fit").onclick = stop;
  $("#adopt").onclick = adopt;
  $("#fit-files").append(...fileButtons(DOCUMENTS, "fit", () => fitted.request));
  on("status", () => current.isFresh || stop());
  on("read", showForm);
  if (state.data) load();
}
