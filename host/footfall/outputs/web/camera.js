// An orthographic camera. Looking straight down it gives the map; tilted, the 3D view.
"use strict";

class Camera {
  static DOWN = Math.PI / 2;
  static SCALES = [1e-3, 2e3]; // pixels to a metre: from a day's walk to a toe
  static PADDING = 42; // pixels left round a fitted view, for numbers and buttons

  centre = [0, 0, 0];
  scale = 1;
  lift = 1; // how many times heights are stretched
  width = 1;
  height = 1;

  constructor(yaw, pitch) {
    this.aim(yaw, pitch);
  }

  aim(yaw, pitch) {
    this.yaw = yaw;
    this.pitch = clamp(pitch, 0, Camera.DOWN);
    [this.cosYaw, this.sinYaw] = [Math.cos(yaw), Math.sin(yaw)];
    [this.cosPitch, this.sinPitch] = [Math.cos(this.pitch), Math.sin(this.pitch)];
  }

  project(x, y, z) {
    const east = x - this.centre[0];
    const north = y - this.centre[1];
    const rise = (z - this.centre[2]) * this.lift;
    const across = east * this.cosYaw + north * this.sinYaw;
    const up = (north * this.cosYaw - east * this.sinYaw) * this.sinPitch + rise * this.cosPitch;
    return [this.width / 2 + this.scale * across, this.height / 2 - this.scale * up];
  }

  shows([x, y], margin = 0) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  // Takes shapes in a level plane, measured from (x, y, z), to the screen.
  planeMatrix(x, y, z) {
    const [cos, sin] = [this.scale * this.cosYaw, this.scale * this.sinYaw];
    return new DOMMatrix([cos, sin * this.sinPitch, sin, -cos * this.sinPitch, ...this.project(x, y, z)]);
  }

  // Moves the picture by so many pixels.
  pan(right, down) {
    const [across, up] = [-right / this.scale, down / this.scale];
    const away = up * this.sinPitch;
    this.centre[0] += across * this.cosYaw - away * this.sinYaw;
    this.centre[1] += across * this.sinYaw + away * this.cosYaw;
    this.centre[2] += (up * this.cosPitch) / this.lift;
  }

  // Keeps still whatever is at the given pixel.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale = clamp(this.scale * factor, ...Camera.SCALES);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  fit({ low, high }) {
    const [east, north, rise] = high.map((value, axis) => value - low[axis]);
    const [cos, sin] = [Math.abs(this.cosYaw), Math.abs(this.sinYaw)];
    const across = east * cos + north * sin;
    const up = (east * sin + north * cos) * this.sinPitch + rise * this.lift * this.cosPitch;
    const room = (pixels) => pixels - 2 * Camera.PADDING;
    this.centre = low.map((value, axis) => (value + high[axis]) / 2);
    this.scale = clamp(Math.min(room(this.width) / across, room(this.height) / up), ...Camera.SCALES);
  }
}

// The least of 1, 2, 5, 10, 20… that is at least this long.
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * [1, 2, 5, 10].find((step) => step * decade >= least);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) => (first + index) * step);
}
