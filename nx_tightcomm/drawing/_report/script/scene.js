// What the map shows of the view, and of the reader's choice.

const SMALL_GRAPH = 150; // nodes, up to which the map has every edge
const MOST_DOTS = 20000;
const MOST_EDGES = 20000;
const MOST_CHOSEN_EDGES = 1000; // with more, a community would be a black ball
const MOST_LINKS = 1500;
const LINKS_OF_A_DISC = 3;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

const isSmall = () => view.labels.length <= SMALL_GRAPH;

/** `chosen` is a label, and `marked` a node. Either may be undefined. */
function showScene(chosen, marked) {
  const hasAllDots = view.points.length > 0;
  const discs = discsOfView(hasAllDots);
  const disc = discs.find(({ label }) => label === chosen);
  const dotOf = dotMaker(chosen);
  let dots = view.points.map(([x, y], node) => ({ ...dotOf(node), x, y }));
  if (!hasAllDots && disc) dots = spreadOver(disc, membersFrom(marked, chosen), dotOf);

  const { friends, foes } = view.graph;
  const edges = [
    ...edgesAmong(dots, friends, marked),
    ...(foes ? edgesAmong(dots, foes, marked) : []),
  ];
  const links = isSmall() || data.modules ? [] : linksAmong(discs);
  map.scene = { discs, dots, edges, links, chosen, marked, hasAllDots };
  if (disc && !isSmall()) map.showDisc(disc);
  else map.showAll();
}

/** The members of a community, with one of them first. */
function membersFrom(first, label) {
  const members = view.membersOf(label);
  return first === undefined ? members : [first, ...members.filter((node) => node !== first)];
}

/** What may be written beside a disc, the fullest first. */
function textsOf(label) {
  const title = view.titleOf(label);
  if (label === BACKGROUND) return ["background"];
  if (view.areGiven) return [`group ${short(title)}`, short(title)];
  const name = view.nameOf(label);
  const leader = view.graph.names[view.leadersOf(label)[0]];
  return [
    name === undefined ? `${title} around ${short(leader)}` : `${title} “${short(name)}”`,
    title,
  ];
}

/** The largest first. Where nodes have no places, the background is a disc too. */
function discsOfView(hasAllDots) {
  const disc = (label, [x, y, r]) => ({
    x,
    y,
    r,
    label,
    colour: view.colourOf(label),
    texts: textsOf(label),
    isInDoubt: view.isInDoubt(label),
  });
  const discs = view.communities.map((label) => disc(label, view.discs[label]));
  if (!hasAllDots && view.sizeOf(BACKGROUND)) {
    const r = Math.sqrt(view.sizeOf(BACKGROUND)) + 0.3;
    const rim = largest(discs.map((own) => Math.hypot(own.x, own.y) + own.r));
    const offset = (rim + 1.1 * r) * Math.SQRT1_2;
    discs.push(disc(BACKGROUND, [offset, offset, r]));
  }
  return discs.sort((a, b) => b.r - a.r);
}

function dotMaker(chosen) {
  const { names, importance } = view.graph;
  const inside = new Set(view.membersOf(chosen));
  const typical = sum(importance) / importance.length || 1;
  return (node) => ({
    node,
    name: names[node],
    label: view.labels[node],
    colour: view.colourOf(view.labels[node]),
    furtherColour: view.further.has(node) && view.colourOf(view.furtherOf(node)[0]),
    size: (importance[node] / typical) ** 0.35,
    isChosen: inside.has(node),
    isHub: view.hubs.has(node),
    isCore: view.core.has(node),
  });
}

/** Dots that fill a disc evenly, from its middle outwards. */
function spreadOver(disc, nodes, dotOf) {
  const shown = nodes.slice(0, MOST_DOTS);
  return shown.map((node, place) => {
    const distance = (disc.r - 0.5) * Math.sqrt((place + 0.5) / shown.length);
    const angle = GOLDEN_ANGLE * place;
    const [x, y] = [disc.x + distance * Math.cos(angle), disc.y + distance * Math.sin(angle)];
    return { ...dotOf(node), x, y };
  });
}

/** At most so many of the items, evenly taken. */
function sample(items, most) {
  const step = Math.ceil(items.length / most);
  return items.filter((_, place) => place % step === 0);
}

/** In a larger graph, links between the discs stand for the edges between communities. */
function edgesAmong(dots, edges, marked) {
  const dotOf = new Map(dots.map((dot) => [dot.node, dot]));
  const isHostile = edges === view.graph.foes;
  const byKind = { marked: [], chosen: [], other: [] };
  edges.forEach((tail, head, weight) => {
    const [from, to] = [dotOf.get(tail), dotOf.get(head)];
    if (!from || !to) return;
    let kind = "other";
    if (tail === marked || head === marked) kind = "marked";
    else if (from.isChosen && to.isChosen) kind = "chosen";
    else if (!isSmall() && (from.label !== to.label || from.label === BACKGROUND)) return;
    byKind[kind].push({ from, to, kind, weight, isHostile });
  });
  const drawn = [
    ...byKind.marked,
    ...sample(byKind.chosen, MOST_CHOSEN_EDGES),
    ...sample(byKind.other, MOST_EDGES),
  ];
  const mean = sum(drawn.map(({ weight }) => weight)) / drawn.length;
  return drawn.map((edge) => ({ ...edge, width: 0.8 * Math.sqrt(edge.weight / mean) }));
}

/** From each disc to those with which it has the most ties. The commoner sign shows. */
function linksAmong(discs) {
  const discOf = new Map(discs.map((disc) => [disc.label, disc]));
  const links = view.communities.flatMap((label) =>
    view.neighbours[label]
      .map(([other, friendly, hostile = 0]) => ({
        from: discOf.get(Math.min(label, other)),
        to: discOf.get(Math.max(label, other)),
        ties: Math.max(friendly, hostile),
        isHostile: hostile > friendly,
      }))
      .sort((a, b) => b.ties - a.ties)
      .slice(0, LINKS_OF_A_DISC),
  );
  links.sort((a, b) => b.ties - a.ties);
  return links
    .slice(0, MOST_LINKS)
    .map((link) => ({ ...link, width: 6 * Math.sqrt(link.ties / links[0].ties) }));
}

/** What the marks on the map mean. */
function keyOfMap() {
  const { friends, foes } = view.graph;
  let size = friends.weights ? ["size: strength", "width: weight"] : "size: edges";
  if (data.modules) size = "size: loading";
  return present([
    size,
    !isSmall() && !data.modules && "grey band: edges between communities",
    foes && "red dashes: hostile ties",
    view.sizeOf(BACKGROUND) && "○ background",
    view.hubs.size && "◇ hub",
    view.communities.some((label) => view.isInDoubt(label)) &&
      "dashed rim: no clear support",
    view.core.size && "black centre: core",
    view.further.size && `outer ring: a further ${words.community}`,
  ]);
}
