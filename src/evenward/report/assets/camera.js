import { holds, middleOf, overlap } from "./shapes.js";

/** The most pixels to a step of the map's grid. */
const CLOSEST = 10;

/** A view of the map: the point (x, y) is in the middle of a frame of so many pixels, at this scale. */
export class Camera {
  constructor(x, y, scale, width, height) {
    Object.assign(this, { x, y, scale, width, height });
    this.left = width / 2 - scale * x;
    this.top = height / 2 - scale * y;
  }

  /** Returns the camera with which a box fills so much of a frame. */
  static framing(box, width, height, fill) {
    const scale = fill * Math.min(width / (box[2] - box[0] + 1), height / (box[3] - box[1] + 1));
    return new Camera(...middleOf(box), Math.min(scale, CLOSEST), width, height);
  }

  /** The part of the map that is in the frame. */
  get box() {
    return [...this.pointAt(0, 0), ...this.pointAt(this.width, this.height)];
  }

  pointAt(across, down) {
    return [(across - this.left) / this.scale, (down - this.top) / this.scale];
  }

  pixelOf(x, y) {
    return [this.left + this.scale * x, this.top + this.scale * y];
  }

  at(x, y, scale = this.scale) {
    return new Camera(x, y, scale, this.width, this.height);
  }

  panned(across, down) {
    return this.at(this.x - across / this.scale, this.y - down / this.scale);
  }

  /** Returns the camera that is closer by this factor, with the same point under this pixel. */
  zoomed(factor, across, down) {
    const scale = Math.min(this.scale * factor, CLOSEST);
    const [x, y] = this.pointAt(across, down);
    return this.at(x + (this.width / 2 - across) / scale, y + (this.height / 2 - down) / scale, scale);
  }

  /** Returns the nearest camera that stays over the map's box, and has some unit well within its frame. */
  keptOn({ box, units }) {
    const clamped = (middle, side, pixels) => {
      const half = (0.45 * pixels) / this.scale;
      const [least, most] = [box[side] + half, box[side + 2] - half];
      return least < most ? Math.min(Math.max(middle, least), most) : (least + most) / 2;
    };
    const camera = this.at(clamped(this.x, 0, this.width), clamped(this.y, 1, this.height));
    const [wide, high] = [this.width, this.height].map((pixels) => (0.3 * pixels) / this.scale);
    const inner = [camera.x - wide, camera.y - high, camera.x + wide, camera.y + high];
    let [nearest, distance] = [null, Infinity];
    for (const unit of units) {
      const [x, y] = middleOf(unit.box);
      if (overlap([x, y, x, y], inner) || holds(unit, camera.x, camera.y)) return camera;
      const away = Math.hypot(x - camera.x, y - camera.y);
      if (away < distance) [nearest, distance] = [[x, y], away];
    }
    if (!nearest) return camera;
    const toward = (middle, target, half) => Math.min(Math.max(middle, target - half), target + half);
    return camera.at(toward(camera.x, nearest[0], wide), toward(camera.y, nearest[1], high));
  }
}
