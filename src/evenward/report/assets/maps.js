import { Camera } from "./camera.js";
import { element, svgElement } from "./dom.js";
import { hasMoved, highlight } from "./highlight.js";
import { annotate } from "./labels.js";
import { paint, pen, veilAllBut } from "./painting.js";
import { decode, holds } from "./shapes.js";
import { hideTip, showTip } from "./tip.js";

const ZOOM_STEP = 1.6;
/** A pointer that travels further than so many pixels has dragged, and not clicked. */
const LEAST_DRAG = 5;
/** In pixels: the room for a map's heading, and the gap between maps. */
const HEADING = 26;
const GAP = 12;

/**
 * A map of each of some plans of one region. They share a camera.
 *
 * `describe(unit, plan)` returns the paragraphs of a tip. While there is a `tool`, a drag goes to its `press`,
 * `drag` and `release` and does not pan, and `aim` follows the pointer. `decorate(context, camera)` draws over the map.
 */
export class Maps {
  constructor(holder, describe) {
    Object.assign(this, { holder, describe, panes: [], unit: -1, tool: null, closeUp: null });
    highlight.listeners.push(() => this.mark());
    new ResizeObserver(() => this.plans && this.fit()).observe(holder);
  }

  /** Takes the units' shapes and counts. Plans must follow. */
  setRegion(region) {
    if (String(region.box) !== String(this.map?.box)) this.closeUp = null;
    this.map = { ...region, units: decode(region.units) };
    this.unit = -1;
    this.holder.style.setProperty("--aspect", region.box[2] / region.box[3]);
  }

  /** Shows plans, with what their rules add to the map. The view stays, if it is among the `views`. */
  setPlans({ places, fixed, overlays, ...problem }, plans, views, insets = []) {
    Object.assign(this.map, problem, {
      places: decode(places),
      fixed: decode(fixed),
      overlays: overlays.map((overlay) => ({ ...overlay, lines: decode(overlay.lines) })),
    });
    if (!views.some(([view]) => view === this.view)) this.view = views[0][0];
    this.insets = insets.map((box, at) => ({ box, letter: "ABCDEF"[at] }));
    this.plans = plans.map((plan) => ({ ...plan, outlines: decode(plan.outlines), splitting: decode(plan.splitting) }));
    if (this.mains.length !== plans.length) {
      this.holder.replaceChildren();
      this.panes = plans.flatMap((_, at) => this.addPanes(at));
    }
    for (const { at, frame, heading } of this.mains) {
      heading.textContent = plans[at].heading;
      frame.ariaLabel = `A map. ${plans[at].heading}`;
    }
    this.fit(true);
  }

  get mains() {
    return this.panes.filter(({ inset }) => !inset);
  }

  /** The camera of the main maps: a close-up, or else the one that shows the whole region. */
  get camera() {
    return this.closeUp ?? this.whole;
  }

  addPanes(at) {
    const column = element(this.holder, "div", { className: "plan" });
    const heading = element(column, "h2", { hidden: this.plans.length === 1 });
    const main = element(column, "div", { className: "frame main", tabIndex: 0, role: "img" });
    const row = element(column, "div", { className: "insets", hidden: !this.insets.length });
    return [null, ...this.insets].map((inset) => {
      const frame = inset
        ? element(row, "div", { className: "frame inset", role: "img", ariaLabel: `Inset ${inset.letter}` })
        : main;
      const picture = element(frame, "div", { className: "picture" });
      const pane = { at, inset, heading, frame, picture, base: element(picture, "canvas") };
      Object.assign(pane, {
        labels: svgElement(picture, "svg"),
        marks: element(frame, "canvas", { className: "marks" }),
      });
      this.listen(pane);
      return pane;
    });
  }

  /** Arranges the maps so that they are as large as can be. A close-up keeps its middle and its scale. */
  fit(anew = false) {
    const { box } = this.map;
    const scaleWith = (across) =>
      Math.min(
        (this.holder.clientWidth / across - GAP) / box[2],
        (this.holder.clientHeight / Math.ceil(this.plans.length / across) - HEADING - GAP) / box[3],
      );
    const choices = this.plans.map((_, at) => at + 1);
    this.holder.style.setProperty(
      "--across",
      choices.reduce((a, b) => (scaleWith(b) > scaleWith(a) ? b : a)),
    );
    const [width, height] = [this.mains[0].frame.clientWidth || 1, this.mains[0].frame.clientHeight || 1];
    if (!anew && (width === 1 || (width === this.whole.width && height === this.whole.height))) return;
    this.whole = Camera.framing(box, width, height, 0.98);
    const { x, y, scale } = this.closeUp ?? this.whole;
    this.setCamera(new Camera(x, y, scale, width, height));
    this.draw();
  }

  setCamera(camera) {
    this.closeUp = camera.scale > 1.001 * this.whole.scale ? camera.keptOn(this.map) : null;
    this.holder.classList.toggle("zoomed", Boolean(this.closeUp));
  }

  setView(view) {
    this.view = view;
    this.draw();
  }

  cameraOf({ inset, frame }) {
    return inset ? Camera.framing(inset.box, frame.clientWidth || 1, frame.clientHeight || 1, 1) : this.camera;
  }

  draw(panes = this.panes) {
    for (const pane of panes) {
      const plan = this.plans[pane.at];
      pane.drawn = this.cameraOf(pane);
      paint(pane.base, this.map, plan, this.view, pane.drawn, Boolean(this.closeUp) && !pane.inset);
      const overLayer = Boolean(plan.layers?.[this.view]);
      annotate(pane.labels, this.map, plan, pane.drawn, { insets: this.insets, inset: pane.inset, overLayer });
      pane.picture.style.transform = "";
    }
    this.mark();
  }

  /** Draws what changes with the pointer: the lit district, the unit under it, and any decoration. */
  mark() {
    for (const pane of this.panes) {
      const [camera, plan] = [this.cameraOf(pane), this.plans[pane.at]];
      const context = pen(pane.marks, camera);
      const outline = plan.outlines[plan.keys.indexOf(highlight.key)];
      this.decorate?.(context, camera);
      if (outline && !this.tool) veilAllBut(context, outline, camera, this.map.ink);
      if (this.unit < 0) continue;
      Object.assign(context, { strokeStyle: this.map.ink, lineWidth: 1.5 / camera.scale });
      context.stroke(this.map.units[this.unit].path);
    }
  }

  /** Moves the camera. The last picture is only shifted, and is drawn anew once the camera rests. */
  move(next) {
    this.setCamera(next);
    const { scale, left, top } = this.camera;
    for (const { picture, drawn } of this.mains) {
      const ratio = scale / drawn.scale;
      picture.style.transform = `translate(${left - ratio * drawn.left}px, ${top - ratio * drawn.top}px) scale(${ratio})`;
    }
    this.leave();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.draw(this.mains), 120);
  }

  zoom(steps) {
    this.move(this.camera.zoomed(ZOOM_STEP ** steps, this.camera.width / 2, this.camera.height / 2));
  }

  reset() {
    this.move(this.whole);
  }

  /** Zooms until a box fills so much of the frame. */
  show(box, fill) {
    if (Number.isFinite(box?.[0])) this.move(Camera.framing(box, this.camera.width, this.camera.height, fill));
  }

  showDistrict(district) {
    this.show(this.plans[0].outlines[district]?.box, this.map.whole ? 0.8 : 0.4); // A closed one has no outline.
  }

  showUnit(unit) {
    this.show(this.map.units[unit].box, 0.25);
    this.unit = unit;
    this.mark();
  }

  unitAt(x, y) {
    return this.map.units.findIndex((unit) => holds(unit, x, y));
  }

  /** Marks the unit under the pointer and describes it. Returns the key of its district. */
  hover(pane, event) {
    const plan = this.plans[pane.at];
    this.unit = this.unitAt(...this.cameraOf(pane).pointAt(...pixelIn(pane.frame, event)));
    if (this.unit < 0 || this.tool) hideTip();
    else showTip(this.describe(this.unit, pane.at), event);
    const key = plan.keys[plan.districtOf[this.unit]] ?? -1;
    if (key === highlight.pointed) this.mark();
    else highlight.point(key);
    return highlight.pointed;
  }

  leave() {
    this.unit = -1;
    this.tool?.aim(null);
    hideTip();
    highlight.point(-1);
    this.mark();
  }

  listen(pane) {
    const { frame, inset } = pane;
    const fingers = new Map();
    const pointOf = (event) => this.cameraOf(pane).pointAt(...pixelIn(frame, event));
    let [travelled, tool, tapped, isTouch] = [0, null, -1, false];
    frame.addEventListener("pointerdown", (event) => {
      fingers.set(event.pointerId, pixelIn(frame, event));
      [travelled, isTouch] = [0, event.pointerType === "touch"];
      frame.setPointerCapture(event.pointerId);
      tool = event.button === 0 && fingers.size === 1 && !event.shiftKey ? this.tool : null;
      tool?.press(pointOf(event));
    });
    frame.addEventListener("pointermove", (event) => {
      const before = fingers.get(event.pointerId);
      const [x, y] = pixelIn(frame, event);
      if (!hasMoved(event)) return;
      if (!before || inset) {
        this.tool?.aim(pointOf(event));
        this.hover(pane, event);
        return;
      }
      const other = [...fingers.values()].find((finger) => finger !== before);
      const apart = ([across, down]) => Math.hypot(across - other[0], down - other[1]) + 1;
      fingers.set(event.pointerId, [x, y]);
      travelled += Math.hypot(x - before[0], y - before[1]);
      if (tool) tool.drag(pointOf(event));
      else if (other) this.move(this.camera.zoomed(apart([x, y]) / apart(before), ...other));
      else this.move(this.camera.panned(x - before[0], y - before[1]));
    });
    frame.addEventListener("lostpointercapture", (event) => {
      fingers.delete(event.pointerId);
      tool?.release();
    });
    frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || this.leave());
    frame.addEventListener("click", (event) => {
      if (travelled > LEAST_DRAG || tool) return;
      const { clientX, clientY } = event;
      const key = this.hover(pane, { clientX, clientY, pointerType: isTouch ? "touch" : "mouse" });
      const again = isTouch && this.unit === tapped; // A second tap on a unit closes its tip.
      tapped = again ? -1 : this.unit;
      if (again) this.leave();
      if (isTouch) highlight.keep(again ? -1 : key);
      else highlight.toggle(key);
    });
    if (inset) return;
    frame.addEventListener(
      "wheel",
      (event) => {
        // Over the whole map, the wheel scrolls the page for as long as that can move.
        if (!this.closeUp && !event.ctrlKey && (event.deltaY > 0 || scrollY > 0)) return;
        event.preventDefault();
        const factor = Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002));
        this.move(this.camera.zoomed(factor, ...pixelIn(frame, event)));
      },
      { passive: false },
    );
    frame.addEventListener("keydown", (event) => {
      const shift = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const steps = { "+": 1, "=": 1, "-": -1 }[event.key];
      if (event.ctrlKey || event.metaKey || event.defaultPrevented || !(steps || (shift && this.closeUp))) return;
      event.preventDefault();
      if (shift) this.move(this.camera.panned(...shift));
      else this.zoom(steps);
    });
  }
}

function pixelIn(frame, event) {
  const corner = frame.getBoundingClientRect();
  return [event.clientX - corner.left - frame.clientLeft, event.clientY - corner.top - frame.clientTop];
}
