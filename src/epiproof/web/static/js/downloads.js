// Saving reports, figures and the model.

import { askFile, reasons } from "./api.js";
import { $, element } from "./dom.js";
import { toast, toastNotes } from "./notes.js";
import { current } from "./session.js";
import { on, source, state, withSliders } from "./state.js";
import { word } from "./words.js";

export const DOCUMENTS = { ".docx": "Word", ".pdf": "PDF", ".tex": "LaTeX", ".html": "HTML", ".md": "Markdown" };
const MODELS = { ".epi": "epiproof", ".xml": "SBML", ".tex": "LaTeX", ".ode": "XPPAUT", ".m": "MATLAB", ".mpl": "Maple", ".py": "Python" };
const TEXT_SUFFIXES = { latex: ".tex", markdown: ".md", sbml: ".xml", xppaut: ".ode", maple: ".mpl", matlab: ".m" };

function save(name, content) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function download(route, request) {
  const controller = new AbortController();
  const waiting = toast(word("preparing"), { kind: "progress", action: [word("stop"), () => controller.abort()] });
  try {
    const { name, content } = await askFile(route, request, controller.signal);
    save(name, content);
  } catch (error) {
    toastNotes(reasons(error));
  }
  waiting.remove();
}

/** A button for each suffix; `request` is called when one is pressed. */
export function fileButtons(formats, route, request) {
  return Object.entries(formats).map(([suffix, label]) => {
    const onclick = ({ target }) => {
      target.closest("[popover]")?.hidePopover();
      download(route, { ...request(), suffix });
    };
    return element("button", { type: "button", title: suffix, onclick }, label);
  });
}

function group(key, buttons, isEnabled) {
  const hint = element("p", { className: "hint" }, word(`${key}Hint`));
  const files = element("div", { className: "files" }, ...buttons);
  return element("fieldset", { name: key, disabled: !isEnabled }, element("legend", {}, word(key)), hint, files);
}

function showMenu() {
  const model = () => withSliders(source());
  const onclick = () => {
    $("#downloads").hidePopover();
    save(`model${TEXT_SUFFIXES[state.format] ?? ".epi"}`, new Blob([state.text]));
  };
  const isReadable = document.body.dataset.status !== "failed" && Boolean(current.reading);
  $("#downloads").replaceChildren(
    group("chapter", fileButtons(DOCUMENTS, "report", () => ({ model: model(), kind: "chapter" })), isReadable),
    group("review", fileButtons(DOCUMENTS, "report", () => ({ model: source(), kind: "review" })), isReadable),
    group("converted", fileButtons(MODELS, "convert", () => ({ model: model() })), isReadable),
    group("typed", [element("button", { onclick }, word("saveText"))], true),
  );
}

export function startDownloads() {
  $("#downloads").addEventListener("beforetoggle", ({ newState }) => newState === "open" && showMenu());
  on("status", () => ($("#download").disabled = !state.text.trim()));
}
