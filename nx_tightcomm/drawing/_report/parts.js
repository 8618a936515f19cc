const PAGE = 100; // rows of a table, at a time

const byId = (id) => document.getElementById(id);
const count = (number) => number.toLocaleString("en");
const joined = (parts, between) => parts.flatMap((part) => [between, part]).slice(1);
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

function unpack([width, text]) {
  const raw = atob(text);
  const values = new Uint32Array(raw.length / width);
  for (let i = 0; i < raw.length; i++) values[Math.floor(i / width)] += raw.charCodeAt(i) * 256 ** (i % width);
  return values;
}

/** Strings among the children become text, never markup. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function button(action, ...children) {
  return make("button", { type: "button", onclick: action }, ...children);
}

/** A table that sorts, and grows on request. A column has a title, a cell and a key for each item. */
function table(columns, given, current) {
  let items = given;
  const cell = (tag, { number }, content) => make(tag, { className: number ? "number" : "" }, ...[content].flat());
  const body = make("tbody", {});
  const grow = (by) => {
    for (const item of items.slice(body.rows.length, body.rows.length + by)) {
      const row = body.appendChild(make("tr", {}, ...columns.map((column) => cell("td", column, column.cell(item)))));
      if (current !== undefined && item === current) row.setAttribute("aria-current", "true");
    }
    more.textContent = `Show more (${count(items.length - body.rows.length)} left)`;
    more.hidden = body.rows.length >= items.length;
  };
  const more = button(() => grow(5 * PAGE));
  const sort = ({ key, number }, heading) => {
    const falling = heading.ariaSort ? heading.ariaSort === "ascending" : number;
    headings.forEach((other) => (other.ariaSort = null));
    heading.ariaSort = falling ? "descending" : "ascending";
    const keyed = given.map((item) => [key(item), item]);
    items = keyed.sort(([a], [b]) => ((a > b) - (a < b)) * (falling ? -1 : 1)).map(([, item]) => item);
    body.replaceChildren();
    grow(PAGE);
  };
  const headings = columns.map((column, i) => cell("th", column, button(() => sort(column, headings[i]), column.title)));
  grow(PAGE);
  return make("div", {}, make("table", {}, make("thead", {}, make("tr", {}, ...headings)), body), make("p", {}, more));
}

const numberColumn = (title, key, text = count) => ({ title, key, number: true, cell: (item) => (key(item) < 0 ? "" : text(key(item))) });

/** Three significant digits, however small the number is. */
const amount = (value) => (value !== 0 && Math.abs(value) < 1e-4 ? value.toExponential(2) : value.toLocaleString("en", { maximumSignificantDigits: 3 }));
