// Starts each part of the page.

import { startCharts } from "./charts.js";
import { $$ } from "./dom.js";
import { startDownloads } from "./downloads.js";
import { startEditor } from "./editor.js";
import { startExplorer } from "./explorer.js";
import { startFitting } from "./fitting.js";
import { toast } from "./notes.js";
import { startOpening } from "./opening.js";
import { startOverview } from "./overview.js";
import { startPlots } from "./plots.js";
import { startProofs } from "./proofs.js";
import { startSession } from "./session.js";
import { announce, on, state, update } from "./state.js";
import { startTabs } from "./tabs.js";
import { translatePage, word, words } from "./words.js";

function showLanguage() {
  translatePage();
  for (const button of $$("#languages button")) button.ariaPressed = String(button.value === state.language);
}

const asked = new URLSearchParams(location.search).get("lang");
if (Object.hasOwn(words, asked)) {
  update({ language: asked });
  history.replaceState(null, "", location.pathname);
}
for (const button of $$("#languages button")) {
  button.onclick = () => {
    update({ language: button.value });
    showLanguage();
    announce("changed");
  };
}

let warning = null;
on("unsaved", () => (warning ??= toast(word("unsaved"), { kind: "warning" })));

startTabs();
showLanguage();
startEditor();
startOpening();
startDownloads();
startOverview();
startCharts();
startExplorer();
startProofs();
startPlots();
startFitting();
startSession();
