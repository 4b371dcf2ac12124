import { element } from "../../report/assets/dom.js";
import { addCloseButton, openDialog } from "./dialogs.js";
import { addMessage } from "./messages.js";
import { request, store } from "./store.js";

/** A downloaded file stays in memory for so many milliseconds, while the browser saves it. */
const KEPT_FOR = 60_000;

export function offerDownloads() {
  const { scenario, data, number } = store.state;
  const form = openDialog(`Download ${scenario.name}`);
  const list = element(form, "div", { className: "downloads" });
  const status = element(form, "div", { role: "status" });
  addCloseButton(form);
  for (const [kind, { title, name, needs_shapes: needsShapes }] of Object.entries(store.offers.downloads)) {
    const button = element(list, "button", {
      type: "button",
      textContent: title,
      disabled: needsShapes && !data.found.hasShapes,
    });
    button.onclick = async () => {
      status.replaceChildren();
      element(status, "p", { textContent: `Making ${name}…` });
      try {
        const href = URL.createObjectURL(await (await request("download", { scenario: number, kind })).blob());
        Object.assign(document.createElement("a"), { href, download: name }).click();
        setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR);
        const next = {
          toml: " Put it in the app’s folder to run it.",
          job: " Unzip it, and run: evenward solve --config job.toml",
        }[kind];
        const repeats = scenario.isAsSearched
          ? "It repeats the last search, without any edits made since."
          : "It makes a new search under the rules as they are now.";
        status.firstChild.textContent = `${name} is downloaded.${next ? ` ${repeats}${next}` : ""}`;
      } catch (error) {
        status.replaceChildren();
        addMessage(status, error.said, true);
      }
    };
  }
  list.firstChild.focus();
}
