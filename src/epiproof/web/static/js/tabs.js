// The tabs of the results, and on a narrow screen the choice between the editor and the results.

import { $, $$, element, rove } from "./dom.js";
import { announce, on, state, update } from "./state.js";

export function selectTab(name) {
  update({ tab: name });
  for (const tab of $$("#tabs button")) {
    const isSelected = tab.value === name;
    Object.assign(tab, { ariaSelected: String(isSelected), tabIndex: isSelected ? 0 : -1 });
    $(`#${tab.value}`).hidden = !isSelected;
  }
  $("#panels").scrollTop = 0;
  announce("tab");
}

function tabOf(panel) {
  const label = element("span");
  label.dataset.word = panel.id;
  const properties = { id: `tab-${panel.id}`, value: panel.id, role: "tab", onclick: () => selectTab(panel.id) };
  const tab = element("button", properties, label, element("span", { className: "counts" }));
  tab.setAttribute("aria-controls", panel.id);
  panel.setAttribute("aria-labelledby", tab.id);
  panel.tabIndex = 0;
  return tab;
}

function selectPane(name) {
  document.body.dataset.pane = name;
  for (const button of $$("#panes button")) button.ariaPressed = String(button.value === name);
}

export function startTabs() {
  const tabs = $$("[role=tabpanel]").map(tabOf);
  $("#tabs").append(...tabs);
  rove(tabs, (tab) => selectTab(tab.value));
  selectTab(state.tab);
  for (const button of $$("#panes button")) button.onclick = () => selectPane(button.value);
  on("pane", selectPane);
  selectPane("source");
}
