import { element } from "../../report/assets/dom.js";
import { store } from "./store.js";

/** Adds a message. An option that it names leads to that field, and each reading that it offers is a button. */
export function addMessage(parent, { parts, choices }, isError = false) {
  const message = element(parent, "div", { className: isError ? "message error" : "message" });
  const text = element(message, "p");
  for (const part of parts) {
    if (typeof part === "string") text.append(part);
    else
      element(text, "button", {
        className: "link",
        textContent: part.title,
        onclick: () => store.send("find", part.option),
      });
  }
  for (const { text: textContent, options } of choices) {
    const { "open-plan": plan } = options;
    const onclick = () => (plan ? store.openPlan(plan) : store.act("set", { options }));
    element(message, "button", { textContent, onclick });
  }
}

/** Shows an error and some warnings, unless they are there already. Warnings that are `folded` start closed. */
export function showMessages(holder, error, warnings, folded = false) {
  const signature = JSON.stringify([error, warnings]);
  if (holder.signature === signature) return;
  holder.signature = signature;
  holder.replaceChildren();
  if (error) addMessage(holder, error, true);
  const parent = folded && warnings.length ? element(holder, "details") : holder;
  if (parent !== holder)
    element(parent, "summary", { textContent: warnings.length > 1 ? `${warnings.length} warnings` : "1 warning" });
  for (const warning of warnings) addMessage(parent, warning);
}
