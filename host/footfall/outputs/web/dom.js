// The page's data, and building elements. Strings only ever become text nodes, never markup.
"use strict";

const byId = (id) => document.getElementById(id);
const DATA = JSON.parse(byId("data").textContent);
const PALETTE = DATA.palette;

for (const [name, colour] of Object.entries(PALETTE)) {
  if (typeof colour === "string") document.documentElement.style.setProperty(`--${name}`, colour);
}

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Leaves unchanged text alone, so that a selection in it survives.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function swatch(kind, colour) {
  const node = element("span", { className: `swatch ${kind}` });
  node.style.setProperty("--colour", colour);
  return node;
}

// Keys are [label, kind of swatch, colour].
function showLegend(list, keys) {
  if (list.dataset.keys === String(keys)) return;
  list.dataset.keys = String(keys);
  list.replaceChildren(
    ...keys.map(([label, kind, colour]) => element("li", {}, swatch(kind, colour), label)),
  );
}

// Buttons of which one is pressed, from a Map of value to label. Hidden when there is no choice.
function showChoices(group, labels, chosen, choose) {
  const values = [...labels.keys()];
  if (group.dataset.values !== JSON.stringify(values)) {
    group.dataset.values = JSON.stringify(values);
    group.replaceChildren(...values.map((value) => element("button", { onclick: () => choose(value) })));
  }
  values.forEach((value, index) => {
    setText(group.children[index], labels.get(value));
    group.children[index].ariaPressed = String(value === chosen);
  });
  group.hidden = values.length < 2;
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const fixed = (value, decimals) => (Number(value.toFixed(decimals)) + 0).toFixed(decimals); // never "-0.0"
const floorCaption = (name) => (/floor/i.test(name) ? name : `Floor ${name}`);

function clockText(exactSeconds) {
  const seconds = Math.round(exactSeconds);
  const [hours, minutes, rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const padded = (count) => String(count).padStart(2, "0");
  return hours ? `${hours}:${padded(minutes)}:${padded(rest)}` : `${minutes}:${padded(rest)}`;
}
