// The frame of the app: which screen and which scenario are open.
import { byId } from "../../report/assets/dom.js";
import { highlight } from "../../report/assets/highlight.js";
import { Comparison } from "./comparison.js";
import { DataScreen } from "./data_screen.js";
import { ask } from "./dialogs.js";
import { offerDownloads } from "./downloads.js";
import { MapPanel } from "./map_panel.js";
import { showMessages } from "./messages.js";
import { QuestionPanel } from "./question.js";
import { fetched, store } from "./store.js";
import { fillSelect, Tools } from "./tools.js";
import { addFiles } from "./uploads.js";
import { VerdictPanel } from "./verdict.js";

// The address holds the screen and the scenario, so that a reload comes back to them.
const [screenAsked, numberAsked] = location.hash.slice(1).split("/");
let screen = ["data", "plan", "compare"].includes(screenAsked) ? screenAsked : "plan";

listenForTrouble();
await store.start(Number(numberAsked) || 0);

let known = {};
/** Gives the units' ids. */
function ids() {
  const { key } = store.state.data.found;
  if (known.key !== key) known = { key, ids: fetched("units") };
  return known.ids;
}

const panel = new MapPanel();
const parts = {
  data: new DataScreen(() => go("plan")),
  question: new QuestionPanel(),
  tools: new Tools(panel, ids),
  verdict: new VerdictPanel(panel, ids),
  comparison: new Comparison(panel),
};

function go(next) {
  screen = next;
  highlight.keep(-1);
  show(store.state);
}

function show(state) {
  const { scenario, scenarios, number, data, search } = state;
  if (!scenario) screen = "data";
  history.replaceState(null, "", `#${screen}/${number ?? ""}`);
  for (const button of document.querySelectorAll("nav button")) {
    button.ariaCurrent = button.dataset.screen === screen ? "step" : null;
    button.disabled = !scenario && button.dataset.screen !== "data";
  }
  byId("scenario-bar").hidden = byId("download").hidden = !scenario;
  byId("history").hidden = screen !== "plan";
  fillSelect(
    byId("scenario"),
    scenarios.map((one) => [String(one.number), one.name]),
  );
  byId("scenario").value = number;
  for (const id of ["copy", "rename", "download"]) byId(id).disabled = Boolean(search);
  byId("remove").disabled = Boolean(search) || scenarios.length < 2;
  [byId("data").hidden, byId("work").hidden] = [screen !== "data", screen === "data"];
  byId("work").classList.toggle("comparing", screen === "compare");
  byId("work").classList.toggle("shapeless", !data.found?.hasShapes);
  parts.data.show(state);
  if (screen === "compare") {
    parts.tools.setActive(false);
    parts.comparison.show(state);
  } else if (screen === "plan") {
    byId("maps").style.visibility = "";
    panel.follow(state);
    for (const part of [parts.question, parts.tools, parts.verdict]) part.show(state);
  }
}

function listenForTrouble() {
  const alert = byId("alert");
  alert.querySelector("button").onclick = () => store.send("refusal", null);
  store.on("refusal", (message) => {
    alert.hidden = !message;
    showMessages(alert.firstChild, message, []);
  });
  store.on("offline", (offline) => {
    byId("offline").hidden = !offline;
  });
  store.on("busy", (doing) => {
    byId("saved").textContent =
      doing || (alert.hidden ? (store.state?.data.files.length ? "All saved" : "") : "Not done");
  });
}

/** Leads to the field of an option that a message names. An option that is a file is on the first screen. */
store.on("find", (option) => {
  const isOnDataScreen =
    !store.state.scenario || !store.offers.fields.some(({ name, onDataScreen }) => name === option && !onDataScreen);
  byId("dialog").close();
  go(isOnDataScreen ? "data" : "plan");
  const view = (isOnDataScreen ? parts.data : parts.question).fields.find(({ field }) => field.name === option);
  if (view) view.reveal();
  else byId("pick").focus();
});

for (const button of document.querySelectorAll("nav button")) button.onclick = () => go(button.dataset.screen);
byId("scenario").onchange = ({ target }) => store.open(Number(target.value));
byId("download").onclick = offerDownloads;
byId("copy").onclick = async () => {
  const answers = await ask("Copy this scenario", "Copy", [
    { label: "Name", value: `Scenario ${store.state.scenarios.length + 1}` },
  ]);
  if (answers) store.act("copy", { name: answers[0] });
};
byId("rename").onclick = async () => {
  const answers = await ask("Rename this scenario", "Rename", [{ label: "Name", value: store.state.scenario.name }]);
  if (answers) store.act("rename", { name: answers[0] });
};
byId("remove").onclick = async () => {
  const note = `${store.state.scenario.name} will go from this page. Its file is kept, in the folder named removed.`;
  if (await ask("Remove this scenario", "Remove", [], note)) store.act("remove");
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  if (!event.dataTransfer.files.length) return;
  addFiles([...event.dataTransfer.files]);
  go("data");
});
addEventListener("beforeunload", (event) => byId("saved").textContent === "Saving…" && event.preventDefault());

store.on("opened", () => go("plan"));
store.on("state", show);
store.take(store.state);
