"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);

/** Each shape's path and bounding box. */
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

/** Draws the map, and returns a function that zooms to a district. */
function showMap(map) {
  byId("map").hidden = false;
  const frame = byId("frame"), tip = byId("tip"), base = byId("units"), marks = byId("marks");
  const units = decode(map.units), outlines = decode(map.outlines);
  const fills = map.colours.map((colour) => "#" + colour.toString(16).padStart(6, "0"));
  const probe = document.createElement("canvas").getContext("2d");
  // A view puts the map's point (x, y) at the pixel (left + scale x, top + scale y).
  let view, drawn, timer, drag, whole;

  function pen(canvas) {
    const ratio = devicePixelRatio, context = canvas.getContext("2d");
    canvas.width = frame.clientWidth * ratio;
    canvas.height = frame.clientHeight * ratio;
    context.setTransform(view.scale * ratio, 0, 0, view.scale * ratio, view.left * ratio, view.top * ratio);
    context.lineJoin = "round";
    return context;
  }

  function draw() {
    const context = pen(base), { scale, left, top } = view;
    const right = frame.clientWidth, bottom = frame.clientHeight;
    const visible = ({ box }) =>
      left + scale * box[2] >= 0 && left + scale * box[0] <= right &&
      top + scale * box[3] >= 0 && top + scale * box[1] <= bottom;
    context.strokeStyle = "#0002";
    context.lineWidth = 0.5 / scale;
    units.forEach((unit, place) => {
      if (!visible(unit)) return;
      context.fillStyle = fills[place];
      context.fill(unit.path);
      if ((unit.box[2] - unit.box[0]) * scale > 6) context.stroke(unit.path);
    });
    const shown = outlines.filter(visible);
    context.strokeStyle = map.ink;
    context.lineWidth = (shown.length > 500 ? 0.6 : 1.2) / scale;
    shown.forEach(({ path }) => context.stroke(path));
    base.style.transform = "";
    drawn = view;
  }

  /** While the view moves, the last picture is only shifted. It is drawn anew once the view rests. */
  function move(next) {
    view = next;
    const ratio = view.scale / drawn.scale;
    base.style.transform =
      `translate(${view.left - ratio * drawn.left}px, ${view.top - ratio * drawn.top}px) scale(${ratio})`;
    point(-1);
    clearTimeout(timer);
    timer = setTimeout(draw, 120);
  }

  function framing([x0, y0, x1, y1], fill) {
    const scale = fill * Math.min(frame.clientWidth / (x1 - x0 + 1), frame.clientHeight / (y1 - y0 + 1));
    const left = (frame.clientWidth - scale * (x0 + x1)) / 2, top = (frame.clientHeight - scale * (y0 + y1)) / 2;
    return { scale, left, top };
  }

  function zoom(factor, x = frame.clientWidth / 2, y = frame.clientHeight / 2) {
    const scale = Math.min(Math.max(view.scale * factor, whole.scale / 2), 10), ratio = scale / view.scale;
    move({ scale, left: x - ratio * (x - view.left), top: y - ratio * (y - view.top) });
  }

  function mark(district) {
    const context = pen(marks);
    context.strokeStyle = "#0072b2";
    context.lineWidth = 3 / view.scale;
    if (district >= 0) context.stroke(outlines[district].path);
    return context;
  }

  function describe(unit) {
    const district = map.labels[unit], lines = [map.ids[unit]];
    map.groups.forEach((group, place) => lines.push(`${group}: ${map.counts[place][unit].toLocaleString("en")}`));
    lines.push("");
    if (district < 0) lines.push("Not covered");
    else data.columns.forEach(({ title, texts }) => texts[district] && lines.push(`${title}: ${texts[district]}`));
    return lines.join("\n");
  }

  function point(unit, x, y) {
    const context = mark(unit < 0 ? -1 : map.labels[unit]);
    tip.hidden = unit < 0;
    if (unit < 0) return;
    context.fillStyle = "#0072b255";
    context.fill(units[unit].path);
    tip.textContent = describe(unit);
    tip.style.left = (x + 16 + tip.offsetWidth < frame.clientWidth ? x + 16 : x - 16 - tip.offsetWidth) + "px";
    tip.style.top = Math.max(0, Math.min(y + 16, frame.clientHeight - tip.offsetHeight)) + "px";
  }

  function pixel(event) {
    const corner = frame.getBoundingClientRect();
    return [event.clientX - corner.left - frame.clientLeft, event.clientY - corner.top - frame.clientTop];
  }

  function hover(x, y) {
    const east = (x - view.left) / view.scale, south = (y - view.top) / view.scale;
    const holds = ({ path, box }) =>
      box[0] <= east && east <= box[2] && box[1] <= south && south <= box[3] && probe.isPointInPath(path, east, south);
    point(units.findIndex(holds), x, y);
  }

  function reset() {
    view = whole = framing([0, 0, map.width, map.height], 0.96);
    draw();
    point(-1);
  }

  frame.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...pixel(event));
  }, { passive: false });
  frame.addEventListener("pointerdown", (event) => {
    if (event.target.closest("button")) return;
    drag = pixel(event);
    frame.setPointerCapture(event.pointerId);
    hover(...drag);
  });
  frame.addEventListener("pointermove", (event) => {
    const [x, y] = pixel(event);
    if (!drag) return hover(x, y);
    move({ scale: view.scale, left: view.left + x - drag[0], top: view.top + y - drag[1] });
    drag = [x, y];
  });
  frame.addEventListener("lostpointercapture", () => { drag = null; });
  frame.addEventListener("mouseleave", () => point(-1));
  byId("closer").onclick = () => zoom(1.6);
  byId("further").onclick = () => zoom(1 / 1.6);
  byId("reset").onclick = reset;
  addEventListener("resize", reset);
  reset();

  return (district) => {
    if (!Number.isFinite(outlines[district].box[0])) return;
    view = framing(outlines[district].box, 0.5);
    draw();
    mark(district);
    frame.scrollIntoView({ block: "nearest" });
  };
}

const findDistrict = data.map ? showMap(data.map) : () => {};
