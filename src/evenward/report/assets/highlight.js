/** The district that is lit in the maps, the plots and the table, by its key. A pointed one hides a kept one. */
export const highlight = {
  pointed: -1,
  kept: -1,
  listeners: [],
  get key() {
    return this.pointed >= 0 ? this.pointed : this.kept;
  },
  point(key) {
    if (key === this.pointed) return;
    this.pointed = key;
    this.show();
  },
  keep(key) {
    this.kept = key;
    this.pointed = -1;
    this.show();
  },
  toggle(key) {
    this.keep(key === this.kept ? -1 : key);
  },
  show() {
    for (const node of document.querySelectorAll(".lit")) node.classList.remove("lit");
    for (const node of document.querySelectorAll(`[data-key="${this.key}"]`)) node.classList.add("lit");
    for (const listener of this.listeners) listener();
  },
};

let lastPlace = "";

/** Returns whether the pointer itself has moved. Browsers also send a move when the page scrolls under it. */
export function hasMoved(event) {
  const place = `${event.clientX} ${event.clientY}`;
  const moved = place !== lastPlace;
  lastPlace = place;
  return moved;
}

/** Makes each child of `parent` that has a key light its district. */
export function linkChildren(parent) {
  const keyOf = (event) => Number(event.target.closest("[data-key]")?.dataset.key ?? -1);
  parent.addEventListener("pointermove", (event) => hasMoved(event) && highlight.point(keyOf(event)));
  parent.addEventListener("pointerleave", () => highlight.point(-1));
  // The second click of a double-click must not put the district out again.
  parent.addEventListener("click", (event) => event.detail > 1 || highlight.toggle(keyOf(event)));
}

addEventListener("keydown", (event) => event.key === "Escape" && highlight.keep(-1));
