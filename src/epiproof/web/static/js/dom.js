// Small helpers. Text is always set as text; only `setHtml` parses markup, and only the server's.

export const $ = (selector, root = document) => root.querySelector(selector);
export const $$ = (selector, root = document) => [...root.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child != null));
  return node;
}

const shown = new WeakMap();

/** A fragment of the report's HTML writer, which has escaped the user's text. */
export function setHtml(node, html) {
  if (shown.get(node) !== html) node.innerHTML = html ?? "";
  shown.set(node, html);
  return node;
}

/** Fills a card, or hides it if there is nothing to show. */
export function fillCard(node, html) {
  setHtml(node, html).closest(".card").hidden = !html;
}

/** `choices` are pairs of a value and its label. */
export function setOptions(select, choices, value) {
  select.replaceChildren(...choices.map(([own, label]) => new Option(label, own)));
  select.value = value ?? "";
  if (select.selectedIndex < 0) select.selectedIndex = 0;
}

/** Makes `buttons` one stop for the Tab key, with the arrow keys to move among them. */
export function rove(buttons, onMove = () => {}) {
  buttons.forEach((button, index) => {
    button.tabIndex = index ? -1 : 0;
    button.addEventListener("keydown", (event) => {
      const place = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
      if (place === undefined) return;
      event.preventDefault();
      const next = buttons.at(place % buttons.length);
      buttons.forEach((other) => (other.tabIndex = other === next ? 0 : -1));
      next.focus();
      onMove(next);
    });
  });
}

export function rounded(value, digits = 6) {
  const short = Number(value.toPrecision(digits));
  const isExtreme = short !== 0 && (Math.abs(short) < 1e-4 || Math.abs(short) >= 1e7);
  return isExtreme ? short.toExponential().replace("e+", "e") : String(short);
}
