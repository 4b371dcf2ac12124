import { element } from "../../report/assets/dom.js";
import { store } from "./store.js";

/** A file gives each of these unasked, so "none" must be said outright. */
const GIVEN_BY_A_FILE = ["start", "sites", "travel"];

/** One option's label and controls. A change in them is saved at once. */
export class FieldView {
  constructor(parent, field) {
    const isWide =
      field.repeated || field.parts.length > 1 || ["file", "plan"].includes(field.parts[0]) || field.name === "title";
    this.field = field;
    this.node = element(parent, "div", { className: isWide ? "field wide" : "field", title: field.hint });
    this.node.dataset.option = field.name;
    element(this.node, "label", { textContent: field.title, htmlFor: `option-${field.name}` });
    this.rows = element(this.node, "div", { className: "rows" });
    this.node.addEventListener("change", () => {
      const last = this.rows.lastChild;
      if (field.repeated && [...last.children].every(({ value }) => value)) this.addRow([]);
      this.shown = JSON.stringify(this.read());
      store.act("set", { options: { [field.name]: this.read() } });
    });
  }

  /** Returns the values and their texts for a part that is chosen from a list, or null if it is typed. */
  choicesOf(kind) {
    const { data, scenario } = store.state;
    const columns = data.found?.columns ?? [];
    const files = data.files.filter(([, role]) =>
      [this.field.name, "plan", "", ...(kind === "plan" ? ["start"] : [])].includes(role),
    );
    const named = (some) => some.map(({ name }) => [name, name]);
    if (kind === "choice")
      return this.field.choices.map((choice) => [
        choice,
        (this.field.name === "objective" && scenario?.goals[choice]) || choice,
      ]);
    if (kind === "file") return files.map(([name]) => [name, name]);
    if (kind === "plan")
      return [...files.map(([name]) => [name, name]), ...columns.map(({ name }) => [name, `The column ${name}`])];
    // Before the units can be read, a column's name must be typed.
    return kind === "counts" && data.found ? named(columns.filter(({ total }) => total !== null)) : null;
  }

  addRow(values) {
    const { name, title, parts, prompts, example } = this.field;
    const row = element(this.rows, "div", { className: "row" });
    // Each group must have its column in a further set of balanced ones.
    const { data, scenario } = store.state;
    const groups = name === "also_balance" ? ((data.reading.groups ?? scenario.options.groups)?.length ?? 0) : 0;
    (groups > parts.length ? Array(groups).fill(parts[0]) : parts).forEach((kind, at) => {
      const [choices, value] = [this.choicesOf(kind), values[at] ?? ""];
      const control = element(row, choices ? "select" : "input");
      const place = [this.rows.children.length, at + 1];
      if (place.every((number) => number === 1)) control.id = `option-${name}`;
      else
        control.ariaLabel = `${title}, row ${place[0]}${parts.length > 1 ? `, ${prompts[at] ?? `part ${place[1]}`}` : ""}`;
      const empty = prompts[at] ?? (this.rows.children.length > 1 ? "Add another…" : example);
      if (choices) {
        const unlisted = value && !choices.some(([choice]) => choice === value) ? [[value, value]] : [];
        for (const [choice, text] of [["", empty || "None"], ...choices, ...unlisted])
          control.add(new Option(text, choice));
      } else if (kind === "switch") Object.assign(control, { type: "checkbox", checked: Boolean(value) });
      else
        Object.assign(control, {
          placeholder: empty,
          autocomplete: "off",
        });
      if (kind === "column") control.setAttribute("list", "column-names");
      if (kind !== "switch") control.value = value;
    });
  }

  /** Returns the option's value, or null if it has none. A row counts once all its parts are filled. */
  read() {
    const { name, parts, repeated } = this.field;
    if (parts[0] === "switch")
      return this.rows.querySelector("input").checked || (name === "hide_units" ? false : null);
    const rows = [...this.rows.children]
      .map((row) => [...row.children].map(({ value }) => value.trim()))
      .filter((row) => row.every(Boolean))
      .map((row) => (parts.length > 1 ? row : row[0]));
    if (!rows.length) return GIVEN_BY_A_FILE.includes(name) ? "" : null;
    return repeated ? rows : rows[0];
  }

  /** Shows a value. Controls that have it already, or that are being typed in, are left alone. */
  show(value) {
    const signature = JSON.stringify(value ?? null);
    const isTyping = this.node.contains(document.activeElement) && document.activeElement.type === "text";
    if (this.rows.children.length && (signature === this.shown || isTyping || store.waiting > 1)) return;
    const hadFocus = this.node.contains(document.activeElement);
    this.shown = signature;
    this.rows.replaceChildren();
    const rows = this.field.repeated ? [...(value ?? []), undefined] : [value];
    for (const row of rows) this.addRow(this.field.parts.length > 1 ? (row ?? []) : [row]);
    if (hadFocus) this.rows.querySelector("input, select").focus();
  }

  /** Brings the field into view, and gives it the focus. */
  reveal() {
    const section = this.node.closest("details");
    if (section) section.open = true;
    this.node.scrollIntoView({ block: "center" });
    this.rows.querySelector("input, select").focus();
  }
}
