"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/** The district that is lit in the maps, the plot and the table, by its key. A pointed one hides a kept one. */
const highlight = {
  pointed: -1,
  kept: -1,
  listeners: [],
  get key() { return this.pointed >= 0 ? this.pointed : this.kept; },
  point(key) { this.pointed = key; this.show(); },
  keep(key) { this.kept = key === this.kept ? -1 : key; this.point(-1); },
  show() {
    document.querySelectorAll(".lit").forEach((node) => node.classList.remove("lit"));
    document.querySelectorAll(`[data-key="${this.key}"]`).forEach((node) => node.classList.add("lit"));
    this.listeners.forEach((listener) => listener());
  },
};
addEventListener("keydown", (event) => event.key === "Escape" && highlight.keep(-1));

/** Makes each child of `parent` that has a key light its district. */
function linkChildren(parent) {
  const keyOf = (event) => Number(event.target.closest("[data-key]")?.dataset.key ?? -1);
  parent.addEventListener("pointerover", (event) => highlight.point(keyOf(event)));
  parent.addEventListener("pointerleave", () => highlight.point(-1));
  parent.addEventListener("click", (event) => highlight.keep(keyOf(event)));
}

/** Shows lines of text beside the pointer; with none, hides them. */
function showTip(lines, event) {
  const tip = byId("tip");
  tip.hidden = !lines;
  if (!lines) return;
  tip.textContent = lines.join("\n");
  const { clientX: x, clientY: y } = event, width = tip.offsetWidth;
  tip.style.left = Math.max(0, x + 16 + width < innerWidth ? x + 16 : x - 16 - width) + "px";
  tip.style.top = Math.max(0, Math.min(y + 16, innerHeight - tip.offsetHeight)) + "px";
}
addEventListener("scroll", () => showTip(null));
