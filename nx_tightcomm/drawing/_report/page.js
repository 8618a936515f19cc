const BACKGROUND = -1;
const PAGE = 100; // rows of a table, at a time
const MEANINGS = {
  evidence: "Evidence: the log of how much likelier its edges are with this community than by chance.",
  stability: "Stability: how much of it is found again in a part of the graph, from 0 to 1.",
  density: "Density: the share of its pairs that are linked.",
  conductance: "Conductance: the share of its edges that leave it.",
  z: "z: the standard score of the weight inside it.",
};

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const [degree, edges, sure] = [data.degree, data.edges, data.sure].map(unpack);
const colourOf = (label) => (label < 0 ? GREY : data.colours[label % data.colours.length]);
const titleOf = (label) => (label < 0 ? "Background" : `#${label}`);
const count = (number) => number.toLocaleString("en");
const map = new CommunityMap(byId("map"), colourOf, choose);
let level, marked, lowerNames;

function unpack([width, text]) {
  const raw = atob(text);
  const bytes = new Uint8Array(raw.length);
  for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
  return new (width === 2 ? Uint16Array : Uint32Array)(bytes.buffer);
}

/** Strings among the children become text, never markup. */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

const nameOf = (node) => make("bdi", {}, data.names[node]);
const labelOf = (node) => level.labels[node] - 1;

function button(action, ...children) {
  return make("button", { type: "button", onclick: action }, ...children);
}

function communityButton(label, node, ...children) {
  const swatch = make("span", { className: "swatch" });
  swatch.style.background = colourOf(label);
  return button(() => choose(label, node), swatch, ...children);
}

/** A table that grows on request. Columns whose heading starts with a space hold numbers. */
function table(headings, items, cellsOf, shown = PAGE) {
  const row = (tag, cells) =>
    make("tr", {}, ...cells.map((cell, i) => make(tag, { className: headings[i][0] === " " ? "number" : "" }, ...[cell].flat())));
  const body = make("tbody", {});
  const grow = (by) => {
    body.append(...items.slice(body.rows.length, body.rows.length + by).map((item) => row("td", cellsOf(item))));
    more.textContent = `Show more (${count(items.length - body.rows.length)} left)`;
    more.hidden = body.rows.length >= items.length;
  };
  const more = button(() => grow(5 * PAGE));
  grow(shown);
  return make("div", {}, make("table", {}, make("thead", {}, row("th", headings)), body), make("p", {}, more));
}

function membersOf(label) {
  return level.members[label + 1].sort((a, b) => sure[b] - sure[a] || degree[b] - degree[a]);
}

function showLevel(place) {
  level = { ...data.levels[place], labels: unpack(data.levels[place].labels) };
  level.members = Array.from({ length: level.discs.length + 1 }, () => []);
  level.labels.forEach((label, node) => level.members[label].push(node));
  level.also.forEach(([node, label]) => level.members[label + 1].push(node));
  byId("found").textContent = level.found;
  byId("sure").textContent = level.sure;
  marked === undefined ? showList() : choose(labelOf(marked), marked, false);
  search();
}

function showScene(chosen) {
  const whole = level.points.length > 0;
  const discs = level.discs.map(([x, y, r], label) => ({ x, y, r, label }));
  const inside = new Set(chosen === undefined ? [] : level.members[chosen + 1]);
  const dot = (node) => ({ node, name: data.names[node], degree: degree[node], label: labelOf(node), chosen: inside.has(node) });
  let dots = level.points.map(([x, y], node) => ({ ...dot(node), x, y }));
  if (!whole && level.members[0].length) {
    const r = Math.sqrt(level.members[0].length) + 0.3;
    const edge = discs.reduce((most, disc) => Math.max(most, Math.hypot(disc.x, disc.y) + disc.r), 0);
    discs.push({ x: (edge + 1.1 * r) * Math.SQRT1_2, y: (edge + 1.1 * r) * Math.SQRT1_2, r, label: BACKGROUND });
  }
  const disc = discs.find(({ label }) => label === chosen);
  if (!whole && disc) {
    const first = inside.has(marked) ? [marked] : [];
    dots = CommunityMap.fill(disc, [...first, ...membersOf(chosen).filter((node) => node !== marked)].map(dot));
  }
  map.scene = { discs, dots, edges, chosen, marked, whole };
  disc && data.names.length > 150 ? map.showDisc(disc) : map.showAll();
}

function showList() {
  marked = undefined;
  const labels = [...(level.members[0].length ? [BACKGROUND] : []), ...level.discs.keys()];
  const { stability } = level.figures;
  const leading = (label) =>
    [...level.members[label + 1]].sort((a, b) => degree[b] - degree[a]).slice(0, 3).flatMap((node) => [", ", nameOf(node)]).slice(1);
  const headings = ["Community", " Size", ...(stability ? [" Stability"] : []), "Best-connected nodes"];
  byId("panel").replaceChildren(
    table(headings, labels, (label) => [
      communityButton(label, undefined, titleOf(label)),
      count(level.members[label + 1].length),
      ...(stability ? [stability[label]?.toFixed(2) ?? ""] : []),
      leading(label),
    ]),
  );
  showScene(undefined);
}

function describe(label) {
  if (label < 0) return [make("p", { className: "hint" }, "These nodes fit no community: their edges are too few, or lead everywhere.")];
  const figures = Object.entries(level.figures).map(([key, values]) =>
    make("span", { title: MEANINGS[key] }, `${key} ${values[label]?.toLocaleString("en") ?? "unknown"}`));
  const parts = [
    make("p", {}, ...figures.flatMap((figure) => [" · ", figure]).slice(1)),
    make("details", { className: "hint" }, make("summary", {}, "What these mean"), ...Object.keys(level.figures).map((key) => make("p", {}, MEANINGS[key]))),
  ];
  const features = level.features[label] ?? [];
  if (features.length) parts.push(make("h3", {}, "Telling features"), make("p", {}, ...features.flatMap((name) => [", ", make("bdi", {}, name)]).slice(1)));
  const near = level.neighbours[label];
  const links = near.flatMap((other, i) => (i % 2 ? [] : communityButton(other, undefined, `#${other}: ${count(near[i + 1])} edge${near[i + 1] > 1 ? "s" : ""}`)));
  if (links.length) parts.push(make("h3", {}, "Neighbours"), make("div", { className: "links" }, ...links));
  return parts;
}

function choose(label, node, focus = true) {
  marked = node;
  const members = membersOf(label);
  const rows = node === undefined ? members : [node, ...members.filter((other) => other !== node)];
  const list = table(["Node", ` ${data.sureName[0].toUpperCase()}${data.sureName.slice(1)}`, " Edges"], rows, (member) => [
    nameOf(member), (sure[member] / 1000).toFixed(2), count(degree[member]),
  ]);
  if (node !== undefined) list.querySelector("tbody tr").setAttribute("aria-current", "true");
  const other = level.number !== data.levels[data.start].number;
  const panel = byId("panel");
  panel.replaceChildren(
    button(() => (showList(), panel.focus()), "← All communities"),
    make("h2", {}, `${label < 0 ? "" : "Community "}${titleOf(label)}: ${count(members.length)} nodes`),
    ...describe(label),
    make("h3", {}, "Members"),
    ...(other ? [make("p", { className: "hint" }, `The ${data.sureName} is that of the default level.`)] : []),
    list,
  );
  panel.scrollTop = 0;
  if (focus) panel.focus({ preventScroll: true });
  showScene(label);
}

function search() {
  const wanted = byId("search").value.trim().toLowerCase();
  if (!wanted) return byId("matches").replaceChildren();
  lowerNames ??= data.names.map((name) => name.toLowerCase());
  const found = [...lowerNames.keys()].filter((node) => lowerNames[node].includes(wanted));
  found.sort((a, b) => lowerNames[a].length - lowerNames[b].length);
  const shown = found.slice(0, 8).map((node) => communityButton(labelOf(node), node, nameOf(node), ` (${titleOf(labelOf(node))})`));
  const rest = found.length > shown.length ? `and ${count(found.length - shown.length)} more` : "";
  byId("matches").replaceChildren(...shown, found.length ? rest : "No node has that in its name.");
}

/** A spreadsheet takes what follows an apostrophe as text. With semicolons, one starts a cell. */
function csvCell(name) {
  const safe = name.replace(/^(?![-+]?\d+(\.\d+)?$)(?=\s*[=+\-@]|[\t\r])|(?<=[;\r\n])(?=[\s"]*[=+\-@])/g, "'");
  return `"${safe.replaceAll('"', '""')}"`;
}

function save() {
  const others = data.levels.length > 1 ? data.levels.map(({ labels }) => unpack(labels)) : [];
  const ids = data.names.map(() => []);
  level.members.slice(1).forEach((members, label) => members.forEach((node) => ids[node].push(label)));
  const header = ["node", "community", "background", "memberships", data.sureName, ...others.map((_, i) => `level_${data.levels[i].number}`)];
  const rows = data.names.map((name, node) => [
    csvCell(name), labelOf(node), labelOf(node) < 0 ? "True" : "False", ids[node].join(" "), sure[node] / 1000, ...others.map((labels) => labels[node] - 1),
  ]);
  const text = `\ufeff${[header, ...rows].map((row) => row.join(",")).join("\r\n")}\r\n`;
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  make("a", { href, download: "communities.csv" }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

byId("read").textContent = data.read;
byId("call").textContent = data.call ?? "The result does not record its call.";
byId("left-out").textContent = data.leftOut;
document.querySelectorAll(".left-out").forEach((element) => (element.hidden = !data.leftOut));
byId("level-control").hidden = data.levels.length < 2;
byId("level").append(...data.levels.map(({ number, discs, note }, value) =>
  make("option", { value, selected: value === data.start }, `${number}: ${count(discs.length)} communities${note && ` (${note})`}`)));
byId("level").onchange = (event) => showLevel(Number(event.target.value));
byId("search").oninput = search;
byId("search").onkeydown = (event) => void (event.key === "Enter" && byId("matches").querySelector("button")?.click());
byId("save").onclick = save;
byId("zoom-in").onclick = () => map.zoom(1.4);
byId("zoom-out").onclick = () => map.zoom(1 / 1.4);
byId("zoom-all").onclick = () => map.showAll();
showLevel(data.start);
