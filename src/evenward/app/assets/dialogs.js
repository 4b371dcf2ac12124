import { byId, element } from "../../report/assets/dom.js";

/** Opens the dialog, empty but for its title, and returns its form. */
export function openDialog(title) {
  const dialog = byId("dialog");
  const form = dialog.querySelector("form");
  form.replaceChildren();
  element(form, "h2", { textContent: title });
  Object.assign(dialog, { ariaLabel: title, returnValue: "" });
  dialog.showModal();
  return form;
}

export function addCloseButton(form) {
  return element(element(form, "div", { className: "buttons" }), "button", { textContent: "Close" });
}

/** Asks for some texts, each of which has a `label` and perhaps a `value` or `choices`. Gives null if it is cancelled. */
export function ask(title, button, questions = [], note = "") {
  const form = openDialog(title);
  if (note) element(form, "p", { textContent: note });
  const controls = questions.map(({ label, value = "", choices }) => {
    const control = element(element(form, "label", { textContent: label }), choices ? "select" : "input", {
      required: true,
    });
    for (const choice of choices ?? []) control.add(new Option(choice, choice));
    return Object.assign(control, { value });
  });
  const buttons = element(form, "div", { className: "buttons" });
  const confirm = element(buttons, "button", { textContent: button, value: "yes", className: "primary" });
  element(buttons, "button", { textContent: "Cancel", formNoValidate: true });
  (controls[0] ?? confirm).focus();
  controls[0]?.select?.();
  return new Promise((resolve) => {
    byId("dialog").addEventListener(
      "close",
      (event) => resolve(event.target.returnValue ? controls.map(({ value }) => value.trim()) : null),
      { once: true },
    );
  });
}

/** Lists some terms with their meanings. */
export function explain(terms) {
  const form = openDialog("What the words mean");
  for (const [term, meaning] of terms) {
    const entry = element(form, "p");
    element(entry, "b", { textContent: `${term}. ` });
    entry.append(meaning);
  }
  addCloseButton(form).focus();
}
