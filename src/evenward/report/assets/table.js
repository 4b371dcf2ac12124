import { addChoices } from "./controls.js";
import { appendHeading, element } from "./dom.js";
import { highlight, linkChildren } from "./highlight.js";

/** Rows are added so many at a time, as a plan can have very many. */
const BATCH = 500;
const collator = new Intl.Collator("en", { numeric: true });

/** Returns text as a search compares it: in lower case, and without accents. */
export const searchable = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();

/**
 * The table of districts. It sorts and filters. If its columns don't all fit, it shows a topic at a time.
 *
 * `open(district)` is called on a double-click or Enter.
 */
export class DistrictTable {
  constructor(holder, open) {
    this.topics = element(holder, "div", { id: "topics" });
    this.scroller = element(holder, "div", { id: "scroller" });
    this.table = element(this.scroller, "table", { id: "districts" });
    this.head = this.table.createTHead().insertRow();
    this.body = this.table.createTBody();
    this.more = element(this.scroller, "button", { id: "more", onclick: () => this.extend(BATCH) });
    Object.assign(this, { wanted: "", sorting: null, topic: null, revealed: -1 });

    const districtOf = (event) => Number(event.target.closest("tr").dataset.key);
    const opened = (event) => {
      highlight.keep(districtOf(event));
      open(districtOf(event));
    };
    linkChildren(this.body);
    this.body.addEventListener("dblclick", opened);
    this.body.addEventListener("focusin", (event) => highlight.point(districtOf(event)));
    this.body.addEventListener("focusout", () => highlight.point(-1));
    this.body.addEventListener("keydown", (event) => {
      const row = event.target;
      const next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
      if (event.key === "Enter") opened(event);
      if (!next) return;
      event.preventDefault();
      [row.tabIndex, next.tabIndex] = [-1, 0];
      next.focus();
    });
    highlight.listeners.push(() => this.reveal(highlight.kept));
    let width = 0;
    new ResizeObserver(() => {
      if (width !== holder.clientWidth && this.data) this.fitColumns();
      width = holder.clientWidth;
    }).observe(holder);
    addEventListener("beforeprint", () => this.extend(Infinity));
  }

  /** Shows a plan's table. `fills` are its districts' colours on the map. */
  show(data, fills) {
    Object.assign(this, { data, fills });
    const [{ scrollTop }, titles] = [this.scroller, JSON.stringify(data.columns.map(({ title }) => title))];
    if (titles === this.titles) {
      this.arrange();
      if (this.scroller.scrollWidth > this.scroller.clientWidth) this.fitColumns();
      this.scroller.scrollTop = scrollTop;
      return;
    }
    this.titles = titles;
    this.head.replaceChildren();
    this.body.replaceChildren();
    for (const { title, isText } of data.columns) {
      const header = element(this.head, "th", { className: isText ? "text" : "" });
      const button = element(header, "button");
      appendHeading(button, title);
      button.onclick = () => {
        this.sorting = { title, sign: this.sorting?.title === title ? -this.sorting.sign : 1 };
        this.arrange();
      };
    }
    this.arrange();
    this.fitColumns();
  }

  /** Keeps the rows whose names hold this text, or all of them if none does. Returns those districts. */
  filter(text) {
    this.wanted = searchable(text);
    return this.arrange();
  }

  arrange() {
    const { columns, order, names } = this.data;
    const found = order.filter((district) => searchable(names[district]).includes(this.wanted));
    this.listed = found.length ? [...found] : [...order];
    const sorted = columns.findIndex(({ title }) => title === this.sorting?.title);
    [...this.head.cells].forEach((header, at) => {
      header.ariaSort = at !== sorted ? null : this.sorting.sign > 0 ? "ascending" : "descending";
    });
    if (sorted >= 0) {
      const { values, isText, texts } = columns[sorted];
      const compare = (a, b) => (isText ? collator.compare(texts[a], texts[b]) : (values[a] ?? -1) - (values[b] ?? -1));
      this.listed.sort((a, b) => this.sorting.sign * compare(a, b));
    }
    // Rows that have not changed stay, as making them all again would slow each stroke of a brush.
    const rows = [...this.body.rows];
    if (rows.every((row, at) => row.dataset.key === String(this.listed[at]))) for (const row of rows) this.fill(row);
    else this.body.replaceChildren();
    this.extend(Math.max(0, BATCH - this.body.rows.length));
    return found;
  }

  fill(row) {
    const [{ columns, tags, locked, faulty }, district] = [this.data, Number(row.dataset.key)];
    row.classList.toggle("lit", district === highlight.key);
    row.classList.toggle("locked", locked?.includes(district) ?? false);
    row.classList.toggle("faulty", faulty.includes(district));
    const signature = JSON.stringify([
      columns.map(({ texts }) => texts[district]),
      tags[district],
      this.fills?.[district],
    ]);
    if (row.signature === signature) return;
    row.signature = signature;
    row.replaceChildren();
    columns.forEach(({ texts, isText }, at) => {
      const { classList } = element(row, "td", { textContent: texts[district] });
      classList.toggle("text", isText);
      classList.toggle("away", this.head.cells[at].classList.contains("away"));
    });
    const [name] = row.cells;
    name.title = name.textContent;
    if (tags[district]) name.prepend(`${tags[district]} · `);
    if (this.fills?.[district])
      name.insertBefore(document.createElement("i"), name.firstChild).style.background = this.fills[district];
  }

  extend(rows) {
    for (const district of this.listed.slice(this.body.rows.length, this.body.rows.length + rows)) {
      const row = element(this.body, "tr", { tabIndex: this.body.rows.length ? -1 : 0 });
      row.dataset.key = district;
      this.fill(row);
    }
    this.more.hidden = this.body.rows.length === this.listed.length;
    this.more.textContent = `Show more: ${this.body.rows.length} of ${this.listed.length} are here`;
  }

  /** Scrolls the table, and not the page, to the row of a district that has just been picked. */
  reveal(district) {
    if (district === this.revealed) return;
    this.revealed = district;
    if (this.wanted && this.data.order.includes(district) && !this.listed.includes(district)) this.filter("");
    const place = this.listed.indexOf(district);
    if (place < 0 || this.body.matches(":hover")) return;
    if (place >= this.body.rows.length) this.extend(place + 1 - this.body.rows.length);
    const { offsetTop, offsetHeight } = this.body.rows[place];
    const { scrollTop, clientHeight } = this.scroller;
    if (offsetTop < scrollTop + this.head.offsetHeight || offsetTop + offsetHeight > scrollTop + clientHeight) {
      this.scroller.scrollTop = offsetTop - clientHeight / 2;
    }
  }

  showColumns(shown) {
    for (const { cells } of this.table.rows) {
      [...cells].forEach((cell, at) => {
        cell.classList.toggle("away", at > 0 && !shown.includes(at));
      });
    }
  }

  /** Shows all the columns if they fit, and otherwise offers them by topic, in sets that do. */
  fitColumns() {
    const { columns } = this.data;
    this.topics.replaceChildren();
    this.showColumns([...columns.keys()]);
    this.table.style.width = "min-content";
    const widths = [...this.head.cells].map((header) => Math.ceil(header.getBoundingClientRect().width));
    this.table.style.width = "";
    const room = this.scroller.clientWidth - 16; // A scroll bar may yet appear.
    const widthOf = (set) => set.reduce((sum, at) => sum + widths[at], widths[0]);
    const others = [...columns.keys()].slice(1);
    if (widthOf(others) <= room) return;
    const sets = new Map();
    for (const topic of new Set(columns.map((column) => column.topic))) {
      let [name, number] = [topic, 1];
      for (const at of others.filter((column) => columns[column].topic === topic)) {
        // On a phone, a topic scrolls sideways instead.
        if (sets.has(name) && innerWidth > 700 && widthOf([...sets.get(name), at]) > room)
          name = ++number === 2 ? `${topic}, more` : `${topic} ${number}`;
        sets.set(name, [...(sets.get(name) ?? []), at]);
      }
    }
    const choose = (topic) => {
      this.topic = topic;
      this.showColumns(sets.get(topic));
    };
    const names = [...sets.keys()];
    const chosen = sets.has(this.topic) ? this.topic : names[0];
    addChoices(
      this.topics,
      "Columns",
      names.map((name) => [name, name]),
      chosen,
      choose,
    ).hidden = names.length < 2;
    choose(chosen);
  }
}
