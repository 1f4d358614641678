// The user's work, kept in the browser across reloads, and the news that the parts of the page tell each other.

const KEY = "epiproof-workbench-1";
const BLANK = {
  text: "",
  format: null,
  system: null,
  table: null, // of values: {name, content}
  scenario: null,
  filled: {}, // values that the text lacks
  moved: {}, // the sliders: name → {value, from}, where `from` is the model's own value
};

function stored() {
  try {
    return JSON.parse(sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

export const state = {
  ...structuredClone(BLANK),
  language: navigator.language.startsWith("id") ? "id" : "en",
  tab: "overview",
  log: false,
  plot: { kind: "series", vary: [] },
  data: null, // to fit: {name, content}
  fit: { observe: {}, estimate: [], shares: "", time: "", likelihood: "normal" },
  ...stored(),
};

/** Each tab keeps its own work, and a new tab starts from the latest. */
export function update(changes = {}) {
  Object.assign(state, changes);
  // If the storage is too small for the tables, the text is what matters.
  for (const kept of [state, { ...state, data: null, table: null }]) {
    try {
      const json = JSON.stringify(kept);
      sessionStorage.setItem(KEY, json);
      return localStorage.setItem(KEY, json);
    } catch {}
  }
  announce("unsaved");
}

export const work = () => Object.fromEntries(Object.keys(BLANK).map((key) => [key, state[key]]));
export const blankWork = () => structuredClone(BLANK);

export const movedValues = () => Object.fromEntries(Object.entries(state.moved).map(([name, { value }]) => [name, value]));

/** The model as the routes take it. */
export function source(values = state.filled, scenario = state.scenario) {
  const { text, format, system, table } = state;
  return { text, format, system, table: table?.content ?? null, scenario, values: { ...values } };
}

export const withSliders = (model) => ({ ...model, values: { ...model.values, ...movedValues() } });

const news = new EventTarget();
export const announce = (name, detail) => news.dispatchEvent(new CustomEvent(name, { detail }));
export const on = (name, listener) => news.addEventListener(name, (event) => listener(event.detail));
