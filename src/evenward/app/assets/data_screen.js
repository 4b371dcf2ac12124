// The first screen: the files, and what was found in them.
import { byId, element } from "../../report/assets/dom.js";
import { FieldView } from "./fields.js";
import { showMessages } from "./messages.js";
import { suggestedRole } from "./roles.js";
import { plainMessage, store } from "./store.js";
import { addFiles } from "./uploads.js";

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export class DataScreen {
  constructor(goOn) {
    const { examples, fields, folder } = store.offers;
    for (const [name, textContent] of Object.entries(examples)) {
      element(byId("examples"), "button", {
        textContent,
        onclick: async () => (await store.act("example", { name })) && goOn(),
      });
    }
    // A table with a row for each unit and group can't be read until the groups are named.
    const groups = { ...fields.find(({ name }) => name === "groups"), parts: ["text"] };
    this.fields = fields
      .filter(({ onDataScreen }) => onDataScreen)
      .map((field) => new FieldView(byId("reading").lastChild, field));
    this.groups = groups;
    byId("where").textContent = `Everything is saved in ${folder}`;
    byId("go-on").onclick = goOn;
    byId("pick").onchange = ({ target }) => {
      addFiles([...target.files]);
      target.value = "";
    };
  }

  show({ data, damaged, scenario }) {
    const { files, found, error, warnings, reading } = data;
    byId("data").classList.toggle("empty", !files.length);
    for (const id of ["welcome", "examples"]) byId(id).hidden = files.length > 0;
    byId("found").hidden = byId("files").firstElementChild.hidden = !files.length;
    byId("drop-hint").textContent = files.length
      ? "Drop more files here: today’s plan, schools, travel times, shapes or more columns."
      : "Drop a file of blocks or precincts here, with their counts.";
    const lacksUnits =
      !files.some(([, role]) => role === "units") && plainMessage("Say which file has the blocks or precincts.");
    // A file that has no use yet may well hold the neighbours, so their lack is no error until each file has one.
    const unused = files.filter(([, role]) => !role).map(([name]) => name);
    const waits = unused.length > 0 && error?.choices.some(({ options }) => options.complete);
    const asked = unused.length
      ? [plainMessage(`Say what ${unused.join(", ")} ${unused.length > 1 ? "hold" : "holds"}, in the list of files.`)]
      : [];
    showMessages(byId("data-messages"), waits ? null : error || lacksUnits || null, [
      ...asked,
      ...damaged.map(plainMessage),
      ...warnings,
      ...(scenario?.warnings ?? []),
    ]);
    byId("go-on").hidden = !found;
    this.showFiles(files);
    this.showColumns(found);
    this.offerGroups(!found);
    for (const view of this.fields) view.show(reading[view.field.name]);
  }

  offerGroups(offered) {
    if (offered === (this.fields.at(-1).field === this.groups)) return;
    if (offered) this.fields.push(new FieldView(byId("reading").lastChild, this.groups));
    else this.fields.pop().node.remove();
  }

  showFiles(files) {
    const [list, signature] = [byId("file-list"), JSON.stringify(files)];
    if (this.listed === signature) return;
    const focused = [...list.querySelectorAll("select")].indexOf(document.activeElement);
    this.listed = signature;
    list.replaceChildren();
    for (const [name, role] of files) {
      const item = element(list, "li", { className: role ? "" : "unused" });
      element(item, "span", { textContent: name });
      const select = element(item, "select", { ariaLabel: `What ${name} holds` });
      for (const [value, text] of [["", "What does this file hold?"], ...Object.entries(store.offers.roles)])
        select.add(new Option(text, value));
      Object.assign(select, { value: role, onchange: () => store.act("role", { name, role: select.value }) });
      element(item, "button", {
        textContent: "Remove",
        ariaLabel: `Remove ${name}`,
        onclick: () => store.act("remove-file", { name }),
      });
      if (role === "plan")
        element(item, "button", {
          className: "link offer",
          textContent: "Open it as a scenario",
          onclick: () => store.openPlan({ name }),
        });
      const suggested =
        !role &&
        suggestedRole(
          name,
          files.map(([other]) => other),
        );
      if (suggested)
        element(item, "button", {
          className: "link offer suggestion",
          textContent: `Use it as: ${store.offers.roles[suggested]}`,
          onclick: () => store.act("role", { name, role: suggested }),
        });
    }
    list.querySelectorAll("select")[focused]?.focus();
  }

  showColumns(found) {
    if (this.described === found?.key) return;
    this.described = found?.key;
    for (const id of ["found-summary", "columns", "column-names"]) byId(id).replaceChildren();
    if (!found) return;
    const { units, pieces, id, hasShapes, columns } = found;
    const shapes = hasShapes ? "with their shapes" : "with no shapes, so there will be tables and no map";
    byId("found-summary").textContent =
      `${counted(units, "unit")} in ${counted(pieces, "connected piece")}, ${shapes}. Their ids are in ${id}.`;
    const head = byId("columns").createTHead().insertRow();
    element(head, "th", { textContent: "Column", className: "text" });
    element(head, "th", { textContent: "Total" });
    element(head, "th", { textContent: "Values", className: "text" });
    for (const { name, total, distinct, example, blank, problem } of columns) {
      const row = byId("columns").insertRow();
      const values = total === null ? [`${counted(distinct, "value")}${example ? `, such as ${example}` : ""}`] : [];
      element(row, "td", { textContent: name, className: "text" });
      element(row, "td", { textContent: total ?? "" });
      element(row, "td", {
        textContent: [...values, ...(blank ? [`${blank} blank`] : []), ...(problem ? ["not all are counts"] : [])].join(
          "; ",
        ),
        className: "text",
      });
      byId("column-names").append(new Option(name, name));
    }
  }
}
