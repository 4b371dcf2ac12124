// Scenarios side by side, with today's plan among them.
import { byId, element } from "../../report/assets/dom.js";
import { fetched, store } from "./store.js";

export class Comparison {
  /** Whether each plan is shown, where the user has said. */
  chosen = new Map();

  constructor(panel) {
    this.panel = panel;
  }

  async show({ scenarios, scenario, number }) {
    const plans = [...(scenario.hasToday ? [{ number: "today", name: "Today" }] : []), ...scenarios];
    const unasked = ["today", number, ...scenarios.map((one) => one.number)].filter((key) =>
      plans.some((one) => one.number === key),
    );
    const usual = [...new Set(unasked)].slice(0, store.offers.mostCompared - 1);
    const shown = plans
      .filter((one) => this.chosen.get(one.number) ?? usual.includes(one.number))
      .slice(0, store.offers.mostCompared);
    this.showChoices(plans, shown);
    this.panel.compared ??= [];
    const asked = {};
    this.asked = asked;
    const query = { scenario: number, of: shown.map((one) => one.number) };
    const comparison = await fetched("comparison", query).catch(({ said }) => store.send("refusal", said));
    if (!comparison || this.asked !== asked || !this.panel.compared) return;
    byId("left-out").textContent = comparison.leftOut.join(" ");
    byId("maps").style.visibility = comparison.plans.length ? "" : "hidden";
    this.panel.compare(comparison.plans);
    this.showTable(comparison);
  }

  showChoices(plans, shown) {
    const holder = byId("compared").lastChild;
    const focused = [...holder.querySelectorAll("input")].indexOf(document.activeElement);
    holder.replaceChildren();
    for (const plan of plans) {
      const [label, checked] = [element(holder, "label"), shown.includes(plan)];
      const box = element(label, "input", {
        type: "checkbox",
        checked,
        disabled: !checked && shown.length === store.offers.mostCompared,
      });
      label.append(` ${plan.name}`);
      box.onchange = () => {
        for (const other of plans) this.chosen.set(other.number, other === plan ? box.checked : shown.includes(other));
        this.show(store.state);
      };
    }
    holder.querySelectorAll("input")[focused]?.focus();
  }

  showTable({ plans, rows }) {
    const table = byId("comparison").querySelector("table");
    table.replaceChildren();
    const head = table.createTHead().insertRow();
    for (const textContent of ["", ...plans.map((plan) => plan.table.title)]) element(head, "th", { textContent });
    const body = table.createTBody();
    const verdicts = plans.map(({ valid }) => ({ value: valid ? "Yes" : "No", kept: valid }));
    const answers = plans.map(({ headline }) => ({ value: headline }));
    for (const { title, cells } of [
      { title: "The answer", cells: answers },
      { title: "Keeps every rule", cells: verdicts },
      ...rows,
    ]) {
      const row = body.insertRow();
      element(row, "th", { scope: "row", textContent: title });
      for (const { value = "", kept, limit } of cells.map((cell) => cell ?? {})) {
        const state = kept === undefined ? "" : kept ? "kept" : "broken";
        const cell = element(row, "td", { className: state, title: limit ?? "" });
        if (state) element(cell, "small", { textContent: kept ? "✓ " : "✗ ", ariaLabel: state });
        cell.append(value + (limit && !kept ? ` (${limit})` : ""));
      }
    }
  }
}
