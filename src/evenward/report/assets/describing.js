// What a tip says of a unit, and what the card says of a district.
import { element } from "./dom.js";

const number = (value) => value.toLocaleString("en");

/** Returns the paragraphs of a unit's tip: its own counts, and then its district in each plan, this one's first. */
export function describeUnit(map, plans, tables, unit, pointed) {
  const { origins, trips } = plans[pointed];
  const own = [map.ids[unit], ...map.counts.map(({ title, values }) => `${title}: ${number(values[unit])}`)];
  const length = (trip) => (trip === null ? "unknown" : number(trip) + map.travelUnit);
  if (origins?.[unit]) own.push(`Moves from ${origins[unit]}`);
  if (trips?.length) {
    own.push(`Trip: ${length(trips[unit])}${origins[unit] ? `, was ${length(map.tripsBefore[unit])}` : ""}`);
  }
  const order = [pointed, ...[...plans.keys()].filter((at) => at !== pointed)];
  const districts = order.map((at) => {
    const [district, { title, columns, names }] = [plans[at].districtOf[unit], tables[at]];
    const heading = (plans.length > 1 ? `${title}: ` : "") + (names[district] ?? map.inNone);
    const figures = columns.filter(({ inTip, texts }) => inTip && texts[district]);
    // Beside many plans, there is room only for the figures of the one that is pointed at.
    return [
      heading,
      ...(at === pointed || plans.length < 3 ? figures : []).map((one) => `${one.title}: ${one.texts[district]}`),
    ];
  });
  return [own, ...districts];
}

/** Fills a card with all the figures of the district that has this key, in each plan that has it. */
export function fillCard(card, tables, key) {
  card.replaceChildren();
  for (const { title, keys, names, columns } of tables) {
    const district = keys.indexOf(key);
    if (key < 0 || district < 0) continue;
    element(card, "h3", { textContent: (tables.length > 1 ? `${title}: ` : "") + names[district] });
    const list = element(card, "dl");
    for (const column of columns.slice(1).filter(({ texts }) => texts[district])) {
      const pair = element(list, "div");
      element(pair, "dt", { textContent: column.title });
      element(pair, "dd", { textContent: column.texts[district] });
    }
  }
}
