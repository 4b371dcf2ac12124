export const byId = (id) => document.getElementById(id);

/** Adds an element to `parent`, and returns it. Text goes in as `textContent`, so it stays text. */
export function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function svgElement(parent, tag, attributes = {}, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

/** Adds a heading that may break after an underscore, as a column's name often must. */
export function appendHeading(parent, text) {
  for (const word of text.split(/(?<=_)/)) {
    parent.append(word);
    element(parent, "wbr");
  }
}
