import { highlight } from "./highlight.js";
import { searchable } from "./table.js";

/**
 * Makes a form find a district by its name, or a unit by its id. Typing filters the table, and Enter picks.
 *
 * `units()` gives the ids and each one's district. `found` is told the district, and the unit if one was meant.
 */
export function listenForSearches(form, table, units, found) {
  const [input, status] = [form.querySelector("input"), form.querySelector("output")];
  input.addEventListener("input", () => {
    table.filter(input.value);
    status.textContent = "";
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    const wanted = searchable(input.value);
    if (!wanted) return;
    const { names, columns } = table.data;
    const { ids, districtOf } = await units();
    const partly = table.filter(wanted);
    const named = partly.find((at) => [names[at], columns[0].texts[at]].map(searchable).includes(wanted));
    let unit = named === undefined ? ids.findIndex((id) => searchable(id) === wanted) : -1;
    if (unit < 0 && !partly.length) unit = ids.findIndex((id) => searchable(id).includes(wanted));
    const district = unit >= 0 ? districtOf[unit] : (named ?? partly[0] ?? -1);
    if (unit >= 0) status.textContent = `Unit ${ids[unit]}: ${names[district] ?? "in none"}`;
    else status.textContent = district < 0 ? "Nothing has that name or id." : "";
    highlight.keep(district);
    if (unit >= 0 || district >= 0) found(district, unit);
  });
}
