// The map of the open scenario. Its outlines take a while to draw, so changed units are painted over them until then.
import { addMapControls } from "../../report/assets/controls.js";
import { describeUnit } from "../../report/assets/describing.js";
import { byId } from "../../report/assets/dom.js";
import { Maps } from "../../report/assets/maps.js";
import { texture } from "../../report/assets/painting.js";
import { boxAround, overlap } from "../../report/assets/shapes.js";
import { fetched, store } from "./store.js";

/** New outlines are asked for once the plan has rested for so many milliseconds. */
const REST = 350;
/** The colour of a district that has not been drawn yet. */
const NEW_FILL = "#dddddd";

export class MapPanel {
  /** The units that differ from the outlines, and those at which a rule is broken. */
  patch = [];
  spot = [];
  /** The tables of the plans that are side by side, while some are. */
  compared = null;
  regionKey = "";

  constructor() {
    this.maps = new Maps(byId("maps"), (unit, at) => this.describe(unit, at));
    this.maps.decorate = (context, camera) => this.compared || this.decorate(context, camera);
  }

  /** Whether the map shows the open scenario's units. */
  get isReady() {
    return Boolean(this.drawn) && !this.compared && this.drawnRegion === store.state.data.found?.key;
  }

  fillOf(name) {
    return this.drawn?.fills?.[this.drawn.names.indexOf(name)] ?? NEW_FILL;
  }

  describe(unit, at) {
    const { map, plans } = this.maps;
    if (this.compared) return describeUnit(map, plans, this.compared, unit, at);
    const { plan } = store.state;
    return plan
      ? describeUnit(map, [{ ...plans[0], districtOf: plan.labels }], [plan.table], unit, 0)
      : [[map.ids[unit]]];
  }

  /** Follows a new state: at once with a patch, and soon with new outlines. */
  follow(state) {
    const isOther = this.number !== state.number || !this.isReady;
    Object.assign(this, { number: state.number, spot: [], compared: null });
    if (!state.data.found.hasShapes) return;
    if (!isOther) this.repatch();
    this.isStale = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.redraw(), isOther || state.search ? 0 : REST);
  }

  repatch() {
    const [{ plan }, { drawn }] = [store.state, this];
    this.patch = [];
    plan?.labels.forEach((label, unit) => {
      if (plan.names[label] !== drawn.names[drawn.districtOf[unit]]) this.patch.push(unit);
    });
    this.maps.mark();
  }

  async redraw() {
    if (this.isDrawing || this.compared) return;
    if (this.isPainting) {
      this.timer = setTimeout(() => this.redraw(), REST);
      return;
    }
    Object.assign(this, { isDrawing: true, isStale: false });
    const [region, known] = [store.state.data.found?.key, this.regionKey];
    const drawing = await fetched("drawing", { scenario: this.number, known }).catch(() => null);
    this.isDrawing = false;
    if (drawing && !this.compared && known === this.regionKey) {
      Object.assign(this, { drawn: drawing.plan, drawnRegion: region, patch: [] });
      this.display([drawing], [drawing.plan], drawing.views);
      if (this.isReady) this.repatch();
      store.send("drawn");
    }
    if (this.isStale) this.redraw();
  }

  /** Shows several plans, until the next state is followed. */
  compare(plans) {
    Object.assign(this, { compared: plans.map(({ table }) => table), drawn: null });
    const drawings = plans.map(({ drawing }) => drawing);
    if (!drawings[0]) return;
    // Districts of the same name are lit together.
    const names = [...new Set(drawings.flatMap(({ plan }) => plan.names))];
    const titled = plans.map(({ drawing: { plan }, table }) => ({
      ...plan,
      heading: table.title,
      keys: plan.names.map((name) => names.indexOf(name)),
    }));
    const shared = drawings[0].views.filter(([view]) =>
      drawings.every(({ views }) => views.some(([other]) => other === view)),
    );
    // One legend can't explain the shares of different groups.
    const hasSameGroups = new Set(drawings.map(({ groups }) => JSON.stringify(groups))).size === 1;
    const offered = ["district", "load", ...(hasSameGroups ? ["share", "unit"] : [])];
    this.display(
      drawings,
      titled,
      shared.filter(([view]) => offered.includes(view)),
    );
  }

  display([first, ...others], plans, views) {
    if (first.region) this.maps.setRegion(first.region);
    this.regionKey = first.key;
    const whole = [first, ...others].every(({ problem }) => problem.whole);
    this.maps.setPlans({ ...first.problem, whole }, plans, views);
    // The server has escaped all users' text in the legends.
    const entries = [first, ...others].flatMap(({ legend }) => [
      ...new Range().createContextualFragment(legend).children,
    ]);
    const shown = (entry) => views.filter(([view]) => entry.dataset.views.split(" ").includes(view));
    const distinct = new Map(entries.map((entry) => [`${shown(entry)} ${entry.innerHTML}`, entry]));
    byId("legend").replaceChildren(...distinct.values());
    const hadFocus = byId("controls").contains(document.activeElement);
    addMapControls(byId("controls"), byId("legend"), this.maps, views);
    if (hadFocus) byId("controls").querySelector(":checked").focus();
  }

  /** Zooms to the units at which a rule is broken, and outlines them. */
  showSpot(units) {
    if (!this.isReady) return;
    this.spot = units;
    this.maps.show(boxAround(units.map((unit) => this.maps.map.units[unit])), units.length > 3 ? 0.8 : 0.2);
    this.maps.holder.scrollIntoView({ block: "nearest" });
  }

  decorate(context, camera) {
    if (!this.isReady) return;
    const [{ plan, scenario }, { units, ink, empty }] = [store.state, this.maps.map];
    const paths = (some) =>
      some.filter((unit) => overlap(units[unit].box, camera.box)).map((unit) => [unit, units[unit].path]);
    context.lineWidth = 0.6 / camera.scale;
    for (const [unit, path] of plan ? paths(this.patch) : []) {
      context.fillStyle = context.strokeStyle =
        plan.labels[unit] < 0 ? empty : this.fillOf(plan.names[plan.labels[unit]]);
      context.fill(path);
      context.stroke(path);
    }
    context.fillStyle = scenario.pins.length || scenario.locks.length ? texture(context, camera.scale, ink, true) : ink;
    for (const [, path] of paths(scenario.pins)) context.fill(path);
    for (const name of scenario.locks)
      context.fill(this.maps.plans[0].outlines[this.drawn.names.indexOf(name)]?.path ?? new Path2D());
    // A wide line under the units' own fill leaves just their outer edge.
    const spot = paths(this.spot);
    Object.assign(context, { strokeStyle: "#b3121a", lineWidth: 6 / camera.scale });
    for (const [, path] of spot) context.stroke(path);
    Object.assign(context, {
      globalCompositeOperation: "destination-out",
      fillStyle: "black",
      lineWidth: 1 / camera.scale,
    });
    for (const [, path] of spot) {
      context.fill(path);
      context.stroke(path);
    }
    context.globalCompositeOperation = "source-over";
    this.markTool?.(context, camera);
  }
}
