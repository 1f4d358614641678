// The page's own words, in the chosen language.

import { $$ } from "./dom.js";
import { state } from "./state.js";

export const { words, megabytes } = await (await fetch("api/page")).json();

export function word(key, fields = {}) {
  return words[state.language][key].replace(/\{(\w+)\}/g, (_, name) => fields[name]);
}

export function translatePage() {
  document.documentElement.lang = state.language;
  const properties = { word: "textContent", label: "ariaLabel", title: "title", placeholder: "placeholder" };
  for (const [mark, property] of Object.entries(properties)) {
    for (const node of $$(`[data-${mark}]`)) node[property] = word(node.dataset[mark]);
  }
}
