/** Returns each shape's path and bounding box. */
function decode({ rings, points, steps }) {
  let x = 0, y = 0, ring = 0, step = 0;
  return rings.map((count) => {
    const path = new Path2D(), box = [Infinity, Infinity, -Infinity, -Infinity];
    for (; count > 0; count--, ring++) {
      for (let point = 0; point < points[ring]; point++) {
        x += steps[step++];
        y += steps[step++];
        if (point) path.lineTo(x, y); else path.moveTo(x, y);
        box[0] = Math.min(box[0], x); box[1] = Math.min(box[1], y);
        box[2] = Math.max(box[2], x); box[3] = Math.max(box[3], y);
      }
    }
    return { path, box };
  });
}

const hex = (colour) => "#" + colour.toString(16).padStart(6, "0");

/** Returns the camera that fits a box in a frame. It puts (x, y) at the pixel (left + scale x, top + scale y). */
function framing([x0, y0, x1, y1], frame, fill) {
  const width = frame.clientWidth, height = frame.clientHeight;
  const scale = fill * Math.min(width / (x1 - x0 + 1), height / (y1 - y0 + 1));
  return { scale, left: (width - scale * (x0 + x1)) / 2, top: (height - scale * (y0 + y1)) / 2, width, height };
}

/** Clears the canvas, and returns a context in the map's coordinates. */
function pen(canvas, { scale, left, top, width, height }) {
  const ratio = Math.max(devicePixelRatio, 2), context = canvas.getContext("2d");
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  context.setTransform(scale * ratio, 0, 0, scale * ratio, left * ratio, top * ratio);
  context.lineJoin = "round";
  return context;
}

/** Returns a pattern of hatching or dots, which keep their size at any zoom. */
function texture(context, scale, ink, dotted) {
  const tile = Object.assign(document.createElement("canvas"), { width: 14, height: 14 }), tileContext = tile.getContext("2d");
  tileContext.fillStyle = tileContext.strokeStyle = ink;
  tileContext.lineWidth = 1.6;
  if (dotted) tileContext.fill(new Path2D("M5 7a2 2 0 1 0 4 0a2 2 0 1 0-4 0"));
  else tileContext.stroke(new Path2D("M-7 7L7-7M0 14L14 0M7 21L21 7"));
  const pattern = context.createPattern(tile, "repeat");
  pattern.setTransform(new DOMMatrix().scale(0.5 / scale));
  return pattern;
}

function paint(canvas, map, plan, view, camera, insets) {
  const context = pen(canvas, camera), { scale, left, top, width, height } = camera;
  const visible = ({ box }) =>
    left + scale * box[2] >= 0 && left + scale * box[0] <= width &&
    top + scale * box[3] >= 0 && top + scale * box[1] <= height;
  const fill = (shapes, styleOf) => shapes.forEach((shape, at) => {
    const style = visible(shape) && styleOf(at);
    if (!style) return;
    context.fillStyle = context.strokeStyle = style;
    context.fill(shape.path);
    if (shapes === map.units) context.stroke(shape.path);  // This closes the seams between them.
  });
  const stroke = (shapes, style, pixels) => {
    context.strokeStyle = style;
    context.lineWidth = pixels / scale;
    shapes.filter(visible).forEach(({ path }) => context.stroke(path));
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
    const [dark, light] = ["#1a1a1a66", "#fffa"].map((ink) => texture(context, scale, ink, false));
    const dots = texture(context, scale, "#1a1a1a88", true);
    fill(plan.outlines, (at) => plan.unbalanced[at] && (map.darkFills.includes(plan.fills[at]) ? light : dark));
    fill(map.fixed, () => dots);
  }
  const leastOutlined = view === "unit" ? 8 : camera.zoomed ? 40 : Infinity;
  stroke(map.units.filter(({ box }) => (box[2] - box[0]) * scale > leastOutlined), "#0002", 0.5);
  const shown = plan.outlines.filter(visible).length, border = shown > 150 ? 0.6 : shown > 20 || width < 450 ? 1.1 : 1.5;
  stroke(map.places, map.placeInk, 0.7);
  stroke(plan.outlines, map.ink, border);
  stroke(plan.splitting, "white", (border > 1.2 ? 2 : 1.4) * border);
  stroke(plan.splitting, map.splitInk, 1.1 * border);

  const ratio = canvas.width / width;
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  if (map.whole) annotate(context, map, plan, camera, insets, !layer || shown <= 60);
}

/** Draws sites, the insets' boxes and the labels, in pixels. Small districts in an inset are labelled there. */
function annotate(context, map, plan, { scale, left, top, width, height }, insets, labelled) {
  const pixel = (x, y) => [left + scale * x, top + scale * y], taken = [];
  const outline = (path, fill, ink = map.ink) => {
    Object.assign(context, { fillStyle: fill, strokeStyle: ink });
    context.fill(path);
    context.stroke(path);
  };
  const write = (text, x, y, colour, font) =>
    Object.assign(context, { font, fillStyle: colour, textAlign: "center", textBaseline: "middle" }).fillText(text, x, y + 0.5);
  // Over many districts' loads or trips, labels and large marks would hide the colours.
  const reach = labelled ? 4.5 : 2.5;
  context.lineWidth = labelled ? 1.2 : 0.8;
  for (const [x, y] of map.sites.map((site) => pixel(...site))) {
    outline(new Path2D(`M${x} ${y - reach}L${x + reach} ${y}L${x} ${y + reach}L${x - reach} ${y}z`), "white");
    taken.push([x, y, 3, 3]);
  }
  for (const { box, letter } of insets) {
    const [x, y] = pixel(box[0], box[1]), side = scale * (box[2] - box[0]);
    if (side < width - 1) Object.assign(context, { strokeStyle: map.ink }).strokeRect(x, y, side, side);
    Object.assign(context, { fillStyle: "#fffe" }).fillRect(x + 1, y + 1, 13, 14);
    write(letter, x + 7, y + 8, map.ink, "italic 12px system-ui, sans-serif");
    taken.push([x + 7, y + 8, 7, 7]);
  }
  if (!labelled) return;

  const short = plan.names.every((name) => name.length <= 3), few = plan.names.length <= 20 && width > 450;
  const size = few ? 14 : 11, font = `${short ? 700 : 500} ${size}px system-ui, sans-serif`;
  const boxes = insets.map(({ box }) => box).filter((box) => scale * (box[2] - box[0]) < Math.min(width - 1, 150));
  const order = [...plan.circles].sort((a, b) => b[2] - a[2]);
  // Where leader lines would hide the map, a small district gets its label on zooming in.
  const crowded = order.length > (width < 450 && boxes.length === insets.length ? 12 : 60);
  context.lineWidth = 0.8;
  for (const [east, south, radius, at] of order) {
    const [x, y] = pixel(east, south), small = radius * scale < 7;
    const elsewhere = boxes.some((box) => box[0] <= east && east <= box[2] && box[1] <= south && south <= box[3]);
    if (!radius || x < 0 || y < 0 || x > width || y > height || elsewhere || (small && crowded)) continue;
    const text = plan.names[at].length > 22 ? plan.names[at].slice(0, 21) + "…" : plan.names[at];
    context.font = font;
    const half = [context.measureText(text).width / 2 + 3.5, size / 2 + 2.5];
    const spot = freeSpot(x, y, half, radius * scale < 4 ? half[1] + 8 : 0, taken, width, height);
    if (!spot) continue;
    if (Math.hypot(spot[0] - x, spot[1] - y) > radius * scale) {
      outline(new Path2D(`M${spot[0]} ${spot[1]}L${x} ${y}m-1.5 0a1.5 1.5 0 1 0 3 0a1.5 1.5 0 1 0-3 0`), map.ink);
    }
    const badge = new Path2D(), [paper, ink] = plan.unbalanced[at] ? ["white", map.ink] : [map.ink, "white"];
    badge.roundRect(spot[0] - half[0], spot[1] - half[1], 2 * half[0], 2 * half[1], 4);
    outline(badge, paper, ink);
    write(text, ...spot, ink, font);
    taken.push([...spot, ...half]);
  }
}

/** Returns the first spot, at least `nearest` pixels from (x, y), where a label covers nothing `taken`. */
function freeSpot(x, y, [across, down], nearest, taken, width, height) {
  for (let reach = nearest; reach <= 36; reach += 4) {
    for (let turn = 0; turn < (reach ? 12 : 1); turn++) {
      const east = x + reach * Math.sin(turn * Math.PI / 6), south = y - reach * Math.cos(turn * Math.PI / 6);
      const framed = east >= across && south >= down && east + across <= width && south + down <= height;
      const covers = ([a, b, wide, high]) => Math.abs(a - east) < wide + across && Math.abs(b - south) < high + down;
      if (framed && !taken.some(covers)) return [east, south];
    }
  }
  return null;
}
