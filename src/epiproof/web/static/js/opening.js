// Where a model comes from: an example, a file or a blank page, and how it is to be read.

import { ask, reasons, upload } from "./api.js";
import { $, element, setOptions } from "./dom.js";
import { toast, toastNotes } from "./notes.js";
import { announce, blankWork, on, state, update, work } from "./state.js";
import { word } from "./words.js";

const FORMATS = { epi: "epiproof", latex: "LaTeX", markdown: "Markdown", sbml: "SBML", xppaut: "XPPAUT", maple: "Maple", matlab: "MATLAB" };
const STARTERS = ["sir", "seir", "vector-host", "backward-bifurcation"];
const TABLE = /\.(csv|tsv|xlsx|xls|ods)$/i;
const SEVERAL_SYSTEMS = "E311";

const { examples } = await (await fetch("api/examples")).json();
let offer = null;

/** What the user had typed can be had back, until the next replacement. */
function replace(changes) {
  const before = work();
  update({ ...blankWork(), ...changes });
  announce("replaced");
  announce("pane", state.text ? "results" : "source");
  if (!before.text.trim() || examples.some(({ text }) => text === before.text)) return;
  offer?.remove();
  offer = toast(word("replaced"), { action: [word("undo"), () => replace(before)], seconds: 30 });
}

function change(changes) {
  update(changes);
  announce("changed");
}

async function open(file) {
  try {
    const content = await upload(file);
    if (TABLE.test(file.name)) return change({ table: content });
    const { text, model_format, diagnostics } = await ask("open", content);
    replace({ text, format: model_format });
    toastNotes(diagnostics);
  } catch (error) {
    toastNotes(reasons(error));
  }
}

function exampleButton({ name, title, text }) {
  const onclick = () => ($("#examples").togglePopover(false), replace({ text }));
  return element("button", { className: "example", value: name, onclick }, element("span", { lang: "en" }, title), element("code", {}, name));
}

function showSettings() {
  setOptions($("#format"), [["", word("automatic")], ...Object.entries(FORMATS)], state.format);
  $("#system").value = state.system ?? "";
  $("#system-choice").hidden = state.system === null;
  $("#value-table").hidden = !state.table;
  $("#value-table").textContent = `${word("valuesFrom", { name: state.table?.name })} ×`;
}

export function startOpening() {
  const starters = STARTERS.map((name) => examples.find((example) => example.name === name)).filter(Boolean);
  $("#starters").append(...starters.map(exampleButton));
  $("#examples").append(...[...new Set([...starters, ...examples])].map(exampleButton));
  $("#new").onclick = () => (replace({}), $("#text").focus());
  $("#open").onclick = () => $("#open-file").click();
  $("#open-file").onchange = async ({ target }) => {
    if (target.files.length) await open(target.files[0]);
    target.value = "";
  };
  document.ondragover = (event) => event.dataTransfer.types.includes("Files") ? event.preventDefault() : undefined;
  document.ondrop = (event) => {
    if (event.dataTransfer.files.length) event.preventDefault(), open(event.dataTransfer.files[0]);
  };
  $("#format").onchange = ({ target }) => change({ format: target.value || null });
  $("#system").onchange = ({ target }) => change({ system: Math.round(target.valueAsNumber) || null });
  $("#value-table").onclick = () => change({ table: null });
  for (const news of ["typed", "changed", "replaced"]) on(news, showSettings);
  on("refused", (diagnostics) => {
    if (diagnostics.some(({ code }) => code === SEVERAL_SYSTEMS)) $("#system-choice").hidden = false;
  });
  showSettings();
}
