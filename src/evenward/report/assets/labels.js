// The labels come laid out, for a series of scales. This file draws them, and keeps them in the frame.
import { svgElement } from "./dom.js";
import { holds, overlap } from "./shapes.js";

/** A label that has left the frame may come back at points so many pixels apart. */
const SLIDE_STEP = 18;
/** Over the colours of more districts than this, labels and large marks would hide too much. */
const MOST_OVER_A_LAYER = 60;

const boxOfLabel = ({ at: [x, y], half }) => [x - half[0], y - half[1], x + half[0], y + half[1]];

/** Draws the sites, the insets' boxes and the labels into an SVG over a map. */
export function annotate(svg, map, plan, camera, { insets, inset, overLayer }) {
  const { width, height, box: frame } = camera;
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  if (!map.whole) return;
  const crowded = plan.outlines.filter(({ box }) => overlap(box, frame)).length > MOST_OVER_A_LAYER;
  const reach = crowded ? 2.5 : 4.5;
  const diamonds = plan.sites
    .map((site) => camera.pixelOf(...site))
    .map(([x, y]) => `M${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}L${x - reach} ${y}z`);
  svgElement(svg, "path", { class: "site", d: diamonds.join(""), "stroke-width": reach / 4 });
  for (const { box, letter } of inset ? [inset] : insets) {
    const [x, y] = inset ? [0, 0] : camera.pixelOf(box[0], box[1]);
    const side = camera.scale * (box[2] - box[0]);
    if (!inset) svgElement(svg, "rect", { class: "inset-box", x, y, width: side, height: side });
    svgElement(svg, "text", { class: "letter", x: x + 7, y: y + 9 }, letter);
  }
  if (overLayer && crowded) return;
  const step = inset
    ? plan.insetLabels[insets.indexOf(inset)]
    : (plan.labelSteps.findLast(({ scale }) => scale <= camera.scale) ?? plan.labelSteps[0]);
  for (const label of labelsInFrame(step, plan, camera, !inset)) drawLabel(svg, label, step.size, map, plan);
}

/** Returns a step's labels in pixels. If they may `slide`, one that is out of the frame follows its district in. */
function labelsInFrame(step, plan, camera, slide) {
  const placed = step.labels.map(([district, text, wide, high, x, y, ...anchor]) => ({
    district,
    text,
    half: [wide, high],
    at: camera.pixelOf(x, y),
    anchor: anchor.length ? camera.pixelOf(...anchor) : null,
  }));
  if (!slide) return placed;
  const isFramed = (label) => {
    const [west, north, east, south] = boxOfLabel(label);
    return west >= -2 && north >= -2 && east <= camera.width + 2 && south <= camera.height + 2;
  };
  const shown = placed.filter(isFramed);
  for (const label of placed) {
    const outline = plan.outlines[label.district];
    if (shown.some(({ district }) => district === label.district) || !overlap(outline.box, camera.box)) continue;
    const at = visibleMiddle(outline, label.half, camera, shown.map(boxOfLabel));
    if (at) shown.push({ ...label, at, anchor: null });
  }
  return shown;
}

/** Returns the free pixel nearest to the middle of what the frame shows of a district, if it shows enough. */
function visibleMiddle(outline, half, camera, taken) {
  const [[west, north], [east, south]] = [0, 2].map((side) => camera.pixelOf(...outline.box.slice(side)));
  const inside = [];
  for (let x = Math.max(west, half[0] + 2); x < Math.min(east, camera.width - half[0]); x += SLIDE_STEP) {
    for (let y = Math.max(north, half[1] + 2); y < Math.min(south, camera.height - half[1]); y += SLIDE_STEP) {
      if (holds(outline, ...camera.pointAt(x, y))) inside.push([x, y]);
    }
  }
  const mean = (side) => inside.reduce((sum, point) => sum + point[side], 0) / inside.length;
  const [x, y] = [mean(0), mean(1)];
  inside.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y));
  return inside.length > 1 && inside.find((at) => !taken.some((box) => overlap(box, boxOfLabel({ at, half }))));
}

function drawLabel(svg, { district, text, half, at: [x, y], anchor }, size, map, plan) {
  if (anchor) {
    svgElement(svg, "path", { class: "leader", d: `M${x} ${y}L${anchor}m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0` });
  }
  const look = !map.hasBalance ? "plain" : plan.unbalanced[district] ? "light" : "dark";
  const weight = text.length <= 3 && text === text.toUpperCase() ? 700 : 500;
  const label = svgElement(svg, "g", { class: `label ${look}`, "font-size": size, "font-weight": weight });
  svgElement(label, "rect", { x: x - half[0], y: y - half[1], width: 2 * half[0], height: 2 * half[1], rx: 4 });
  text.split("\n").forEach((line, at, lines) => {
    svgElement(label, "text", { x, y: y + 1.1 * size * (at - (lines.length - 1) / 2) }, line);
  });
}
