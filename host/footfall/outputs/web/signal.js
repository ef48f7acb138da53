// A few seconds of one sensor's signal, with the stances that were found in it.
"use strict";

function decoded(base64, ArrayType) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new ArrayType(bytes.buffer);
}

// The index of the first of the sorted items whose key is at least `value`; their count if none is.
function firstFrom(items, value, key = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (key(items[middle]) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class SignalChart {
  static SECONDS_PER_PIXEL = 0.02; // a stance is then some twenty pixels wide
  static FIRST_ROW = 4; // to open on strides, however long the rest before them

  constructor({ node, legend, choices, remark }, wearer) {
    Object.assign(this, { node, legend, choices, remark, wearer, start: wearer.main[0].time });
    this.time = (wearer.main[SignalChart.FIRST_ROW] ?? wearer.last).time;
    this.#choose(Object.keys(DATA.signals)[0]);
  }

  #choose(source) {
    const { start, group, elapsed, acc, gyr } = DATA.signals[source];
    this.offset = start - this.start;
    this.elapsed = decoded(elapsed, Float32Array);
    this.channels = [acc, gyr].map(({ step, counts }) => ({ step, counts: decoded(counts, Uint16Array) }));
    const sources = Object.keys(DATA.signals);
    this.rows = this.wearer.paths.get(source) ?? (sources.length === 1 ? this.wearer.main : []);
    this.colour = this.wearer.colourOf(this.rows[0]?.source ?? source);
    showChoices(this.choices, new Map(sources.map((name) => [name, name])), source, (name) =>
      this.#choose(name),
    );
    showLegend(this.legend, [["stance", "area", PALETTE.stance]]);
    this.remark.textContent = `The recording is long, so each point is the peak of ${group} samples.`;
    this.remark.hidden = group === 1;
    this.pointAt(this.time);
  }

  pointAt(time) {
    this.time = time;
    const width = Math.min(this.node.clientWidth * SignalChart.SECONDS_PER_PIXEL, this.elapsed.at(-1));
    const from = clamp(time - this.start - width / 2, this.offset, this.offset + this.elapsed.at(-1) - width);
    const [first, last] = [from, from + width].map((moment) => firstFrom(this.elapsed, moment - this.offset));
    const times = Array.from(this.elapsed.subarray(first, last + 1), (seconds) => seconds + this.offset);
    const traces = this.channels.map(({ step, counts }, panel) => {
      const values = Array.from(counts.subarray(first, last + 1), (count) => count * step);
      return trace(panel, times, values, this.colour, ["g", "°/s"][panel], {
        line: { color: this.colour, width: 1.2 },
      });
    });
    const panels = ["Acceleration (g)", "Turn rate (°/s)"].map((title) => ({ title, rangemode: "tozero" }));
    const timeAxis = { title: "time from the start (s)", range: [from, from + width], tickformat: "~f" };
    const layout = { ...stackedLayout(panels, timeAxis), shapes: this.#stances(from, from + width) };
    Plotly.react(this.node, traces, layout, CHART_CONFIG);
  }

  // A row knows the stance before its stride, so the last one of the walk has no known end.
  #stances(from, to) {
    const [first, last] = [from, to].map((moment) =>
      firstFrom(this.rows, this.start + moment, (row) => row.time),
    );
    const style = {
      type: "rect",
      yref: "paper",
      y0: 0,
      y1: 1,
      layer: "below",
      fillcolor: PALETTE.stance,
      line: { width: 0 },
    };
    return this.rows
      .slice(first, last + 1)
      .filter((row) => row.stance > 0)
      .map((row) => {
        const liftOff = row.time - row.swing - this.start;
        return { ...style, x0: liftOff - row.stance, x1: liftOff };
      });
  }
}
