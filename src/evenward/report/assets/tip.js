import { element } from "./dom.js";

const tip = element(document.body, "div", { id: "tip", hidden: true });

export function hideTip() {
  tip.hidden = true;
}

/** Shows paragraphs beside the pointer. Each is a list of lines, of which the first is its heading. */
export function showTip(paragraphs, event) {
  tip.replaceChildren();
  tip.hidden = false;
  for (const [heading, ...lines] of paragraphs) {
    const paragraph = element(tip, "div");
    element(paragraph, "strong", { textContent: heading });
    paragraph.append(lines.map((line) => `\n${line}`).join(""));
  }
  // A finger can't leave the map as a mouse does, so its tip has a button to close it.
  const tapped = event.pointerType === "touch";
  tip.classList.toggle("tapped", tapped);
  if (tapped) element(tip, "button", { textContent: "×", ariaLabel: "Close" });
  const { clientX: x, clientY: y } = event;
  const [width, height] = [tip.offsetWidth, tip.offsetHeight];
  const page = document.documentElement;
  tip.style.left = `${Math.max(0, x + 16 + width < page.clientWidth ? x + 16 : x - 16 - width)}px`;
  tip.style.top = `${Math.max(0, Math.min(y + 16, page.clientHeight - height))}px`;
}

tip.addEventListener("click", hideTip);
addEventListener("scroll", hideTip);
addEventListener("pointerdown", (event) => tip.contains(event.target) || hideTip());
addEventListener("keydown", (event) => event.key === "Escape" && hideTip());
