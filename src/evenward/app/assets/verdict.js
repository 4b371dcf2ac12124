// The checker's verdict on the plan: the answer, the rules and the districts. Nothing is judged here.
import { fillCard } from "../../report/assets/describing.js";
import { byId, element } from "../../report/assets/dom.js";
import { highlight } from "../../report/assets/highlight.js";
import { listenForSearches } from "../../report/assets/search.js";
import { DistrictTable } from "../../report/assets/table.js";
import { explain } from "./dialogs.js";
import { showMessages } from "./messages.js";
import { store } from "./store.js";

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);

export class VerdictPanel {
  constructor(panel, ids) {
    this.panel = panel;
    const zoomTo = (district, unit = -1) => {
      if (!panel.isReady) return;
      if (unit >= 0) panel.maps.showUnit(unit);
      else panel.maps.showDistrict(district);
    };
    this.table = new DistrictTable(byId("table"), zoomTo);
    listenForSearches(
      byId("search"),
      this.table,
      async () => ({ ids: await ids(), districtOf: store.state.plan.labels }),
      zoomTo,
    );
    highlight.listeners.push(() => highlight.kept === this.kept || this.showDistrict());
    store.on("drawn", () => String(this.fills()) === String(this.table.fills) || this.showTable());
  }

  show({ scenario, plan, search }) {
    // The picked district stays picked under its name, as its place in the table may change.
    const [name, isSameScenario] = [this.names?.[highlight.kept], this.number === store.state.number];
    Object.assign(this, { names: plan?.names, number: store.state.number });
    const picked = isSameScenario ? (plan?.names.indexOf(name) ?? -1) : -1;
    const hint = scenario.question ? "Some rules need your attention." : "Choose what you want, on the left.";
    byId("headline").textContent = plan?.headline ?? hint;
    byId("lines").replaceChildren();
    element(byId("lines"), "em", {
      textContent: search
        ? ""
        : scenario.note || (plan && !plan.isBlank && scenario.isToday ? "This is today’s plan." : ""),
    });
    byId("lines").append(` ${plan?.lines.join(" ") ?? ""}`);
    const error = scenario.remarks.error ?? (scenario.question || scenario.options.objective ? scenario.error : null);
    showMessages(byId("plan-messages"), error, [...scenario.warnings, ...(scenario.remarks.warnings ?? [])], true);
    byId("listed").textContent = `${capitalized(scenario.words.district)}s`;
    byId("list").hidden = !plan || plan.isBlank;
    this.showRules(plan, scenario);
    this.showTable();
    if (picked !== highlight.kept) highlight.keep(picked);
    this.showDistrict();
  }

  showRules(plan, scenario) {
    const [validity, list] = [byId("validity"), byId("rule-list")];
    const isJudged = plan && !plan.isBlank;
    const [focused, { scrollTop }] = [
      list.contains(document.activeElement) && document.activeElement.textContent,
      list,
    ];
    const wasOpen = Boolean(list.querySelector("details")?.open);
    validity.className = isJudged ? (plan.valid ? "valid" : "invalid") : "";
    validity.textContent = isJudged
      ? plan.valid
        ? "✓ The plan keeps every rule"
        : "✗ The plan is not valid"
      : "Nothing is checked yet";
    list.replaceChildren();
    if (!isJudged) return;
    const table = element(list, "table");
    const rules = plan.rules.toSorted((a, b) => a.kept - b.kept);
    for (const rule of [...rules, ...plan.measures]) {
      const state = rules.includes(rule) ? (rule.kept ? "kept" : "broken") : "";
      const row = element(table, "tr", { className: state });
      element(row, "td", {
        className: "mark",
        textContent: { kept: "✓", broken: "✗" }[state] ?? "",
        ariaLabel: state || null,
      });
      const title = element(row, "th", { scope: "row" });
      const onclick = () => this.panel.showSpot(rule.spot);
      if (rule.spot.length && store.state.data.found.hasShapes)
        element(title, "button", { className: "link", textContent: rule.title, title: "Show on the map", onclick });
      else title.textContent = rule.title;
      element(row, "td", { textContent: rule.value });
      element(row, "td", { className: "limit", textContent: rule.limit });
    }
    if (plan.faults.length) {
      const details = element(list, "details", { open: wasOpen || rules.every(({ kept }) => kept) });
      element(details, "summary", { textContent: "What is wrong, in full" });
      for (const textContent of [...plan.faults, ...(plan.moreFaults ? [`And ${plan.moreFaults} more.`] : [])])
        element(details, "p", { textContent });
    }
    element(list, "button", {
      className: "link",
      textContent: "What the words mean",
      onclick: () => explain(plan.terms),
    });
    if (scenario.hasToday && !scenario.isToday) {
      const onclick = () => store.act("back-to-today");
      element(list, "button", {
        className: "link",
        textContent: "Go back to today’s plan",
        disabled: Boolean(store.state.search),
        onclick,
      });
    }
    list.scrollTop = scrollTop;
    [...list.querySelectorAll("button")].find(({ textContent }) => textContent === focused)?.focus();
  }

  fills() {
    return this.panel.isReady && this.panel.drawn.fills
      ? store.state.plan?.names.map((name) => this.panel.fillOf(name))
      : undefined;
  }

  showTable() {
    const { plan, scenario } = store.state;
    if (!plan || plan.isBlank) return;
    this.table.show({ ...plan.table, locked: scenario.locks.map((name) => plan.names.indexOf(name)) }, this.fills());
  }

  /** Shows the picked district's figures, and what can be done with it. */
  showDistrict() {
    const { plan, scenario, search } = store.state;
    const actions = byId("district-actions");
    const focused = [...actions.querySelectorAll("button, input")].indexOf(document.activeElement);
    const district = plan?.names[highlight.kept];
    const site = scenario?.sites.find(([name]) => name === district);
    const locked = scenario?.locks.includes(district);
    const signature = JSON.stringify([district, site, locked]);
    this.kept = highlight.kept;
    fillCard(byId("card"), plan ? [plan.table] : [], highlight.kept);
    actions.disabled = Boolean(search);
    if (signature === this.offered) return;
    this.offered = signature;
    actions.replaceChildren();
    if (district === undefined || !scenario.isWhole) return;
    element(actions, "button", {
      textContent: locked ? "Unlock" : "Lock",
      onclick: () => store.act("lock", { district, locked: !locked }),
    });
    if (site?.[1]) {
      const capacity = element(element(actions, "label", { textContent: "Capacity " }), "input", {
        value: site[1],
        inputMode: "numeric",
      });
      capacity.onchange = async () => {
        if (!(await store.act("resize", { district, size: capacity.value }))) capacity.value = site[1];
      };
    }
    if (site)
      element(actions, "button", {
        textContent: `Close this ${scenario.words.site}`,
        onclick: () => store.act("close", { district }),
      });
    actions.querySelectorAll("button, input")[focused]?.focus();
  }
}
