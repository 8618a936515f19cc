// The data of the page. A node is a row of its graph, and a label is the place of a
// community in its view. A view is one level, or one snapshot.

const BACKGROUND = -1;
const GREY = "#8c8c8c";

const data = JSON.parse(byId("data").textContent);

/** Whole numbers, from their width in bytes and their bytes in base 64. */
function unpack([width, text]) {
  const bytes = atob(text);
  const values = new Uint32Array(bytes.length / width);
  for (let place = 0; place < bytes.length; place++) {
    values[Math.floor(place / width)] += bytes.charCodeAt(place) * 256 ** (place % width);
  }
  return values;
}

/** The edges of one sign. A page of a large graph has the degrees alone. */
class Edges {
  constructor({ degree, later, heads, lightness, heaviest, steps }) {
    this.degree = unpack(degree);
    this.heads = unpack(heads);
    this.tails = new Uint32Array(this.heads.length);
    let start = 0;
    unpack(later).forEach((number, node) => this.tails.fill(node, start, (start += number)));
    const weightOf = (step) => heaviest * 2 ** (-step / steps);
    this.weights = lightness && Float64Array.from(unpack(lightness), weightOf);
    this.strength = this.heads.length ? new Float64Array(this.degree.length) : this.degree;
    this.forEach((tail, head, weight) => {
      this.strength[tail] += weight;
      this.strength[head] += weight;
    });
  }

  forEach(action) {
    this.heads.forEach((head, edge) => action(this.tails[edge], head, this.weights?.[edge] ?? 1));
  }

  /** Each as its node and the weight of the edge, the heaviest first. */
  neighboursOf(node) {
    const found = [];
    this.forEach((tail, head, weight) => {
      if (tail === node || head === node) found.push({ node: tail + head - node, weight });
    });
    return found.sort(
      (a, b) => b.weight - a.weight || this.strength[b.node] - this.strength[a.node],
    );
  }
}

class Graph {
  constructor({ nodes, friends, foes, sides }) {
    /** Each node's place among the names of the page, which is the same in all snapshots. */
    this.numbers = nodes ? unpack(nodes) : Uint32Array.from(data.names.keys());
    this.names = Array.from(this.numbers, (number) => data.names[number]);
    this.friends = new Edges(friends);
    this.foes = foes && new Edges(foes);
    this.sides = sides && unpack(sides);
    /** What makes a node lead its community, and sets its size on the map. */
    this.importance = data.modules?.loadings.map(Math.abs) ?? this.friends.strength;
  }

  /** Undefined if the node with that number is not in this graph. */
  nodeWith(number) {
    const node = this.numbers.indexOf(number);
    return node < 0 ? undefined : node;
  }

  sideOf(node) {
    return this.sides[node] ? "right" : "left";
  }
}

class View {
  constructor(place, graph) {
    const own = data.views[place];
    Object.assign(this, own, { place, graph });
    this.labels = Int32Array.from(unpack(own.labels), (label) => label - 1);
    this.communities = [...own.ids.keys()];
    this.hubs = new Set(own.hubs);
    this.core = new Set(own.core);
    this.sureness = Object.entries(own.sureness ?? {}).map(([name, values]) => ({
      name,
      of: View.hundredths(values),
    }));
    this.scoreOf = own.score && View.hundredths(own.score);

    this.members = new Map([BACKGROUND, ...this.communities].map((label) => [label, []]));
    this.labels.forEach((label, node) => this.members.get(label).push(node));
    /** Figures of the background are stored in this order. */
    this.placeInBackground = new Map(this.membersOf(BACKGROUND).map((node, at) => [node, at]));
    this.nearest = unpack(own.nearest);
    this.further = new Map();
    for (const [node, label] of own.also) {
      this.members.get(label).push(node);
      this.further.set(node, [...this.furtherOf(node), label]);
    }
    const { importance } = graph;
    for (const members of this.members.values())
      members.sort((a, b) => importance[b] - importance[a]);
  }

  static hundredths(packed) {
    const values = unpack(packed);
    return (node) => values[node] / 100;
  }

  membersOf(label) {
    return this.members.get(label);
  }

  sizeOf(label) {
    return this.membersOf(label).length;
  }

  leadersOf(label) {
    return this.membersOf(label).slice(0, 3);
  }

  /** The communities that hold a node beside its first one. */
  furtherOf(node) {
    return this.further.get(node) ?? [];
  }

  nearestOf(node) {
    return this.labels[node] === BACKGROUND
      ? this.nearest[this.placeInBackground.get(node)] - 1
      : BACKGROUND;
  }

  idOf(label) {
    return label === BACKGROUND ? BACKGROUND : this.ids[label];
  }

  /** Undefined if no community of this view has that id. */
  labelWith(id) {
    if (id === BACKGROUND) return BACKGROUND;
    return this.ids.includes(id) ? this.ids.indexOf(id) : undefined;
  }

  titleOf(label) {
    return label === BACKGROUND ? "Background" : this.titles[label];
  }

  /** Its known label or its telling feature, if it has one beside its title. */
  nameOf(label) {
    return this.areGiven ? undefined : (this.known[label] ?? this.features[label]?.[0]);
  }

  colourOf(label) {
    return label === BACKGROUND ? GREY : data.colours[this.colours[label]];
  }

  /** The published algorithms give no support, and so leave nothing in doubt. */
  isInDoubt(label) {
    return label in this.support && this.support[label] !== "clear";
  }
}

const graphs = [];
const views = [];

/** A view is unpacked when it is first needed. Levels share one graph. */
function viewAt(place) {
  const own = data.series ? place : 0;
  graphs[own] ??= new Graph(data.graphs[own]);
  return (views[place] ??= new View(place, graphs[own]));
}

const allViews = () => data.views.map((_, place) => viewAt(place));

/** The view that is shown. */
let view = viewAt(data.start);
