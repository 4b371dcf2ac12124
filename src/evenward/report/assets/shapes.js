const probe = document.createElement("canvas").getContext("2d");

/** Returns each shape's path and bounding box, from the steps between its points. */
export function decode({ rings, points, steps }) {
  let [x, y, ring, step] = [0, 0, 0, 0];
  return rings.map((count) => {
    const path = new Path2D();
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (let left = count; left > 0; left--, ring++) {
      for (let point = 0; point < points[ring]; point++) {
        x += steps[step++];
        y += steps[step++];
        if (point) path.lineTo(x, y);
        else path.moveTo(x, y);
        box[0] = Math.min(box[0], x);
        box[1] = Math.min(box[1], y);
        box[2] = Math.max(box[2], x);
        box[3] = Math.max(box[3], y);
      }
    }
    return { path, box };
  });
}

export const overlap = (one, other) =>
  one[0] <= other[2] && other[0] <= one[2] && one[1] <= other[3] && other[1] <= one[3];

export const holds = ({ path, box }, x, y) =>
  box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3] && probe.isPointInPath(path, x, y);

export const middleOf = (box) => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];

/** Returns the box around some shapes, or null if none of them is drawn. */
export function boxAround(shapes) {
  const around = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { box } of shapes) {
    for (const side of [0, 1]) {
      around[side] = Math.min(around[side], box[side]);
      around[side + 2] = Math.max(around[side + 2], box[side + 2]);
    }
  }
  return Number.isFinite(around[0]) ? around : null;
}
