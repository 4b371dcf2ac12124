// Editing by hand: painting, pinning and opening a school, by pointer or by keyboard.
import { addChoices } from "../../report/assets/controls.js";
import { byId } from "../../report/assets/dom.js";
import { highlight } from "../../report/assets/highlight.js";
import { middleOf } from "../../report/assets/shapes.js";
import { ask } from "./dialogs.js";
import { fetched, plainMessage, store } from "./store.js";

/** Each brush's radius in pixels. */
const BRUSHES = { "One unit": 0, "Small brush": 12, "Large brush": 32 };
/** In pixels: how far an arrow key moves the cursor, and how far apart a stroke is sampled. */
const KEY_STEP = 10;
const STROKE_STEP = 4;
const MOST_PLACE_COLUMNS = 12;
const KEYS = "Arrows pan, and + and − zoom.";
const TOOL_KEYS = "Arrows move the cursor, and Space applies the tool. Shift and arrows pan; + and − zoom.";

export class Tools {
  tool = "look";
  /** The units of the stroke in hand, and of those that the server has not yet answered. */
  stroke = new Set();
  sent = [];
  cursor = null;
  /** The units of each unit's place, while whole places are painted. */
  places = null;

  constructor(panel, ids) {
    Object.assign(this, { panel, maps: panel.maps, ids });
    panel.markTool = (context, camera) => this.mark(context, camera);
    for (const action of ["undo", "redo", "unpin-all"]) byId(action).onclick = () => store.act(action);
    byId("into").onchange = () => this.showSwatch();
    byId("brush").onchange = () => this.loadPlaces();
    byId("move").onclick = () => this.moveById();
    this.maps.holder.addEventListener("keydown", (event) => this.pressKey(event), true);
    store.on("drawn", () => this.showSwatch());
    highlight.listeners.push(() => {
      if (highlight.kept === this.kept || this.panel.compared) return;
      this.kept = highlight.kept;
      byId("into").value = store.state.plan?.names[highlight.kept] ?? byId("into").value;
      this.showSwatch();
    });
    addEventListener("keydown", (event) => {
      const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
      if (
        !(action && (event.ctrlKey || event.metaKey)) ||
        event.target.matches("input:not([type=radio], [type=checkbox])")
      )
        return;
      event.preventDefault();
      if (byId(action).checkVisibility()) byId(action).click();
    });
  }

  show({ data, scenario, plan, search }) {
    const canPaint = scenario.isWhole && Boolean(plan);
    const school = scenario.sites.length ? [["school", `New ${scenario.words.site}`]] : [];
    const tools = [
      ["look", "Look"],
      ...(canPaint ? [["paint", "Paint"], ["pin", "Pin"], ["unpin", "Unpin"], ...school] : []),
    ];
    if (String(tools) !== this.offered) {
      this.offered = String(tools);
      if (!tools.some(([tool]) => tool === this.tool)) this.tool = "look";
      byId("tool-choices").replaceChildren();
      addChoices(byId("tool-choices"), "Tool", tools, this.tool, (tool) => this.choose(tool));
    }
    const named = data.found.columns.filter(
      ({ total, distinct }) => total === null && distinct > 1 && 2 * distinct <= data.found.units,
    );
    const kinds = new Set([
      ...(scenario.options.keep_together ?? []),
      ...data.found.places,
      ...named.slice(0, MOST_PLACE_COLUMNS).map(({ name }) => name),
    ]);
    const brushes = [
      ...Object.keys(BRUSHES).map((name) => [name, name]),
      ...[...kinds].map((kind) => [`:${kind}`, `Whole ${/^geoid.*:5$/i.test(kind) ? "county" : kind}`]),
    ];
    fillSelect(
      byId("into"),
      (plan?.names ?? []).map((name) => [name, name]),
    );
    if (fillSelect(byId("brush"), brushes) || this.region !== data.found.key) this.loadPlaces();
    this.region = data.found.key;
    Object.assign(byId("unpin-all"), { textContent: `Unpin all ${scenario.pins.length.toLocaleString("en")}` });
    byId("tools").disabled = Boolean(search);
    [byId("undo").disabled, byId("redo").disabled] = [scenario.canUndo, scenario.canRedo].map(
      (can) => !can || Boolean(search),
    );
    this.choose(this.tool);
  }

  choose(tool) {
    const { data, scenario, plan, search } = store.state;
    this.tool = tool;
    this.setActive(tool !== "look" && !search && data.found.hasShapes);
    for (const id of ["into-label", "pin-label"]) byId(id).hidden = tool !== "paint";
    byId("brush").hidden = !["paint", "pin", "unpin"].includes(tool);
    byId("unpin-all").hidden = !scenario.pins.length || (data.found.hasShapes && tool !== "unpin");
    byId("move").hidden = !(scenario.isWhole && plan) || (data.found.hasShapes && tool !== "look");
    this.showSwatch();
  }

  setActive(active) {
    this.maps.tool = active ? this : null;
    this.maps.holder.classList.toggle("editing", active);
    byId("keys").textContent = active ? TOOL_KEYS : KEYS;
    this.maps.mark();
  }

  showSwatch() {
    byId("swatch").style.background = this.panel.fillOf(byId("into").value);
  }

  async loadPlaces() {
    const brush = byId("brush").value;
    this.places = null;
    if (!brush.startsWith(":")) return;
    const placeOf = await fetched("units", { column: brush.slice(1) }).catch(({ said }) => store.send("refusal", said));
    if (!placeOf || byId("brush").value !== brush) return;
    const members = new Map(placeOf.map((place) => [place, []]));
    placeOf.forEach((place, unit) => {
      members.get(place).push(unit);
    });
    this.places = (unit) => (placeOf[unit] < 0 ? [unit] : members.get(placeOf[unit]));
  }

  get radius() {
    return this.tool === "school" ? 0 : (BRUSHES[byId("brush").value] ?? 0);
  }

  /** Returns the unit at a point, with the rest of its place, or with those whose middles are under the brush. */
  unitsAt([x, y]) {
    const [unit, reach] = [this.maps.unitAt(x, y), this.radius / this.maps.camera.scale];
    const under = unit < 0 ? [] : this.places && this.tool !== "school" ? [...this.places(unit)] : [unit];
    if (!reach) return under;
    this.maps.map.units.forEach(({ box }, other) => {
      if (box[0] > x + reach || box[2] < x - reach) return;
      const middle = middleOf(box);
      if (Math.hypot(middle[0] - x, middle[1] - y) <= reach) under.push(other);
    });
    return under;
  }

  aim(point) {
    this.cursor = point;
  }

  press(point) {
    this.stroke.clear();
    this.panel.isPainting = this.panel.isReady;
    this.cursor = point;
    this.drag(point);
  }

  drag(point) {
    if (!this.panel.isPainting || (this.tool === "school" && this.stroke.size)) return;
    const from = this.cursor ?? point;
    const pixels = Math.hypot(point[0] - from[0], point[1] - from[1]) * this.maps.camera.scale;
    const steps = Math.max(1, Math.ceil(pixels / Math.max(STROKE_STEP, this.radius / 2)));
    for (let step = 1; step <= steps; step++) {
      for (const unit of this.unitsAt(from.map((start, side) => start + ((point[side] - start) * step) / steps)))
        this.stroke.add(unit);
    }
    this.cursor = point;
    this.maps.mark();
  }

  async release() {
    const units = [...this.stroke];
    this.panel.isPainting = false;
    this.stroke.clear();
    if (!units.length) return;
    const stroke = { units, fill: this.fill };
    this.sent.push(stroke);
    if (this.tool === "paint")
      await store.act("paint", { units, district: byId("into").value, pin: byId("pin-painted").checked });
    else if (this.tool === "school") await this.openSchool(units[0]);
    else await store.act("pin", { units, pinned: this.tool === "pin" });
    this.sent = this.sent.filter((other) => other !== stroke);
    this.maps.mark();
  }

  get fill() {
    return this.tool === "paint" ? this.panel.fillOf(byId("into").value) : "#1a1a1a55";
  }

  mark(context, camera) {
    const { units, ink } = this.maps.map;
    for (const stroke of [...this.sent, { units: this.stroke, fill: this.fill }]) {
      context.fillStyle = stroke.fill;
      for (const unit of stroke.units) context.fill(units[unit].path);
    }
    if (!this.cursor || !this.maps.tool) return;
    const ring = new Path2D();
    ring.arc(...this.cursor, Math.max(this.radius, 3) / camera.scale, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: "white", lineWidth: 3 / camera.scale }).stroke(ring);
    Object.assign(context, { strokeStyle: ink, lineWidth: 1.2 / camera.scale }).stroke(ring);
  }

  pressKey(event) {
    if (!this.maps.tool || event.shiftKey || event.ctrlKey || event.metaKey) return;
    const way = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (!way && event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    const { x, y, scale, box } = this.maps.camera;
    const moved = (this.cursor ?? [x, y]).map((middle, side) => middle + ((way?.[side] ?? 0) * KEY_STEP) / scale);
    this.cursor = moved.map((middle, side) => Math.min(Math.max(middle, box[side]), box[side + 2]));
    this.maps.unit = this.maps.unitAt(...this.cursor);
    if (way) return this.maps.mark();
    this.press(this.cursor);
    this.release();
  }

  async openSchool(unit) {
    const { sites, words, options } = store.state.scenario;
    const note = options.travel
      ? `${options.travel} must have times under this very name. If it has none, you can measure all trips in straight lines.`
      : "";
    const questions = [{ label: "Name" }, ...(sites[0][1] === null ? [] : [{ label: "Capacity" }])];
    const answers = await ask(`Open a ${words.site} here`, "Open", questions, note);
    if (answers) await store.act("open", { unit, name: answers[0], size: answers[1] ?? "" });
  }

  /** Moves one unit, or opens a school in it, with no map. */
  async moveById() {
    const { plan, scenario } = store.state;
    const opening = `A new ${scenario.words.site}…`;
    const choices = [...plan.names, ...(scenario.sites.length ? [opening] : [])];
    const answers = await ask("Move a unit", "Move", [
      { label: "Its id" },
      { label: "To", choices, value: byId("into").value },
    ]);
    if (!answers) return;
    const unit = (await this.ids()).indexOf(answers[0]);
    if (unit < 0) store.send("refusal", plainMessage(`No unit has the id ${answers[0]}.`));
    else if (answers[1] === opening) await this.openSchool(unit);
    else await store.act("paint", { units: [unit], district: answers[1], pin: true });
  }
}

/** Gives a select these values and texts, and keeps its choice if it can. Returns whether they are new to it. */
export function fillSelect(select, choices) {
  const [signature, { value }] = [JSON.stringify(choices), select];
  if (select.signature === signature) return false;
  select.signature = signature;
  select.replaceChildren(...choices.map(([choice, text]) => new Option(text, choice)));
  if (choices.some(([choice]) => choice === value)) select.value = value;
  return true;
}
