/** The district table. Rows are added a batch at a time, as a plan can have very many. */
function showTable(columns) {
  const BATCH = 500, body = document.querySelector("tbody"), more = byId("more");
  const order = columns[0].values.map((_, district) => district);
  const collator = new Intl.Collator("en", { numeric: true });

  function extend() {
    for (const district of order.slice(body.rows.length, body.rows.length + BATCH)) {
      const row = body.insertRow();
      row.onclick = () => findDistrict(district);
      columns.forEach(({ texts }) => { row.insertCell().textContent = texts[district]; });
    }
    more.hidden = body.rows.length === order.length;
    more.textContent = `Show more: ${body.rows.length} of ${order.length} are here`;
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
  document.querySelector("thead tr").append(...headers);
  more.onclick = extend;
  extend();
}

showTable(data.columns);
