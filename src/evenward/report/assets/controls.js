import { element } from "./dom.js";

/** Adds a row of radio buttons that look like tabs. Returns the row. `choose` is told of each choice. */
export function addChoices(parent, label, choices, chosen, choose) {
  const row = element(parent, "div", { className: "choices", role: "radiogroup", ariaLabel: label });
  for (const [value, text] of choices) {
    const option = element(row, "label");
    // Without autocomplete, a browser that comes back to the page restores no choice that the script knows nothing of.
    const input = element(option, "input", { type: "radio", name: label, autocomplete: "off" });
    Object.assign(input, { checked: value === chosen, onchange: () => choose(value) });
    option.append(text);
  }
  return row;
}

/** Adds the buttons that choose a view of the maps and zoom them. The legend follows the view. */
export function addMapControls(parent, legend, maps, views) {
  const choose = (view) => {
    for (const entry of legend.children) entry.hidden = !entry.dataset.views.split(" ").includes(view);
    if (view !== maps.view) maps.setView(view);
  };
  parent.replaceChildren();
  addChoices(parent, "Colour the map by", views, maps.view, choose).id = "views";
  choose(maps.view);
  if (maps.holder.parentElement.querySelector("#buttons")) return;
  const buttons = element(maps.holder.parentElement, "div", { id: "buttons" });
  element(buttons, "button", { id: "closer", textContent: "+", ariaLabel: "Zoom in", onclick: () => maps.zoom(1) });
  element(buttons, "button", { id: "further", textContent: "−", ariaLabel: "Zoom out", onclick: () => maps.zoom(-1) });
  element(buttons, "button", { id: "reset", textContent: "Reset", onclick: () => maps.reset() });
}
