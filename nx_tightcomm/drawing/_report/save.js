const PICTURE_WIDTH = 3000; // pixels: 300 to the inch across a page
const KEY_ENTRIES = 24;

/** A spreadsheet takes what follows an apostrophe as text. With semicolons, one starts a cell. */
function csvCell(name) {
  const safe = name.replace(/^(?![-+]?\d+(\.\d+)?$)(?='*(\s*[=+\-@]|[\t\r]))|(?<=[;\r\n])(?='*[\s"]*[=+\-@])/g, "'");
  return `"${safe.replaceAll('"', '""')}"`;
}

function download(blob, name) {
  const href = URL.createObjectURL(blob);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function saveRows(rows, name) {
  const text = `\ufeff${rows.map((row) => row.join(",")).join("\r\n")}\r\n`;
  download(new Blob([text], { type: "text/csv" }), name);
}

const idOf = (own, label) => (label < 0 ? BACKGROUND : own.ids[label]);

/** Given groups go by the user's labels, and all others by their ids. */
const cellOf = (label) => (level.areGiven && label >= 0 ? csvCell(level.titles[label]) : idOf(level, label));

/** Each column is its name, and a function that gives the cell of a community. */
function verdictColumns() {
  const texts = { label: level.known, support: level.support };
  return Object.entries(texts).filter(([, own]) => Object.keys(own).length).map(([name, own]) => [name, (label) => csvCell(own[label] ?? "")]);
}

function saveNodes() {
  const memberships = data.names.map(() => []);
  level.members.slice(1).forEach((members, label) => members.forEach((node) => memberships[node].push(label)));
  const inWords = (labels) => (level.areGiven ? csvCell(labels.map(titleOf).join(" ")) : labels.map(cellOf).join(" "));
  const columns = [
    ["node", (node) => csvCell(data.names[node])],
    ["community", (node) => cellOf(labelOf(node))],
    ["background", (node) => (labelOf(node) < 0 ? "True" : "False")],
    ["memberships", (node) => inWords(memberships[node])],
    ...(isDefault() ? sureness.toReversed() : []).map(([name, values]) => [name, (node) => values[node] / 100]),
    ...(data.levels.length > 1 ? data.levels : []).map((own) => {
      const labels = unpack(own.labels);
      return [`level_${own.number}`, (node) => idOf(own, labels[node] - 1)];
    }),
    ...verdictColumns().map(([name, cell]) => [name, (node) => cell(labelOf(node))]),
    ...(sides ? [["side", sideOf]] : []),
  ];
  saveRows([columns.map(([name]) => name), ...data.names.map((_, node) => columns.map(([, cell]) => cell(node)))], "communities.csv");
}

function saveCommunities() {
  const columns = [
    ["community", cellOf],
    ...verdictColumns(),
    ["size", (label) => level.members[label + 1].length],
    ...Object.entries(level.figures).map(([name, values]) => [name, (label) => values[label] ?? ""]),
    ...data.layers.map(([name], layer) => [csvCell(`evidence in ${name}`), (label) => level.byLayer[label][layer]]),
    ["leaders", (label) => csvCell(leading(label).map((node) => data.names[node]).join(", "))],
  ];
  saveRows([columns.map(([name]) => name), ...level.places.map((label) => columns.map(([, cell]) => cell(label)))], "summary.csv");
}

/** The map as it is shown, in more pixels, above a key to its colours and its marks. */
function savePicture() {
  const width = byId("map").clientWidth;
  const sharpness = Math.ceil(PICTURE_WIDTH / width);
  const drawn = make("canvas", {});
  map.draw(drawn, sharpness);

  const sizeOf = (label) => level.members[label + 1].length;
  const entries = level.places.toSorted((a, b) => sizeOf(b) - sizeOf(a)).slice(0, KEY_ENTRIES)
    .map((label) => [colourOf(label), `${textsOf(label)[0]} (${count(sizeOf(label))} nodes)`]);
  if (level.places.length > KEY_ENTRIES) entries.push([undefined, `and ${count(level.places.length - KEY_ENTRIES)} more communities`]);
  entries.push(...byId("key").textContent.split(" · ").map((text) => [undefined, text]));
  const [perRow, lineHeight] = [Math.max(Math.floor(width / 240), 1), 17];
  const keyHeight = lineHeight * (Math.ceil(entries.length / perRow) + 1);

  const picture = make("canvas", { width: drawn.width, height: drawn.height + sharpness * keyHeight });
  const pen = picture.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.drawImage(drawn, 0, 0);
  pen.translate(0, drawn.height);
  pen.scale(sharpness, sharpness);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  entries.forEach(([colour, text], place) => {
    const [x, y] = [10 + ((place % perRow) * width) / perRow, lineHeight * (1 + Math.floor(place / perRow))];
    pen.fillStyle = colour ?? "#fff";
    pen.fillRect(x, y - 5, 10, 10);
    pen.fillStyle = "#000";
    pen.fillText(text, x + 15, y, width / perRow - 28);
  });
  picture.toBlob((blob) => download(blob, "communities.png"));
}
