import { overlap } from "./shapes.js";

const hex = (colour) => `#${colour.toString(16).padStart(6, "0")}`;

/** Clears the canvas, and returns a context in the map's coordinates. */
export function pen(canvas, { scale, left, top, width, height }) {
  const ratio = Math.max(devicePixelRatio, 2);
  const context = canvas.getContext("2d");
  const [wide, high] = [width, height].map((pixels) => Math.floor(pixels * ratio));
  if (canvas.width === wide && canvas.height === high) context.reset();
  else Object.assign(canvas, { width: wide, height: high });
  context.setTransform(scale * ratio, 0, 0, scale * ratio, left * ratio, top * ratio);
  context.lineJoin = "round";
  return context;
}

const patterns = new Map();

function tileOf(ink, dotted) {
  const tile = Object.assign(document.createElement("canvas"), { width: 14, height: 14 });
  const context = Object.assign(tile.getContext("2d"), { fillStyle: ink, strokeStyle: ink, lineWidth: 1.6 });
  if (dotted) context.fill(new Path2D("M5 7a2 2 0 1 0 4 0a2 2 0 1 0-4 0"));
  else context.stroke(new Path2D("M-7 7L7-7M0 14L14 0M7 21L21 7"));
  return tile;
}

/** Returns a pattern of hatching or dots, which keep their size at any zoom. */
export function texture(context, scale, ink, dotted = false) {
  const key = `${ink} ${dotted}`;
  if (!patterns.has(key)) patterns.set(key, context.createPattern(tileOf(ink, dotted), "repeat"));
  const pattern = patterns.get(key);
  pattern.setTransform(new DOMMatrix().scale(0.5 / scale));
  return pattern;
}

/** Paints a plan in one of its views, with its borders and the overlays. */
export function paint(canvas, map, plan, view, camera, zoomed) {
  const context = pen(canvas, camera);
  const { scale, box: frame } = camera;
  const visible = ({ box }) => overlap(box, frame);
  const fill = (shapes, styleOf) => {
    shapes.forEach((shape, at) => {
      const style = visible(shape) && styleOf(at);
      if (!style) return;
      context.fillStyle = context.strokeStyle = style;
      context.fill(shape.path);
      if (shapes === map.units) context.stroke(shape.path); // This closes the seams between them.
    });
  };
  const stroke = (shapes, style, pixels) => {
    context.strokeStyle = style;
    context.lineWidth = pixels / scale;
    for (const { path } of shapes.filter(visible)) context.stroke(path);
  };

  context.lineWidth = 0.5 / scale;
  const layer = plan.layers?.[view];
  if (layer) fill(layer.byUnit ? map.units : plan.outlines, (at) => layer.colours[layer.classes[at]]);
  else if (view === "unit") fill(map.units, (unit) => hex(plan.unitColours[unit]));
  else if (view === "moved") fill(map.units, (unit) => (map.moved[unit] ? map.movedFill : map.empty));
  else {
    fill(map.units, (unit) => plan.districtOf[unit] < 0 && map.empty);
    fill(plan.outlines, (at) => (view === "share" ? hex(plan.shareColours[at]) : plan.fills[at]));
  }
  if (view === "district") {
    const [dark, light] = ["#1a1a1a66", "#fffa"].map((ink) => texture(context, scale, ink));
    const dots = texture(context, scale, "#1a1a1a88", true);
    fill(plan.outlines, (at) => plan.unbalanced[at] && (map.darkFills.includes(plan.fills[at]) ? light : dark));
    fill(map.fixed, () => dots);
  }

  const leastOutlined = view === "unit" ? 8 : zoomed ? 24 : Infinity;
  const largeUnits = map.units.filter(({ box }) => (box[2] - box[0]) * scale > leastOutlined);
  stroke(largeUnits, "#0002", 0.5);
  const shown = plan.outlines.filter(visible).length;
  const border = shown > 100 ? 0.6 : shown > 20 || camera.width < 450 ? 1.1 : 1.5;
  stroke(map.places, map.placeInk, 0.7);
  stroke(plan.outlines, map.ink, border);
  context.setLineDash([3 / scale, 3 / scale]);
  stroke(plan.splitting, "white", 0.75 * border);
  context.setLineDash([]);
  for (const { lines, points, ink } of map.overlays) {
    stroke(lines, ink, zoomed ? 1.3 : 0.9);
    Object.assign(context, { fillStyle: ink, strokeStyle: "white", lineWidth: 0.8 / scale }).beginPath();
    for (const [x, y] of points) {
      context.moveTo(x + 3 / scale, y);
      context.arc(x, y, 3 / scale, 0, 2 * Math.PI);
    }
    context.fill();
    context.stroke();
  }
}

/** Makes a district stand out, by veiling the rest. */
export function veilAllBut(context, outline, camera, ink) {
  const [west, north, east, south] = camera.box;
  context.fillStyle = "#ffffff80";
  context.fillRect(west, north, east - west, south - north);
  Object.assign(context, { globalCompositeOperation: "destination-out", fillStyle: "black" }).fill(outline.path);
  context.globalCompositeOperation = "source-over";
  Object.assign(context, { strokeStyle: "#ffc933", lineWidth: 6 / camera.scale }).stroke(outline.path);
  Object.assign(context, { strokeStyle: ink, lineWidth: 2 / camera.scale }).stroke(outline.path);
}
