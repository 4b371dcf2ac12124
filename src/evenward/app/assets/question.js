// The side panel: the question, the rules, and the buttons that search.
import { byId, element } from "../../report/assets/dom.js";
import { FieldView } from "./fields.js";
import { fetched, store } from "./store.js";

export class QuestionPanel {
  fields = [];

  constructor() {
    byId("question").onchange = ({ target }) => store.act("ask", { question: target.value });
    for (const mode of ["find", "repair", "improve"]) byId(mode).onclick = () => store.act("search", { mode });
    byId("stop").onclick = async () => store.send("status", await fetched("stop", {}, ""));
    store.on("status", ({ search }) => this.showSearch(search));
  }

  show({ data, scenario, plan, search, number }) {
    const layout = JSON.stringify([number, scenario.question, data.files, data.found.key, scenario.goals]);
    if (layout !== this.layout) this.layOut(scenario.question, data.files);
    this.layout = layout;
    const values = { ...data.reading, ...scenario.options, hide_units: scenario.hidesUnits };
    const blamed = [scenario.error, scenario.remarks.error]
      .flatMap((message) => message?.parts ?? [])
      .map(({ option }) => option);
    for (const view of this.fields) {
      view.show(values[view.field.name]);
      view.node.classList.toggle("blamed", blamed.includes(view.field.name));
    }
    for (const section of byId("sections").children) {
      const set = this.fields.filter(({ node, field }) => section.contains(node) && values[field.name]).length;
      section.querySelector("summary span").textContent = set ? `${set} set` : "";
    }
    this.showSchools(scenario.schools);
    byId("form").disabled = Boolean(search);
    const hasPlan = scenario.isWhole && plan && !plan.isBlank;
    byId("find").disabled = !plan || !(scenario.question || scenario.options.objective);
    byId("repair").disabled = !hasPlan || plan.valid;
    byId("improve").disabled = !hasPlan || byId("find").disabled;
  }

  layOut(asked, files) {
    const { questions, fields, roles } = store.offers;
    const focused = byId("form").contains(document.activeElement) ? document.activeElement : null;
    const rowFocused = [...(focused?.closest(".field")?.querySelectorAll("select, input") ?? [])].indexOf(focused);
    const optionFocused = focused?.closest(".field")?.dataset.option;
    const opened = [...byId("sections").children].filter(({ open }) => open).map(({ dataset }) => dataset.title);
    for (const id of ["question", "questions", "first-fields", "sections"]) byId(id).replaceChildren();
    for (const [question, { text, needs }] of Object.entries(questions)) {
      const lacking = needs.filter(
        (need) => !files.some(([, role]) => role === need) && !store.state.scenario.options[need],
      );
      const why = lacking.length ? `Needs a file: ${lacking.map((role) => roles[role].toLowerCase()).join("; ")}` : "";
      byId("question").add(Object.assign(new Option(text, question), { disabled: Boolean(why), title: why }));
      if (asked) continue;
      const button = element(byId("questions"), "button", { textContent: text, disabled: Boolean(why) });
      element(button, "small", { textContent: why });
      button.onclick = async () => (await store.act("ask", { question })) && byId("question").focus();
    }
    Object.assign(byId("question"), { value: asked, hidden: !asked });
    const first = questions[asked]?.fields ?? [];
    const sections = new Map();
    const parentOf = ({ name, section }) => {
      if (first.includes(name)) return byId("first-fields");
      if (!sections.has(section)) {
        const details = element(byId("sections"), "details", { open: opened.includes(section) });
        details.dataset.title = section;
        element(element(details, "summary", { textContent: section }), "span");
        sections.set(section, element(details, "div", { className: "fields" }));
      }
      return sections.get(section);
    };
    const rank = ({ name }) => (first.includes(name) ? first.indexOf(name) : first.length);
    const listed = fields.filter(({ onDataScreen }) => !onDataScreen).toSorted((a, b) => rank(a) - rank(b));
    this.fields = listed.map((field) => new FieldView(parentOf(field), field));
    const again = this.fields.find(({ field }) => field.name === optionFocused);
    if (again) queueMicrotask(() => again.node.querySelectorAll("select, input")[rowFocused]?.focus());
  }

  showSchools(schools) {
    const list = byId("school-changes");
    list.replaceChildren();
    for (const [district, { closed, unit, size }] of schools) {
      const change = closed
        ? "is closed"
        : `${unit === undefined ? "now has" : "is new, with"} room for ${size ?? "its share"}`;
      const item = element(list, "li", { textContent: `${district} ${change}.` });
      const onclick = () => store.act("restore", { district });
      element(item, "button", { className: "link", textContent: "Revert", ariaLabel: `Revert ${district}`, onclick });
    }
  }

  showSearch(search) {
    const [idle, running] = [byId("idle"), byId("running")];
    const hadFocus = byId("searching").contains(document.activeElement) && running.hidden === Boolean(search);
    [idle.hidden, running.hidden] = [Boolean(search), !search];
    if (hadFocus) byId(search ? "stop" : "find").focus();
    if (!search) return;
    if (byId("standing").textContent !== search.standing) byId("standing").textContent = search.standing;
    const bar = running.querySelector("progress");
    if (search.limit && search.seconds < search.limit) Object.assign(bar, { max: search.limit, value: search.seconds });
    else bar.removeAttribute("value");
  }
}
