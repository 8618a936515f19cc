// Tables: lists that sort, and heat maps.

const FIRST_ROWS = 100;
const FURTHER_ROWS = 500;
const MOST_WIDE_COLUMNS = 12; // of a heat map; with more, they are narrow

/** A column of numbers. An item without one has an empty cell, and sorts lowest. */
function numberColumn(title, numberOf, text = count) {
  return {
    title,
    isNumber: true,
    key: (item) => numberOf(item) ?? -Infinity,
    cell: (item) => (numberOf(item) == null ? "" : text(numberOf(item))),
  };
}

/** A table that sorts, and grows on request. A column has a title, a cell and a key. */
function table(givenColumns, givenItems, currentItem) {
  const columns = present(givenColumns);
  let items = givenItems;
  const cell = (tag, { isNumber }, content) =>
    make(tag, { className: isNumber ? "number" : "" }, content);
  const headings = columns.map((column, place) =>
    cell(
      "th",
      column,
      button(() => sort(column, headings[place]), column.title),
    ),
  );
  const body = make("tbody", {});
  const more = button(() => grow(FURTHER_ROWS));

  function grow(by) {
    for (const item of items.slice(body.rows.length, body.rows.length + by)) {
      const row = make(
        "tr",
        {},
        columns.map((column) => cell("td", column, column.cell(item))),
      );
      if (item === currentItem) row.setAttribute("aria-current", "true");
      body.append(row);
    }
    more.textContent = `Show more (${count(items.length - body.rows.length)} left)`;
    more.hidden = body.rows.length >= items.length;
  }

  function sort({ key, isNumber }, pressed) {
    const isFalling = pressed.ariaSort ? pressed.ariaSort === "ascending" : isNumber;
    for (const other of headings) other.ariaSort = null;
    pressed.ariaSort = isFalling ? "descending" : "ascending";
    const keyed = givenItems.map((item) => [key(item), item]);
    keyed.sort(([a], [b]) => ((a > b) - (a < b)) * (isFalling ? -1 : 1));
    items = keyed.map(([, item]) => item);
    body.replaceChildren();
    grow(FIRST_ROWS);
  }

  grow(FIRST_ROWS);
  const head = make("thead", {}, make("tr", {}, headings));
  return make("div", {}, make("table", {}, head, body), paragraph(more));
}

/**
 * A grid of shaded cells, with a row for each of some communities.
 * cellOf(row, column) gives the text, a title for the pointer,
 * and the shade, from -1 (blue) to 1 (red).
 */
function heatMap(labels, columnTitles, cellOf) {
  function cell(row, column) {
    const { text, title = "", shade } = cellOf(row, column);
    const element = make("td", { title }, text);
    const colour = shade < 0 ? "33 102 172" : "200 30 30";
    element.style.background = `rgb(${colour} / ${0.6 * Math.abs(shade)})`;
    return element;
  }

  const titles = columnTitles.map((title) => make("th", { scope: "col" }, make("span", {}, title)));
  const rows = labels.map((label, row) =>
    make(
      "tr",
      {},
      make("th", { scope: "row" }, communityButton(label)),
      titles.map((_, column) => cell(row, column)),
    ),
  );
  const className = titles.length > MOST_WIDE_COLUMNS ? "heat dense" : "heat";
  const head = make("thead", {}, make("tr", {}, make("td", {}), titles));
  return make(
    "div",
    { className: "wide" },
    make("table", { className }, head, make("tbody", {}, rows)),
  );
}
