// The map and the 3D view, side by side, with the choice of floor and the legend.
"use strict";

class Maps {
  static PICK_PIXELS = 14;
  static MOST_NAMED = 12; // in a larger crowd, names would hide the wearers
  static MARGIN_METRES = DATA.plan ? 3 : 0.5;
  static WHOLE_PLAN_WITHIN = 1.8; // times the walk's size; a larger plan is cropped to keep strides visible
  static FLAT_METRES = 1; // smaller differences of height are not stretched
  static MOST_LIFT = 12;
  static STACK_SHAPE = 0.6; // the stretched height, over the width
  static FIRST_ANGLES = [0.4, 0.55]; // yaw and pitch of the 3D view, in radians

  focus = null; // the wearer shown in detail, who must have a row
  cursor = null; // a row of theirs to point out
  pinnedFloor = null; // null follows the wearer
  tail = Infinity; // how many of the others' latest rows are drawn

  // `onPick(wearer, row)` hears of clicks, with nulls for a click on nothing.
  constructor(card, walks, { live, onPick }) {
    Object.assign(this, { walks, live, onPick });
    this.flat = new Viewport("The walk seen from above", new Camera(0, Camera.DOWN), this.#scene(false));
    this.space = new Viewport("The walk in 3D", new Camera(...Maps.FIRST_ANGLES), this.#scene(true));
    this.floorChoices = element("div", { className: "choices floors" });
    this.legend = element("ul", { className: "legend" });
    const bar = (title, extra) => element("div", { className: "bar" }, element("h2", {}, title), extra);
    const hint = element("span", { className: "muted" }, "Drag to turn");
    card.append(
      element("div", { className: "map" }, bar("From above", this.floorChoices), this.flat.node),
      element("div", { className: "map" }, bar("In 3D", hint), this.space.node),
      this.legend,
    );
  }

  get floor() {
    const followed = (this.cursor ?? this.focus?.last)?.floor;
    const busiest = () =>
      [...this.#floorCounts()].sort((a, b) => b[1] - a[1]).find(([, count]) => count)?.[0];
    return this.pinnedFloor ?? followed ?? busiest() ?? DATA.plan?.ground ?? null;
  }

  update() {
    const counts = this.#floorCounts();
    const crowd = this.walks.wearers.size > 1;
    const offered = [...counts].filter(([name]) => this.live || this.walks.floorHeight(name) !== undefined);
    const labels = offered.map(([name, count]) => [name, floorCaption(name) + (crowd ? ` (${count})` : "")]);
    showChoices(this.floorChoices, new Map(labels), this.floor, (name) => {
      this.pinnedFloor = name === this.focus?.last.floor && this.live ? null : name;
      this.update();
    });
    showLegend(this.legend, this.#keys(labels.length > 1));
    this.flat.redraw();
    this.space.redraw();
  }

  #floorCounts() {
    const counts = new Map([...FLOORS.keys()].map((name) => [name, 0]));
    for (const { last } of this.walks.walking) {
      if (counts.has(last.floor)) counts.set(last.floor, counts.get(last.floor) + 1);
    }
    return counts;
  }

  #scene(tilted) {
    const floor = () => (tilted ? null : this.floor);
    return {
      bounds: () => this.#window(),
      lift: (bounds) => (tilted ? Maps.#lift(bounds) : 1),
      backdropKey: () =>
        tilted ? [this.#window(), this.#storeys().map(([, z]) => z.toFixed(2))] : this.floor,
      backdrop: (context, camera) =>
        tilted
          ? drawSpaceBackdrop(context, camera, this.#window(), this.#storeys())
          : drawMapBackdrop(context, camera, FLOORS.get(this.floor)),
      draw: (context, camera) => this.#draw(new TrailPainter(context, camera, floor()), tilted),
      describe: (camera, x, y) =>
        this.#describe(...this.#nearest(new TrailPainter(null, camera, floor()), x, y)),
      pick: (camera, x, y) => this.onPick(...this.#nearest(new TrailPainter(null, camera, floor()), x, y)),
    };
  }

  #storeys() {
    const storeys = [...FLOORS.values()].map((floor) => [floor, this.walks.floorHeight(floor.name)]);
    const walked = storeys.filter(([, z]) => z !== undefined);
    return walked.length || !DATA.plan ? walked : [[FLOORS.get(DATA.plan.ground), 0]];
  }

  #window() {
    const walked = this.walks.bounds.empty ? new Bounds().add(0, 0, 0) : this.walks.bounds;
    const least = this.live ? Maps.MARGIN_METRES + 2 : Maps.MARGIN_METRES;
    const near = walked.grown(Math.max(least, 0.03 * walked.width));
    if (!DATA.plan) return near;
    const [west, south, east, north] = DATA.plan.bounds;
    const whole = this.walks.bounds.empty ? new Bounds() : walked.grown(0);
    whole.add(west, south, walked.low[2]).add(east, north, walked.high[2]);
    const searching = this.walks.bounds.empty || (this.focus && isLost(this.focus.last));
    return searching || whole.width <= Maps.WHOLE_PLAN_WITHIN * near.width ? whole : near;
  }

  // Storeys are stretched apart until one does not hide the next.
  static #lift({ width, height }) {
    return height > Maps.FLAT_METRES
      ? clamp(Math.round((Maps.STACK_SHAPE * width) / height), 1, Maps.MOST_LIFT)
      : 1;
  }

  #draw(painter, tilted) {
    const { focus } = this;
    const everyone = this.walks.walking;
    const others = everyone.filter((wearer) => wearer !== focus);
    const crowded = everyone.length > Maps.MOST_NAMED;
    this.#drawOthers(painter, others, crowded);
    if (focus && !tilted) painter.uncertainty(focus.main);
    const { low, height } = this.walks.bounds;
    if (focus && tilted && !DATA.plan && height > Maps.FLAT_METRES) painter.shadow(focus.main, low[2]);
    if (focus) painter.detailed(focus);
    for (const { cloud, last } of everyone) {
      const heightOf = (floor) => (floor === last.floor ? last.z : (this.walks.floorHeight(floor) ?? NaN));
      painter.cloud(cloud ?? [], heightOf);
    }
    if (focus) this.#drawWhereabouts(painter, focus);
    if (focus && others.length) painter.name(focus);
    if (!crowded) others.forEach((wearer) => painter.name(wearer));
  }

  // They fade behind a wearer who is in focus.
  #drawOthers(painter, others, crowded) {
    painter.context.globalAlpha = this.focus ? 0.25 : crowded ? 0.45 : 1;
    for (const { main, colour } of others) {
      painter.strides(main.slice(-this.tail), painter.isHere, colour, crowded ? 1 : 2);
    }
    painter.context.globalAlpha = this.focus ? 0.4 : 1;
    for (const { last, colour } of others) painter.position(last, colour, crowded ? 3.5 : 6);
    painter.context.globalAlpha = 1;
  }

  #drawWhereabouts(painter, { main, last, colour }) {
    if (!this.live) painter.marks([last].filter(painter.isHere), "square", 5, PALETTE.end, PALETTE.paper);
    const pointed = this.live ? last : this.cursor;
    if (!pointed) return;
    painter.approach(main, pointed);
    painter.position(pointed, colour, 6.5);
  }

  #nearest(painter, x, y) {
    let [best, least] = [[null, null], Maps.PICK_PIXELS];
    for (const wearer of this.walks.walking) {
      for (const row of wearer === this.focus ? [...wearer.paths.values()].flat() : [wearer.last]) {
        const spot = painter.spot(row);
        const apart = Math.hypot(spot[0] - x, spot[1] - y);
        if (apart <= least && painter.isHere(row)) [best, least] = [[wearer, row], apart];
      }
    }
    return best;
  }

  #describe(wearer, row) {
    if (!row) return "";
    const lines = [
      [wearer.label, row.source, clockText(Math.max(row.time - wearer.main[0].time, 0))]
        .filter(Boolean)
        .join(" · "),
      positionText(row, 2),
      placeText(row),
      [row.motion === "level" ? "" : row.motion, ...flagWords(row)].filter(Boolean).join(", "),
    ];
    return lines.filter(Boolean).join("\n");
  }

  #keys(severalFloors) {
    const { focus } = this;
    return [
      ...[...(focus?.paths.keys() ?? [])].sort().map((source) => [source, "line", focus.colourOf(source)]),
      focus && severalFloors && ["on another floor", "line", PALETTE.elsewhere],
      focus && ["start", "disc", PALETTE.start],
      focus && !this.live && ["end", "square", PALETTE.end],
      ...Object.entries(PALETTE.motions).map(
        ([motion, colour]) => focus?.motions.has(motion) && [motion, motion, colour],
      ),
      focus?.flags.size && [[...focus.flags].join(" or "), "ring", PALETTE.flagged],
      focus && ["expected error (RMS)", "disc", PALETTE.uncertainty_on_paper],
      this.walks.walking.some(({ cloud }) => cloud?.length) && ["particles", "disc", PALETTE.particle],
      DATA.plan && ["wall", "line", PALETTE.wall],
      ...Object.entries(DATA.plan?.legend ?? {}).map(([layer, label]) => [label, "area", PALETTE[layer]]),
    ].filter(Boolean);
  }
}
