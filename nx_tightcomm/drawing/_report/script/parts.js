"use strict";

// Small parts that every view is built from.

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((total, value) => total + value, 0);
const largest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const joined = (parts, between) => parts.flatMap((part) => [between, part]).slice(1);

const count = (number) => number.toLocaleString("en");
const counted = (number, one, many = `${one}s`) => `${count(number)} ${number === 1 ? one : many}`;
const percent = (share) => `${Math.round(100 * share)}%`;
const decimals = (value) => value.toFixed(2).replace(/^-(0\.00)$/, "$1");
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const short = (name) => (name.length > 24 ? `${name.slice(0, 23)}…` : name);

/** Without case and accents, for searching and sorting. */
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Three significant digits, however small the number is. A count has all of its own. */
function amount(value) {
  if (Number.isInteger(value)) return count(value);
  if (Math.abs(value) < 1e-4) return value.toExponential(2);
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}

/** Children may come in arrays. One that is false, as after &&, is left out. */
const present = (children) => children.flat(Infinity).filter(Boolean);

/** Strings among the children become text, never markup. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...present(children));
  return element;
}

function makeSvg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...present(children));
  return element;
}

const fill = (element, ...children) => element.replaceChildren(...present(children));
const button = (onclick, ...children) => make("button", { type: "button", onclick }, children);
const paragraph = (...children) => make("p", {}, children);
const hint = (...children) => make("p", { className: "hint" }, children);
const links = (...children) => make("p", { className: "links" }, children);
const heading = (...children) => make("h3", {}, children);

/** A name of the user's, which may run from right to left. */
const isolated = (name) => make("bdi", {}, name);

function section(id, title, ...children) {
  return make("section", { id }, make("h2", {}, title), children);
}

function folded(properties, title, ...children) {
  return make("details", properties, make("summary", {}, title), children);
}

function swatch(colour) {
  const element = make("span", { className: "swatch" });
  element.style.background = colour;
  return element;
}
