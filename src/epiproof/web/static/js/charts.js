// The trajectory beside the sliders. It is drawn here because a report's figure takes too long to follow a hand.

import { $, element, rounded, setHtml } from "./dom.js";
import { current } from "./session.js";
import { state, update } from "./state.js";
import { word } from "./words.js";

// The reports' colours and dashes, which colour-blind readers can tell apart.
const COLOURS = ["#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333"];
const DASHES = ["", "7 3", "2 3"];
const MARGIN = { left: 52, right: 14, top: 8, bottom: 22 };
const HEIGHT = 134;
const MOST_CURVES = 21; // in one chart
const DECADES = 8;

const hidden = new Set();
let trajectory = null;

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function ticks(low, high, count) {
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (factor * power) <= count * 1.001);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/** The marks of the upright axis, and the share of the height at which a value stands. */
function scale(values) {
  let [low, high] = values.reduce(([least, most], value) => [Math.min(least, value), Math.max(most, value)], [0, 0]);
  if (!state.log || high <= 0) {
    high = high > low + 1e-300 ? high + 0.04 * (high - low) : low + 1;
    return { marks: ticks(low, high, 5), share: (value) => (value - low) / (high - low) };
  }
  const top = Math.ceil(Math.log10(high) + 1e-9);
  const least = values.reduce((found, value) => (value > 0 ? Math.min(found, value) : found), high);
  const bottom = Math.max(Math.floor(Math.log10(least)), top - DECADES);
  const marks = ticks(bottom, top, Math.min(4, top - bottom)).map((exponent) => 10 ** exponent);
  return { marks, share: (value) => Math.max(-1, (Math.log10(Math.max(value, 0)) - bottom) / (top - bottom)) };
}

/** Without the points that the eye would not miss, which the browser would still have to paint. */
function thinned(points) {
  let last = [-Infinity, 0];
  const isApart = ([x, y]) => Math.abs(x - last[0]) + 2 * Math.abs(y - last[1]) > 3;
  const kept = points.filter((point, index) => (isApart(point) || index === points.length - 1) && (last = point));
  return kept.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");
}

function drawing(curves, width, label) {
  const { t } = trajectory;
  const { marks, share } = scale(curves.flatMap((curve) => curve.values));
  const [inner, tall] = [width - MARGIN.left - MARGIN.right, HEIGHT - MARGIN.top - MARGIN.bottom];
  const x = (time) => (time / t.at(-1)) * inner;
  const y = (value) => (1 - share(value)) * tall;
  const points = (values) => thinned(values.map((value, index) => [x(t[index]), y(value)]));
  const lines = curves.map(({ values, stroke }) => svg("polyline", { points: points(values), ...stroke }));
  const frame = svg(
    "g",
    { transform: `translate(${MARGIN.left} ${MARGIN.top})` },
    ...marks.flatMap((mark) => [
      svg("line", { x2: inner, y1: y(mark), y2: y(mark) }),
      svg("text", { x: -7, y: y(mark) + 4, "text-anchor": "end" }, rounded(mark, 3)),
    ]),
    ...ticks(0, t.at(-1), width < 420 ? 4 : 8).map((time) => svg("text", { x: x(time), y: tall + 16, "text-anchor": "middle" }, rounded(time))),
    svg("svg", { y: -2, width: inner, height: tall + 4, viewBox: `0 -2 ${inner} ${tall + 4}` }, ...lines),
  );
  return svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": label }, frame);
}

function key({ name, stroke }) {
  const html = current.reading.compartments.find((compartment) => compartment.name === name)?.html;
  const sample = svg("svg", { viewBox: "0 0 18 4", width: 18, height: 4 }, svg("polyline", { points: "0,2 18,2", ...stroke }));
  const onclick = () => {
    hidden.delete(name) || hidden.add(name);
    showCharts(trajectory);
    [...$("#charts").querySelectorAll("button")].find((button) => button.value === name).focus();
  };
  const label = html ? setHtml(element("span"), html) : name;
  return element("button", { value: name, ariaLabel: name, ariaPressed: String(!hidden.has(name)), title: word("toggle"), onclick }, sample, label);
}

function chart(title, names, offset, width) {
  const curves = names.slice(0, MOST_CURVES).map((name, index) => {
    const dash = DASHES[Math.floor(index / COLOURS.length)];
    const stroke = { stroke: COLOURS[(index + offset) % COLOURS.length], "stroke-dasharray": dash };
    return { name, stroke, values: trajectory.series[name] };
  });
  const omitted = names.length > curves.length ? word("omitted", { count: names.length - curves.length }) : null;
  const legend = element("figcaption", {}, title && element("span", {}, title), ...curves.map(key), omitted);
  const shown = curves.filter(({ name }) => !hidden.has(name));
  return element("figure", {}, legend, drawing(shown, width, `${word("course")}: ${names.join(", ")}`));
}

/** The infected have a chart of their own, since they are often few. */
export function showCharts(latest) {
  trajectory = latest;
  const place = $("#charts");
  if (!trajectory || !current.reading) return place.replaceChildren();
  const width = place.clientWidth || 480;
  const names = Object.keys(trajectory.series);
  const infected = names.filter((name) => current.analysis.infected.includes(name));
  const others = names.filter((name) => !infected.includes(name));
  place.replaceChildren(
    infected.length ? chart(word("infected"), infected, 0, width) : "",
    others.length ? chart(infected.length ? word("others") : null, others, infected.length, width) : "",
    element("p", {}, trajectory.unit ? word("timeIn", { unit: trajectory.unit }) : word("time")),
  );
}

export function startCharts() {
  $("#log").checked = state.log;
  $("#log").onchange = () => (update({ log: $("#log").checked }), showCharts(trajectory));
  let width = 0;
  new ResizeObserver(([{ contentRect }]) => {
    if (contentRect.width !== width) requestAnimationFrame(() => showCharts(trajectory));
    width = contentRect.width;
  }).observe($("#charts"));
}
