/** Draws each plan's map and insets. The maps share one camera. Returns a function that zooms to a district. */
function showMaps(map) {
  const section = byId("map"), holder = byId("maps"), probe = document.createElement("canvas").getContext("2d");
  for (const name of ["units", "places", "fixed"]) map[name] = decode(map[name]);
  const insets = map.insets.map((box, at) => ({ box, letter: "ABCDEF"[at] })), aspect = map.box[2] / map.box[3];
  const compared = map.plans.length > 1, across = aspect >= 2.2 ? 1 : map.plans.length === 4 ? 2 : Math.min(map.plans.length, 3);
  const kept = `${12.5 + (insets.length ? 12 : 0) * (compared ? 0.5 : 1) + (compared ? 3 : 0)}rem`;
  Object.entries({ aspect, across, down: Math.min(Math.ceil(map.plans.length / across), 2), kept })
    .forEach(([name, value]) => holder.style.setProperty(`--${name}`, value));
  section.hidden = false;
  let view = map.whole ? "district" : "unit", camera, whole, timer, unit = -1;

  const panes = map.plans.flatMap((plan) => {
    for (const name of ["outlines", "splitting"]) plan[name] = decode(plan[name]);
    const column = element(holder, "div"), title = plan.heading;
    if (compared) element(column, "h2", { textContent: title });
    const main = element(column, "div", { className: "frame main", tabIndex: 0, role: "img", ariaLabel: `A map. ${title}` });
    const row = insets.length && element(column, "div", { className: "insets" });
    return [null, ...insets].map((inset) => {
      const frame = inset ? element(row, "div", { className: "frame inset", role: "img", ariaLabel: `Inset ${inset.letter}` }) : main;
      return { plan, inset, frame, base: element(frame, "canvas"), marks: element(frame, "canvas", { className: "marks" }) };
    });
  });
  const first = panes[0].frame, cameraOf = ({ inset, frame }) => (inset ? framing(inset.box, frame, 1) : camera);

  function draw(some = panes) {
    for (const pane of some) {
      pane.drawn = cameraOf(pane);
      paint(pane.base, map, pane.plan, view, pane.drawn, pane.inset ? [pane.inset] : insets);
      pane.base.style.transform = "";
    }
    mark();
  }

  /** Makes the lit district stand out, by veiling the rest. */
  function mark() {
    for (const pane of panes) {
      const paneCamera = cameraOf(pane), context = pen(pane.marks, paneCamera);
      const outline = pane.plan.outlines[pane.plan.keys.indexOf(highlight.key)];
      if (outline) {
        context.fillStyle = "#ffffff80";
        const { left, top, width, height, scale } = paneCamera;
        context.fillRect(-left / scale, -top / scale, width / scale, height / scale);
        Object.assign(context, { globalCompositeOperation: "destination-out", fillStyle: "black" }).fill(outline.path);
        context.globalCompositeOperation = "source-over";
        for (const [ink, pixels] of [["#ffc933", 6], [map.ink, 2]]) {
          Object.assign(context, { strokeStyle: ink, lineWidth: pixels / paneCamera.scale }).stroke(outline.path);
        }
      }
      if (unit >= 0) Object.assign(context, { strokeStyle: map.ink, lineWidth: 1 / paneCamera.scale }).stroke(map.units[unit].path);
    }
  }

  /** Moves the camera. The last picture is only shifted, and is drawn anew once the camera rests. */
  function move(next) {
    const mains = panes.filter(({ inset }) => !inset);
    camera = next.scale > whole.scale ? { ...whole, ...next, zoomed: true } : whole;
    holder.classList.toggle("zoomed", camera !== whole);
    for (const { base, drawn } of mains) {
      const ratio = camera.scale / drawn.scale;
      base.style.transform =
        `translate(${camera.left - ratio * drawn.left}px, ${camera.top - ratio * drawn.top}px) scale(${ratio})`;
    }
    leave();
    clearTimeout(timer);
    timer = setTimeout(() => draw(mains), 120);
  }

  const pan = (x, y) => move({ ...camera, left: camera.left + x, top: camera.top + y });

  function zoom(factor, x = camera.width / 2, y = camera.height / 2) {
    const scale = Math.min(camera.scale * factor, 10), ratio = scale / camera.scale;
    move({ scale, left: x - ratio * (x - camera.left), top: y - ratio * (y - camera.top) });
  }

  function pixel(frame, event) {
    const corner = frame.getBoundingClientRect();
    return [event.clientX - corner.left - frame.clientLeft, event.clientY - corner.top - frame.clientTop];
  }

  /** Returns the unit's people, where they were and their trip, in a plan of zones. */
  function describeZone({ origins, trips }) {
    const { noun, people, tripsBefore, unit: measure } = map.zones, origin = origins[unit];
    const length = (trip) => (trip == null ? "unknown" : trip.toLocaleString("en") + measure);
    const lines = [`${noun}: ${people[unit].toLocaleString("en")}`, ...(origin ? [`Moves from ${origin}`] : [])];
    if (trips.length) lines.push(`Trip: ${length(trips[unit])}${origin ? `, was ${length(tripsBefore[unit])}` : ""}`);
    return lines;
  }

  function describe(plan) {
    const lines = [map.ids[unit], ...map.groups.map((group, at) => `${group}: ${map.counts[at][unit].toLocaleString("en")}`)];
    lines.push(...(plan.origins ? describeZone(plan) : []), "");
    for (const shownPlan of map.plans) {
      const district = shownPlan.districtOf[unit], names = shownPlan === map.plans[0] ? data.columns[0].texts : shownPlan.names;
      const name = district < 0 ? "no district" : `district ${names[district]}`;
      const balance = district < 0 || !map.hasBalance ? "" : shownPlan.unbalanced[district] ? ", not balanced" : ", balanced";
      lines.push(`In ${name}${balance}${compared ? ` (${shownPlan.title})` : ""}`);
    }
    const district = plan === map.plans[0] ? plan.districtOf[unit] : -1;
    const wanted = data.columns.filter(({ title, texts }) => texts[district] && / share$| to |^(Population|Deviation|Faults|Capacity|Load( before)?)$/.test(title));
    return [...lines, ...wanted.map(({ title, texts }) => `${title}: ${texts[district]}`)];
  }

  function hover(pane, event) {
    const paneCamera = cameraOf(pane), [x, y] = pixel(pane.frame, event);
    const east = (x - paneCamera.left) / paneCamera.scale, south = (y - paneCamera.top) / paneCamera.scale;
    unit = map.units.findIndex(({ path, box }) =>
      box[0] <= east && east <= box[2] && box[1] <= south && south <= box[3] && probe.isPointInPath(path, east, south));
    showTip(unit >= 0 && describe(pane.plan), event);
    highlight.point(pane.plan.keys[pane.plan.districtOf[unit]] ?? -1);
  }

  function leave() {
    unit = -1;
    showTip(null);
    highlight.point(-1);
  }

  function listen(pane) {
    const { frame, inset } = pane, fingers = new Map();
    let travelled = 0;
    frame.addEventListener("pointerdown", (event) => {
      fingers.set(event.pointerId, pixel(frame, event));
      travelled = 0;
      frame.setPointerCapture(event.pointerId);
    });
    frame.addEventListener("pointermove", (event) => {
      const before = fingers.get(event.pointerId), [x, y] = pixel(frame, event);
      if (!before || inset) return hover(pane, event);
      const other = [...fingers.values()].find((finger) => finger !== before);
      fingers.set(event.pointerId, [x, y]);
      travelled += Math.hypot(x - before[0], y - before[1]);
      const apart = ([east, south]) => Math.hypot(east - other[0], south - other[1]) + 1;
      if (other) zoom(apart([x, y]) / apart(before), ...other); else pan(x - before[0], y - before[1]);
    });
    frame.addEventListener("lostpointercapture", (event) => fingers.delete(event.pointerId));
    frame.addEventListener("pointerleave", (event) => event.pointerType === "touch" || leave());
    frame.addEventListener("click", (event) => {
      if (travelled > 5) return;
      hover(pane, event);
      highlight.keep(highlight.pointed);
    });
    if (inset) return;
    frame.addEventListener("wheel", (event) => {
      // Over the whole map, the wheel scrolls the page for as long as that can move.
      if (camera === whole && !event.ctrlKey && (event.deltaY > 0 || scrollY > 0)) return;
      event.preventDefault();
      zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), ...pixel(frame, event));
    }, { passive: false });
    frame.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.6, "=": 1.6, "-": 1 / 1.6 }[event.key];
      if (event.ctrlKey || event.metaKey || !(factor || (step && camera !== whole))) return;
      event.preventDefault();
      if (step) pan(...step); else zoom(factor);
    });
  }

  function reset() {
    camera = whole = framing(map.box, first, 0.98);
    holder.classList.remove("zoomed");
    draw();
  }

  function choose(chosen) {
    view = chosen;
    for (const entry of byId("legend").children) entry.hidden = !entry.dataset.views.split(" ").includes(view);
  }

  for (const input of byId("views").querySelectorAll("input")) {
    input.checked = input.value === view;
    input.onchange = () => { choose(input.value); draw(); };
    const shown = { district: map.whole, moved: Boolean(map.moved) }[input.value] ?? (map.plans[0].layers?.[input.value] || map.groups.length);
    if (!shown) input.parentElement.remove();
  }
  panes.forEach(listen);
  byId("closer").onclick = () => zoom(1.6);
  byId("further").onclick = () => zoom(1 / 1.6);
  byId("reset").onclick = reset;
  highlight.listeners.push(mark);
  choose(view);
  reset();
  new ResizeObserver(() => (first.clientWidth === whole.width && first.clientHeight === whole.height) || reset()).observe(first);

  return (district) => {
    const box = map.plans[0].outlines[district]?.box;  // A district that has closed has none.
    if (!Number.isFinite(box?.[0])) return;
    move(framing(box, first, map.whole ? 0.85 : 0.4));
    first.scrollIntoView({ block: "nearest" });
  };
}

const findDistrict = data.map ? showMaps(data.map) : () => {};
