/** Draws the districts' shares as dots against the band, a row for each election. */
function showDots(rows, [least, most]) {
  const MOST_DOTS = 5000, TALLEST = 190, NAMED = 19, holder = byId("dots");
  let width;

  function shape(parent, tag, attributes, text = "") {
    const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
    node.textContent = text;
    return node;
  }

  function drawRow({ title, low, high, shares, balanced, keys, names }) {
    const every = Math.ceil(names.length / MOST_DOTS), x = (share) => 12 + (width - 24) * (share - least) / (most - least);
    const dots = shares.map((_, at) => at).filter((at) => shares[at] !== null && at % every === 0);
    dots.sort((a, b) => shares[a] - shares[b]);
    // Each dot takes the lowest level at which it covers no other. They shrink until they fit.
    let size, ends, levels;
    for (size of names.every((name) => name.length <= 2) ? [NAMED, 11, 7, 4] : [11, 7, 4]) {
      ends = [];
      levels = dots.map((at) => {
        const free = ends.findIndex((end) => end <= x(shares[at])), level = free < 0 ? ends.length : free;
        ends[level] = x(shares[at]) + size;
        return level;
      });
      if ((ends.length - 1) * size <= TALLEST) break;
    }
    const above = Math.max(ends.length - 1, 1), step = Math.min(size, TALLEST / above), floor = above * step + size + 4;
    element(holder, "h3", { textContent: title + (every > 1 ? ` (one district in ${every})` : "") });
    const plot = shape(holder, "svg", { viewBox: `0 0 ${width} ${floor + 18}`, role: "img", "aria-label": title });
    shape(plot, "rect", { x: x(low), width: x(high) - x(low), height: floor });
    shape(plot, "line", { x2: width, y1: floor, y2: floor });
    const gap = [1, 2, 5, 10, 20, 25].find((percent) => x(percent / 100) - x(0) > 38) ?? 50;
    for (let tick = Math.ceil(100 * least / gap) * gap; tick <= 100 * most; tick += gap) {
      shape(plot, "line", { x1: x(tick / 100), x2: x(tick / 100), y1: floor, y2: floor + 3 });
      shape(plot, "text", { x: x(tick / 100), y: floor + 14, fill: "#555" }, `${tick}%`);
    }
    dots.forEach((at, place) => {
      const transform = `translate(${x(shares[at])} ${floor - 2 - size / 2 - step * levels[place]})`;
      const dot = shape(plot, "g", { class: balanced[at] ? "dot balanced" : "dot", "data-key": keys[at], transform });
      shape(dot, "title", {}, `District ${names[at]}: ${(100 * shares[at]).toFixed(2)}%`);
      shape(dot, "circle", { r: size / 2 - 0.5 });
      if (size === NAMED) shape(dot, "text", { y: 4 }, names[at]);
    });
  }

  function draw() {
    if (width === Math.max(holder.clientWidth, 200)) return;
    width = Math.max(holder.clientWidth, 200);
    holder.replaceChildren();
    rows.forEach(drawRow);
    highlight.show();
  }

  linkChildren(holder);
  addEventListener("resize", draw);
  draw();
}

if (data.dots.length) showDots(data.dots, data.span);
