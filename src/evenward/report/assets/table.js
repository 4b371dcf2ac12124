/** Shows the district table. Rows are added a batch at a time, as a plan can have very many. */
function showTable(columns) {
  const BATCH = 500, body = byId("districts").tBodies[0], more = byId("more");
  const order = columns[0].values.map((_, district) => district);
  const collator = new Intl.Collator("en", { numeric: true }), plan = data.map?.plans[0];

  function markAsOnMap(cell, district) {
    if (!cell.textContent.replace(/ \(new\)$/, "").endsWith(plan.names[district])) cell.prepend(`${plan.names[district]} · `);
    cell.insertBefore(document.createElement("i"), cell.firstChild).style.background = plan.fills[district];
  }

  function extend() {
    for (const district of order.slice(body.rows.length, body.rows.length + BATCH)) {
      const row = body.insertRow();
      Object.assign(row, { tabIndex: body.rows.length > 1 ? -1 : 0 }).dataset.key = district;
      columns.forEach(({ texts }) => { row.insertCell().textContent = texts[district]; });
      if (plan?.fills?.[district]) markAsOnMap(row.cells[0], district);
    }
    more.hidden = body.rows.length === order.length;
    more.textContent = `Show more: ${body.rows.length} of ${order.length} are here`;
    highlight.show();
  }

  const headers = columns.map(({ title, values }) => {
    const header = document.createElement("th"), button = header.appendChild(document.createElement("button"));
    button.textContent = title;
    button.onclick = () => {
      const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headers.forEach((other) => other.removeAttribute("aria-sort"));
      header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : (a ?? -1) - (b ?? -1));
      order.sort((a, b) => sign * compare(values[a], values[b]));
      body.replaceChildren();
      extend();
    };
    return header;
  });

  function zoomTo(event) {
    const district = Number(event.target.closest("tr").dataset.key);
    highlight.kept = district;
    findDistrict(district);
  }

  order.sort((a, b) => collator.compare(columns[0].values[a], columns[0].values[b]));
  byId("districts").tHead.rows[0].append(...headers);
  linkChildren(body);
  // A small district of a partial plan could not be seen without the zoom.
  body.addEventListener(data.map?.whole ? "dblclick" : "click", zoomTo);
  body.addEventListener("focusin", (event) => highlight.point(Number(event.target.dataset.key)));
  body.addEventListener("focusout", () => highlight.point(-1));
  body.addEventListener("keydown", (event) => {
    const row = event.target, next = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key];
    if (event.key === "Enter") zoomTo(event);
    if (!next) return;
    event.preventDefault();
    [row.tabIndex, next.tabIndex] = [-1, 0];
    next.focus();
  });
  more.onclick = extend;
  extend();
}

showTable(data.columns);
if (byId("loads")) linkChildren(byId("loads"));
