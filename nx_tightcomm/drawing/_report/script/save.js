// The files that the reader can save. A column is its name, and a function for its cell.

const PICTURE_WIDTH = 3000; // pixels: 300 to the inch across a page
const KEY_ENTRIES = 24;
const KEY_COLUMN_WIDTH = 240;
const KEY_LINE_HEIGHT = 17;

/** A spreadsheet takes what follows an apostrophe as text. With semicolons, one starts a cell. */
function csvCell(name) {
  const atStart = /^(?![-+]?\d+(\.\d+)?$)(?='*(\s*[=+\-@]|[\t\r]))/;
  const atSeparator = /(?<=[;\r\n])(?='*[\s"]*[=+\-@])/g;
  const safe = name.replace(atStart, "'").replace(atSeparator, "'");
  return `"${safe.replaceAll('"', '""')}"`;
}

/** The name of the saved file starts with that of the report. */
function download(blob, name) {
  const report = decodeURIComponent(location.pathname.split("/").at(-1)).replace(/\.html?$/i, "");
  const href = URL.createObjectURL(blob);
  make("a", { href, download: `${report || "report"}-${name}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Of the view that is shown, or of all snapshots one below the other. */
function saveTable(columnsOf, itemsOf, name) {
  const saved = data.series ? allViews() : [view];
  const columns = saved.map((own) => {
    const snapshot = data.series && ["snapshot", () => csvCell(own.name)];
    return new Map([...columnsOf(own), snapshot].filter(Boolean));
  });
  const names = [...new Set(columns.flatMap((own) => [...own.keys()]))];
  const rows = saved.flatMap((own, place) =>
    itemsOf(own).map((item) => names.map((column) => columns[place].get(column)?.(item) ?? "")),
  );
  const text = [names, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
  download(new Blob(["\ufeff", text], { type: "text/csv" }), name);
}

/** Given groups go by the user's labels, and all others by their ids. */
const cellOfCommunity = (own, label) =>
  own.areGiven && label !== BACKGROUND ? csvCell(own.titleOf(label)) : own.idOf(label);

function verdictColumns(own) {
  return Object.entries({ label: own.known, support: own.support })
    .filter(([, texts]) => Object.keys(texts).length)
    .map(([name, texts]) => [name, (label) => csvCell(texts[label] ?? "")]);
}

function nodeColumns(own) {
  const { labels, graph } = own;
  const memberships = (node) => {
    const held = labels[node] === BACKGROUND ? [] : [labels[node], ...own.furtherOf(node)];
    held.sort((a, b) => a - b);
    if (own.areGiven) return csvCell(held.map((label) => own.titleOf(label)).join(" "));
    return held.map((label) => own.idOf(label)).join(" ");
  };
  const levels = data.series || data.views.length < 2 ? [] : allViews();
  return [
    ["node", (node) => csvCell(graph.names[node])],
    ["community", (node) => cellOfCommunity(own, labels[node])],
    ["background", (node) => (labels[node] === BACKGROUND ? "True" : "False")],
    ["memberships", memberships],
    ...own.sureness.toReversed().map(({ name, of }) => [name, of]),
    ...levels.map((level) => [`level_${level.name}`, (node) => level.idOf(level.labels[node])]),
    ...verdictColumns(own).map(([name, cell]) => [name, (node) => cell(labels[node])]),
    graph.sides && ["side", (node) => graph.sideOf(node)],
    data.modules && ["loading", (node) => data.modules.loadings[node]],
    graph.foes && ["hostile", (node) => graph.foes.degree[node]],
  ];
}

function communityColumns(own) {
  const leaders = (label) => own.leadersOf(label).map((node) => own.graph.names[node]);
  return [
    ["community", (label) => cellOfCommunity(own, label)],
    ...verdictColumns(own),
    ["size", (label) => own.sizeOf(label)],
    ...Object.entries(own.figures).map(([name, values]) => [name, (label) => values[label]]),
    ...(data.layers ?? []).map(({ name }, layer) => [
      csvCell(`evidence in ${name}`),
      (label) => own.byLayer[label][layer],
    ]),
    ["leaders", (label) => csvCell(leaders(label).join(", "))],
    ...(data.modules?.traits ?? []).flatMap(({ name, effect, q }) => [
      [csvCell(`effect of ${name}`), (label) => effect[label]],
      [csvCell(`q_value of ${name}`), (label) => q[label]],
    ]),
  ];
}

const saveNodes = () => saveTable(nodeColumns, (own) => [...own.labels.keys()], "communities.csv");
const saveCommunities = () => saveTable(communityColumns, (own) => own.communities, "summary.csv");

/** The key names exactly the communities that have a caption in the picture. */
function keyOfPicture(captioned) {
  const nMore =
    view.communities.length - captioned.filter(({ label }) => label !== BACKGROUND).length;
  return present([
    captioned.map(({ label, colour, texts }) => ({
      colour,
      text: `${texts[0]} (${counted(view.sizeOf(label), words.node)})`,
    })),
    nMore && { text: `and ${count(nMore)} more, without a caption` },
    keyOfMap().map((text) => ({ text })),
  ]);
}

/** The map as it is shown, in more pixels, above a key to its colours and its marks. */
function savePicture() {
  const sharpness = Math.ceil(PICTURE_WIDTH / map.width);
  const drawn = make("canvas", {});
  const entries = keyOfPicture(new Painter(map, drawn, sharpness).paint(KEY_ENTRIES));
  const perRow = Math.max(Math.floor(map.width / KEY_COLUMN_WIDTH), 1);
  const keyHeight = KEY_LINE_HEIGHT * (Math.ceil(entries.length / perRow) + 1);

  const picture = make("canvas", {
    width: drawn.width,
    height: drawn.height + sharpness * keyHeight,
  });
  const pen = picture.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, picture.width, picture.height);
  pen.drawImage(drawn, 0, 0);
  pen.translate(0, drawn.height);
  pen.scale(sharpness, sharpness);
  Object.assign(pen, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  entries.forEach(({ colour = "#fff", text }, place) => {
    const x = 10 + ((place % perRow) * map.width) / perRow;
    const y = KEY_LINE_HEIGHT * (1 + Math.floor(place / perRow));
    pen.fillStyle = colour;
    pen.fillRect(x, y - 5, 10, 10);
    pen.fillStyle = "#000";
    pen.fillText(text, x + 15, y, map.width / perRow - 28);
  });
  picture.toBlob((blob) => download(blob, "communities.png"));
}
