// What a file's name suggests that it holds. This is only ever offered: a name can mislead.

/** The first pattern that fits a name gives the suggestion. */
const SIGNS = [
  ["travel", /travel|drive|driving|times|minutes|distance/],
  ["plan", /proposal|proposed|draft/],
  ["start", /today|current|enacted|existing|\b(plan|zones|districts|wards|assignments?|baf)\b/],
  ["adjacency", /adjacen|neighbo|\bedges\b/],
  ["polygons", /\b(shapes|polygons)\b/],
  ["overlay", /\b(roads|streets|highways|rivers)\b/],
  ["people", /\b(pupils|students|addresses)\b/],
  ["sites", /\b(schools|sites)\b/],
];

const stemOf = (name) => name.toLowerCase().replace(/(\.[a-z0-9]+)+$/, "");

/** Returns the role that a file's name suggests, beside these other files; or undefined. */
export function suggestedRole(name, others) {
  const isBesideATable = others.some((other) => /\.csv$/i.test(other) && stemOf(other) === stemOf(name));
  if (/\.json$/i.test(name) && isBesideATable) return "adjacency";
  const words = stemOf(name).replace(/[^a-z]+/g, " ");
  return SIGNS.find(([, pattern]) => pattern.test(words))?.[0];
}

/** Returns files in the order in which to send them. The app takes the first to hold the units. */
export function inSendingOrder(files) {
  const names = files.map(({ name }) => name);
  const isShapefile = (name) => /\.shp$/i.test(name);
  // A shapefile's other parts follow it, so that they are known for what they are.
  const rank = ({ name }) => {
    const isPart = /\.dbf$/i.test(name) && names.some((other) => isShapefile(other) && stemOf(other) === stemOf(name));
    return isPart ? 4 : 2 * Boolean(suggestedRole(name, names)) + !isShapefile(name);
  };
  return files.toSorted((a, b) => rank(a) - rank(b));
}
