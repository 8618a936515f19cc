const BACKGROUND = -1;
const MOST_EDGES = 20000; // that the map draws
const SMALL_GRAPH = 150; // nodes, up to which the overview shows every edge
const STABLE = 0.75;
const MEANINGS = {
  evidence: "Evidence: the log of how much likelier its edges are with this community than by chance.",
  stability: "Stability: how much of it is found again in a part of the graph, from 0 to 1.",
  variance_explained: "Variance explained: the share of its variables' variance that its profile holds.",
  density: "Density: the share of its pairs that are linked.",
  conductance: "Conductance: the share of its edges that leave it.",
  p_value: "p-value: the chance that a random group of such nodes holds as much weight.",
  q_value: "q-value: the same, corrected for the number of groups.",
  z: "z: the standard score of the weight inside it.",
};

const data = JSON.parse(byId("data").textContent);
const [degree, heads] = [data.degree, data.heads].map(unpack);
const tails = new Uint32Array(heads.length);
unpack(data.later).reduce((at, later, node) => (tails.fill(node, at, at + later), at + later), 0);
const lightness = data.lightness && unpack(data.lightness);
const weightOf = (edge) => (lightness ? data.heaviest * 2 ** (-lightness[edge] / data.steps) : 1);
const strength = heads.length ? new Float64Array(degree.length) : degree;
heads.forEach((head, edge) => [head, tails[edge]].forEach((end) => (strength[end] += weightOf(edge))));
const sureness = Object.entries(data.sureness).map(([name, values]) => [name, unpack(values)]);
const core = new Set(data.core);
const colourOf = (label) => (label < 0 ? GREY : data.colours[level.colours[label] ?? label % data.colours.length]);
const titleOf = (label) => (label < 0 ? "Background" : level.titles[label]);
const nameOf = (node) => make("bdi", {}, data.names[node]);
const labelOf = (node) => level.labels[node] - 1;
const isDefault = () => level.number === data.levels[data.start].number;
const [score, sides] = [data.score, data.sides].map((values) => values && unpack(values));
const sideOf = (node) => (sides[node] ? "right" : "left");
const isNarrow = () => byId("panel").offsetTop > byId("map-box").offsetTop;
const map = new CommunityMap(byId("map"), colourOf, choose);
let level, marked, plainNames;
let list; // the table of all communities with its sort, and where the reader has left it

function communityButton(label, node, ...children) {
  const swatch = make("span", { className: "swatch" });
  swatch.style.background = colourOf(label);
  return button(() => choose(label, node), swatch, ...children);
}

const nodeButton = (node) => communityButton(labelOf(node), node, nameOf(node));
const leading = (label) => level.members[label + 1].slice(0, 3);

/** Its known label, its telling feature, or its strongest node. */
function captionOf(label) {
  return label < 0 ? "background" : (level.known[label] ?? level.features[label]?.[0] ?? data.names[leading(label)[0]]);
}

/** What the map writes beside a disc, the fullest first. */
function textsOf(label) {
  if (label < 0) return ["background"];
  if (level.areGiven) return [`group ${short(titleOf(label))}`];
  const named = level.known[label] ?? level.features[label]?.[0];
  return [`${titleOf(label)} ${named === undefined ? `around ${short(captionOf(label))}` : `\u201c${short(named)}\u201d`}`, titleOf(label)];
}

function roleOf(node) {
  const others = level.others.get(node) ?? [];
  return [sides && `${sideOf(node)} side`, level.hubs.has(node) && "hub", core.has(node) && "core", others.length && `in ${others.length + 1} communities`].filter(Boolean).join(", ");
}

const isUnstable = (label) => (level.figures.stability?.[label] ?? 1) < STABLE;

function showLevel(place) {
  const own = data.levels[place];
  level = { ...own, labels: unpack(own.labels), hubs: new Set(own.hubs), others: new Map() };
  level.members = Array.from({ length: level.discs.length + 1 }, () => []);
  level.labels.forEach((label, node) => level.members[label].push(node));
  const nearest = unpack(own.nearest);
  level.nearest = new Map(level.members[0].map((node, i) => [node, nearest[i] - 1]));
  for (const [node, label] of own.also) {
    level.members[label + 1].push(node);
    level.others.set(node, [...(level.others.get(node) ?? []), label]);
  }
  level.members.forEach((members) => members.sort((a, b) => strength[b] - strength[a]));
  level.places = [...level.discs.keys()];
  list = undefined;
  byId("level").value = place;
  byId("found").textContent = level.found;
  byId("sure").textContent = level.sure;
  byId("sure-title").textContent = level.places.length ? "How sure" : "Why";
  byId("key").textContent = [
    lightness ? "size: strength · width: weight" : "size: edges", data.names.length > SMALL_GRAPH && "grey band: edges between communities",
    level.members[0].length && "○ background", level.hubs.size && "◇ hub",
    level.places.some(isUnstable) && "dashed rim: unstable community",
    core.size && "black centre: core", own.also.length && "outer ring: a further community",
  ].filter(Boolean).join(" · ");
  marked === undefined ? showList() : choose(labelOf(marked), marked, false);
  search();
}

/** In a larger graph, bands stand for the edges between communities. */
function edgesAmong(dots, showsAll) {
  const dotOf = new Map(dots.map((dot) => [dot.node, dot]));
  const shown = [];
  heads.forEach((head, edge) => {
    const [from, to] = [dotOf.get(tails[edge]), dotOf.get(head)];
    if (!from || !to) return;
    const isMarked = from.node === marked || to.node === marked;
    const isChosen = from.chosen && to.chosen;
    const isInner = from.label === to.label && from.label !== BACKGROUND;
    const kind = isMarked ? "marked" : isChosen ? "chosen" : "other";
    if (showsAll || isMarked || isChosen || isInner) shown.push({ from, to, kind, weight: weightOf(edge) });
  });
  const step = Math.ceil(shown.length / MOST_EDGES);
  const drawn = shown.filter(({ kind }, i) => i % step === 0 || kind === "marked");
  const mean = drawn.reduce((sum, { weight }) => sum + weight, 0) / drawn.length;
  return drawn.map((edge) => ({ ...edge, width: 0.8 * Math.sqrt(edge.weight / mean) }));
}

function linksAmong(discs) {
  const byLabel = new Map(discs.map((disc) => [disc.label, disc]));
  const links = discs.flatMap((from) => {
    const near = level.neighbours[from.label] ?? [];
    return [0, 2, 4].filter((i) => i < near.length).map((i) => ({ from, to: byLabel.get(near[i]), edges: near[i + 1] }));
  });
  links.sort((a, b) => b.edges - a.edges);
  return links.slice(0, 1500).map((link) => ({ ...link, width: 6 * Math.sqrt(link.edges / links[0].edges) }));
}

function showScene(chosen) {
  const whole = level.points.length > 0;
  const discs = level.places.map((label) => ({ x: level.discs[label][0], y: level.discs[label][1], r: level.discs[label][2], label, texts: textsOf(label), unstable: isUnstable(label) }));
  const inside = new Set(chosen === undefined ? [] : level.members[chosen + 1]);
  const typical = strength.reduce((sum, own) => sum + own, 0) / strength.length || 1;
  const dot = (node) => ({
    node, name: data.names[node], label: labelOf(node), chosen: inside.has(node), hub: level.hubs.has(node), core: core.has(node),
    size: (strength[node] / typical) ** 0.35, other: level.others.get(node)?.[0],
  });
  let dots = level.points.map(([x, y], node) => ({ ...dot(node), x, y }));
  const isSmall = data.names.length <= SMALL_GRAPH;
  const links = isSmall ? [] : linksAmong(discs);
  if (!whole && level.members[0].length) {
    const r = Math.sqrt(level.members[0].length) + 0.3;
    const edge = discs.reduce((most, disc) => Math.max(most, Math.hypot(disc.x, disc.y) + disc.r), 0);
    discs.push({ x: (edge + 1.1 * r) * Math.SQRT1_2, y: (edge + 1.1 * r) * Math.SQRT1_2, r, label: BACKGROUND, texts: textsOf(BACKGROUND) });
  }
  const disc = discs.find(({ label }) => label === chosen);
  if (!whole && disc) {
    const first = inside.has(marked) ? [marked] : [];
    dots = CommunityMap.fill(disc, [...first, ...level.members[chosen + 1].filter((node) => node !== marked)].map(dot));
  }
  const edges = edgesAmong(dots, isSmall);
  map.scene = { discs: discs.sort((a, b) => b.r - a.r), dots, edges, links, chosen, marked, whole };
  disc && !isSmall ? map.showDisc(disc) : map.showAll();
}

function tableOfCommunities() {
  const { stability } = level.figures;
  const named = (label) => (level.areGiven ? undefined : (level.known[label] ?? level.features[label]?.[0]));
  const columns = [
    { title: "Community", key: (label) => label, cell: (label) => communityButton(label, undefined, titleOf(label)) },
    numberColumn("Size", (label) => level.members[label + 1].length),
    ...(stability ? [numberColumn("Stability", (label) => stability[label] ?? -1, (value) => value.toFixed(2))] : []),
    ...(Object.keys(level.support).length ? [{ title: "Support", key: (label) => level.support[label] ?? "~", cell: (label) => level.support[label] ?? "" }] : []),
    {
      title: "Leading nodes", key: (label) => plain(captionOf(label)),
      cell: (label) => [...(named(label) ? [make("b", {}, make("bdi", {}, named(label)), ": ")] : []), ...joined(leading(label).map(nameOf), ", ")],
    },
  ];
  return table(columns, [...(level.members[0].length ? [BACKGROUND] : []), ...level.places]);
}

function showList() {
  marked = undefined;
  list ??= { element: tableOfCommunities(), top: 0, pageTop: scrollY };
  byId("panel").replaceChildren(list.element);
  byId("panel").scrollTop = list.top;
  if (isNarrow()) scrollTo(0, list.pageTop);
  showScene(undefined);
}

const layerColumn = { title: "Layer", key: (layer) => layer, cell: (layer) => make("bdi", {}, data.layers[layer][0]) };

function showLayers() {
  const figure = (title, place) => numberColumn(title, (layer) => data.layers[layer][place], amount);
  byId("layers").append(table([layerColumn, figure("Weight", 1), figure("Evidence", 2)], [...data.layers.keys()]));
  document.querySelectorAll(".layers").forEach((element) => (element.hidden = !data.layers.length));
}

function describe(label) {
  if (label < 0) {
    const finer = level.number < data.levels[data.start].number ? " At this level, so are those that are left over when their community is divided." : "";
    return [make("p", { className: "hint" }, `The background is the nodes that belong to no community. Choose one to see why.${finer}`)];
  }
  const figures = Object.entries(level.figures).map(([key, values]) =>
    make("span", { title: MEANINGS[key] }, `${key} ${values[label] === null ? "unknown" : amount(values[label])}`));
  const parts = [
    ...(label in level.known && !level.areGiven ? [make("p", {}, "Known as ", make("bdi", {}, level.known[label]))] : []),
    ...(label in level.support ? [make("p", {}, `Support: ${level.support[label]}`)] : []),
    ...(label in level.closest ? [make("p", { className: "links" }, "Least distinct from ", communityButton(level.closest[label], undefined, titleOf(level.closest[label])))] : []),
    make("p", {}, ...joined(figures, " · ")),
    make("details", { className: "hint" }, make("summary", {}, "What these mean"), ...Object.keys(level.figures).map((key) => make("p", {}, MEANINGS[key]))),
  ];
  if (data.layers.length) {
    const columns = [layerColumn, numberColumn("Evidence", (layer) => level.byLayer[label][layer], amount)];
    parts.push(make("h3", {}, "Evidence by layer, in nats"), table(columns, [...data.layers.keys()]));
  }
  const features = level.features[label] ?? [];
  if (features.length) parts.push(make("h3", {}, "Telling features"), make("p", {}, ...joined(features.map((name) => make("bdi", {}, name)), ", ")));
  const near = level.neighbours[label];
  const links = near.flatMap((other, i) => (i % 2 ? [] : communityButton(other, undefined, `${titleOf(other)}: ${count(near[i + 1])} edge${near[i + 1] > 1 ? "s" : ""}`)));
  if (links.length) parts.push(make("h3", {}, "Neighbouring communities"), make("div", { className: "links" }, ...links));
  return [...parts, ...bridgesOf(label)];
}

/** For each neighbouring community, the nodes on either side with the most weight across. */
function bridgesOf(label) {
  const others = level.neighbours[label].filter((_, i) => i % 2 === 0);
  const across = new Map(others.map((other) => [other, new Map()]));
  heads.forEach((head, edge) => {
    const ends = [head, tails[edge]];
    const [first, second] = ends.map(labelOf);
    if (first !== label && second !== label) return;
    const weights = across.get(first === label ? second : first);
    if (!weights) return;
    for (const node of ends) weights.set(node, (weights.get(node) ?? 0) + weightOf(edge));
  });
  const strongest = (other, side) => {
    const own = [...across.get(other)].filter(([node]) => labelOf(node) === side);
    own.sort((a, b) => b[1] - a[1] || strength[b[0]] - strength[a[0]]);
    return own.slice(0, 3).map(([node]) => nodeButton(node));
  };
  const rows = others
    .filter((other) => across.get(other).size)
    .map((other) => make("div", { className: "links" }, `To ${titleOf(other)}: `, ...strongest(other, label), "↔ ", ...strongest(other, other)));
  return rows.length ? [make("details", { id: "bridges" }, make("summary", {}, "Bridges to them"), ...rows)] : [];
}

/** Why a node is in the background, from the share of its weight that goes to each label. */
function reasonOf(node, shares) {
  if (level.areGiven) return "It is in none of the given groups.";
  const reached = [...shares].filter(([label]) => label >= 0).sort((a, b) => b[1] - a[1]);
  const percent = (part) => `${Math.round(100 * part)}%`;
  let where = "It has no edges.";
  if (reached.length > 1) {
    where = `Its edges lead to ${reached.length} communities, and only ${percent(reached[0][1])} to the first, ${titleOf(reached[0][0])}.`;
  } else if (reached.length) {
    const [[label, part]] = reached;
    where = `Of its ${count(degree[node])} edge${degree[node] === 1 ? "" : "s"}, a share of ${percent(part)} leads to ${titleOf(label)}, which is too little to place it.`;
  } else if (shares.size) where = "All its edges lead to other nodes of the background.";
  else if (degree[node]) where = `It has ${count(degree[node])} edges, which this page does not hold.`;
  return score && isDefault() ? `${where} Its probability of being in a community is ${(score[node] / 100).toFixed(2)}.` : where;
}

/** Why a node is where it is. */
function explain(node) {
  const neighbours = [];
  heads.forEach((head, edge) => (head === node || tails[edge] === node) && neighbours.push([head + tails[edge] - node, weightOf(edge)]));
  neighbours.sort((a, b) => b[1] - a[1] || strength[b[0]] - strength[a[0]]);
  const shares = new Map();
  for (const [other, weight] of neighbours) shares.set(labelOf(other), (shares.get(labelOf(other)) ?? 0) + weight / strength[node]);
  const share = ([label, part]) => communityButton(label, undefined, `${titleOf(label)}: ${Math.round(100 * part)}%`);
  const facts = [`${count(degree[node])} edge${degree[node] === 1 ? "" : "s"}`, roleOf(node), ...(isDefault() ? sureness : []).map(([name, values]) => `${name} ${(values[node] / 100).toFixed(2)}`)];
  const nearest = level.nearest.get(node) ?? BACKGROUND;
  const columns = [
    { title: "Neighbour", key: ([other]) => plain(data.names[other]), cell: ([other]) => nodeButton(other) },
    { title: "Community", key: ([other]) => labelOf(other), cell: ([other]) => titleOf(labelOf(other)) },
    ...(lightness ? [numberColumn("Weight", ([, weight]) => weight, amount)] : []),
  ];
  return make("section", { id: "node" },
    make("h3", {}, nameOf(node)),
    make("p", {}, facts.filter(Boolean).join(" · ")),
    ...(labelOf(node) < 0 ? [make("p", { id: "reason" }, reasonOf(node, shares))] : []),
    ...(nearest < 0 ? [] : [make("p", { className: "links" }, "Its nearest community: ", communityButton(nearest, undefined, titleOf(nearest)))]),
    ...(neighbours.length ? [
      make("p", { className: "links" }, `Its ${lightness ? "weight goes" : "edges go"} to: `, ...[...shares].sort((a, b) => b[1] - a[1]).slice(0, 8).map(share)),
      make("details", { open: neighbours.length <= 8 }, make("summary", {}, "Its neighbours"), table(columns, neighbours)),
    ] : []));
}

function choose(label, node, focus = true) {
  marked = node;
  const members = level.members[label + 1];
  const columns = [
    { title: "Node", key: (member) => plain(data.names[member]), cell: (member) => button(() => choose(label, member), nameOf(member)) },
    ...(isDefault() ? sureness.slice(0, 1) : []).map(([name, values]) =>
      numberColumn(`${name[0].toUpperCase()}${name.slice(1)}`, (member) => values[member], (value) => (value / 100).toFixed(2))),
    ...(data.loadings ? [{ title: "Loading", number: true, key: (member) => data.loadings[member], cell: (member) => data.loadings[member].toFixed(2) }] : []),
    numberColumn("Edges", (member) => degree[member]),
    ...(members.some(roleOf) ? [{ title: "Role", key: (member) => roleOf(member) || "~", cell: roleOf }] : []),
  ];
  const panel = byId("panel");
  if (list?.element.isConnected) Object.assign(list, { top: panel.scrollTop, pageTop: scrollY });
  panel.replaceChildren(
    button(() => (showList(), panel.focus({ preventScroll: true })), "← All communities"),
    ...(node === undefined ? [] : [explain(node)]),
    make("h2", {}, `${label < 0 ? "" : level.areGiven ? "Group " : "Community "}${titleOf(label)}: ${count(members.length)} nodes`),
    ...describe(label),
    make("h3", {}, "Members"),
    table(columns, node === undefined ? members : [node, ...members.filter((other) => other !== node)], node),
  );
  panel.scrollTop = 0;
  if (focus) panel.focus({ preventScroll: true });
  if (focus && isNarrow()) scrollBy(0, panel.getBoundingClientRect().top - innerHeight / 3);
  showScene(label);
}

function showChanges() {
  const change = (ids) => {
    const [before, after] = [ids.slice(0, ids.indexOf(-1)), ids.slice(ids.indexOf(-1) + 1)];
    const arrow = before.length && after.length ? " → " : "";
    return make("span", {}, before.map((id) => `#${id}`).join(" + "), arrow, ...after.map((id) => communityButton(level.ids.indexOf(id), undefined, `#${id}`)));
  };
  const kinds = Object.entries(data.changes).filter(([, list]) => list.length);
  byId("changes").append(...kinds.map(([kind, list]) => make("div", {}, `${kind}: `, ...joined(list.map(change), " · "))));
  if (!kinds.length) byId("changes").append("No community was born, split, merged or lost.");
  document.querySelectorAll(".changes").forEach((element) => (element.hidden = !("Born" in data.changes)));
}

function search() {
  const wanted = plain(byId("search").value.trim());
  if (!wanted) return byId("matches").replaceChildren();
  plainNames ??= data.names.map(plain);
  const found = [...plainNames.keys()].filter((node) => plainNames[node].includes(wanted));
  found.sort((a, b) => plainNames[a].length - plainNames[b].length);
  const shown = found.slice(0, 8).map((node) => communityButton(labelOf(node), node, nameOf(node), ` (${titleOf(labelOf(node))})`));
  const rest = found.length > shown.length ? `and ${count(found.length - shown.length)} more` : "";
  byId("matches").replaceChildren(...shown, found.length ? rest : "No node has that in its name.");
}

document.title = byId("title").textContent = data.title;
byId("version").textContent = `(${data.version})`;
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
byId("save").onclick = saveNodes;
byId("save-table").onclick = saveCommunities;
byId("save-map").onclick = savePicture;
byId("zoom-in").onclick = () => map.zoom(1.4);
byId("zoom-out").onclick = () => map.zoom(1 / 1.4);
byId("zoom-all").onclick = () => map.showAll();
showLevel(data.start);
showChanges();
showLayers();
// On the way back to this page, a browser may restore the level box by itself.
addEventListener("pageshow", () => (byId("level").value = data.levels.findIndex(({ number }) => number === level.number)));
