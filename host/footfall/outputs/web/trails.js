// The walks themselves: strides, uncertainty, particles, and where each wearer is now.
"use strict";

const SYMBOL_CORNERS = {
  square: [
    [-0.9, -0.9],
    [0.9, -0.9],
    [0.9, 0.9],
    [-0.9, 0.9],
  ],
  up: [
    [0, -1.35],
    [1.25, 0.9],
    [-1.25, 0.9],
  ],
  down: [
    [0, 1.35],
    [1.25, -0.9],
    [-1.25, -0.9],
  ],
};

const cellOf = ([x, y], side) => `${side} ${Math.floor(x / side)} ${Math.floor(y / side)} `;

class TrailPainter {
  static DOTTED_FROM = 13; // pixels to a stride; shorter ones would merge their dots
  static STRIDE_METRES = 1.2;
  static MARK_SPACING = 9; // pixels
  static MOST_BOLD_ROWS = 3000; // more would be a blot, and slow to draw
  static APPROACH_ROWS = 60;

  // Rows on another floor than `floor` are faint; null shows all alike.
  constructor(context, camera, floor) {
    Object.assign(this, { context, camera, floor, labeller: new Labeller(context) });
  }

  isHere = (row) => this.floor === null || row.floor === null || row.floor === this.floor;
  spot = (row) => this.camera.project(row.x, row.y, row.z);

  // Everything about one wearer.
  detailed(wearer) {
    const main = wearer.main;
    const bold = main.length <= TrailPainter.MOST_BOLD_ROWS;
    const dotted = bold && TrailPainter.STRIDE_METRES * this.camera.scale >= TrailPainter.DOTTED_FROM;
    const here = main.filter(this.isHere);
    this.context.setLineDash(bold ? [2, 4] : []);
    this.strides(main, (row) => !this.isHere(row), PALETTE.elsewhere, bold ? 1.5 : 1);
    this.context.setLineDash([]);
    for (const [source, rows] of wearer.paths) {
      if (rows !== main) this.strides(rows, this.isHere, wearer.colourOf(source), 0.8);
    }
    this.strides(main, this.isHere, wearer.colour, bold ? 2 : 1);
    for (const [source, rows] of dotted ? wearer.paths : []) {
      if (source !== "body") this.marks(rows.filter(this.isHere), "disc", 2.4, wearer.colourOf(source));
    }
    for (const [motion, colour] of Object.entries(PALETTE.motions)) {
      this.strides(main, (row) => row.motion === motion && this.isHere(row), colour, bold ? 2.2 : 1);
      this.marks(
        here.filter((row) => row.motion === motion),
        motion,
        4,
        colour,
        PALETTE.paper,
      );
    }
    this.marks(
      here.filter((row) => row.flags),
      "disc",
      4.2,
      null,
      PALETTE.flagged,
    );
    this.marks(main.slice(0, 1).filter(this.isHere), "disc", 7, PALETTE.start, PALETTE.paper);
  }

  // On the ground, it shows how high above it the path is.
  shadow(rows, z) {
    if (rows.length > TrailPainter.MOST_BOLD_ROWS) return;
    const fallen = rows.map((row) => ({ ...row, z }));
    const posts = new Path2D();
    rows.forEach((row, at) => addLine(posts, this.spot(row), this.spot(fallen[at])));
    strokePath(this.context, posts, PALETTE.grid, 1);
    this.strides(fallen, this.isHere, PALETTE.elsewhere, 1);
  }

  // In a walk so long that it covers itself, brings out the stretch that led to a row.
  approach(rows, row) {
    if (rows.length <= TrailPainter.MOST_BOLD_ROWS) return;
    const end = rows.lastIndexOf(row) + 1;
    const stretch = rows.slice(Math.max(end - TrailPainter.APPROACH_ROWS, 0), end);
    this.strides(stretch, this.isHere, PALETTE.paper, 5);
    this.strides(stretch, this.isHere, PALETTE.ink, 2);
  }

  // The strides that end at chosen rows.
  strides(rows, chosen, colour, width) {
    const path = new Path2D();
    let joined = false;
    for (let at = 1; at < rows.length; at++) {
      const wanted = chosen(rows[at]);
      if (wanted && !joined) path.moveTo(...this.spot(rows[at - 1]));
      if (wanted) path.lineTo(...this.spot(rows[at]));
      joined = wanted;
    }
    strokePath(this.context, path, colour, width);
  }

  // Marks are thinned so that they do not cover each other.
  marks(rows, symbol, radius, colour, edge = null) {
    const taken = new Set();
    const spacing = edge ? TrailPainter.MARK_SPACING : 2 * radius;
    for (const row of rows) {
      const [x, y] = this.spot(row);
      if (!this.camera.shows([x, y], radius)) continue;
      const cell = cellOf([x, y], spacing);
      if (taken.has(cell)) continue;
      taken.add(cell);
      const path = new Path2D();
      if (symbol === "disc") path.arc(x, y, radius, 0, 2 * Math.PI);
      for (const [right, down] of SYMBOL_CORNERS[symbol] ?? [])
        path.lineTo(x + radius * right, y + radius * down);
      path.closePath();
      if (colour) fillPath(this.context, path, colour);
      if (edge) strokePath(this.context, path, edge, 1.2);
    }
  }

  // One even tint over all that lies within each footfall's expected error.
  uncertainty(rows) {
    const { canvas } = this.context;
    const layer = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    layer.setTransform(this.context.getTransform());
    const taken = new Set();
    const coarseness = rows.length > TrailPainter.MOST_BOLD_ROWS ? 1 : 1 / 4; // of the radius
    for (let at = rows.length - 1; at > 0; at--) {
      if (!this.isHere(rows[at]) || isLost(rows[at])) continue;
      const [from, to] = [this.spot(rows[at - 1]), this.spot(rows[at])];
      const radius = rows[at].sigma * this.camera.scale;
      const reach = radius + Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (!radius || !this.camera.shows(to, reach)) continue;
      // A long walk covers the same ground often: strides far closer than their radius add nothing.
      const grain = coarseness * Math.max(2 ** Math.floor(Math.log2(radius)) / 2, 4);
      const cell = cellOf(to, grain) + (reach > radius + 2 * grain ? cellOf(from, grain) : "");
      if (taken.has(cell)) continue;
      taken.add(cell);
      const stride = new Path2D();
      addLine(stride, from, to);
      strokePath(layer, stride, PALETTE.uncertainty, 2 * radius);
    }
    this.context.globalAlpha = PALETTE.uncertaintyOpacity;
    this.context.drawImage(layer.canvas, 0, 0, this.camera.width, this.camera.height);
    this.context.globalAlpha = 1;
  }

  // Particles are [x, y, floor].
  cloud(particles, heightOf) {
    Object.assign(this.context, { fillStyle: PALETTE.particle, globalAlpha: 0.55 });
    for (const [x, y, floor] of particles) {
      if (!this.isHere({ floor })) continue;
      const [left, top] = this.camera.project(x, y, heightOf(floor));
      this.context.fillRect(left - 1.25, top - 1.25, 2.5, 2.5);
    }
    this.context.globalAlpha = 1;
  }

  // A disc with a nose that points the way the wearer does.
  position(row, colour, radius) {
    if (!this.isHere(row)) return;
    const [x, y] = this.spot(row);
    const heading = (row.heading * Math.PI) / 180;
    const ahead = this.camera.project(row.x + Math.cos(heading), row.y + Math.sin(heading), row.z);
    const angle = Math.atan2(ahead[1] - y, ahead[0] - x);
    const path = new Path2D();
    path.arc(x, y, radius, angle + Math.PI / 3, angle - Math.PI / 3);
    path.lineTo(x + 2 * radius * Math.cos(angle), y + 2 * radius * Math.sin(angle));
    path.closePath();
    strokePath(this.context, path, PALETTE.paper, 3);
    fillPath(this.context, path, colour);
  }

  name(wearer) {
    const [x, y] = this.spot(wearer.last);
    const mostLetters = 24;
    const text = wearer.label.length > mostLetters ? `…${wearer.label.slice(-mostLetters)}` : wearer.label;
    if (this.isHere(wearer.last)) this.labeller.place(text, [x, y - 17], Infinity, wearer.colour);
  }
}
