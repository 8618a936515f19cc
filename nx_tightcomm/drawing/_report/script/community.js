// The panel of one community, or of the background.

const BRIDGING_NODES = 3; // on each side

function aboutCommunity(label, marked) {
  const kind = view.areGiven ? "Group" : capital(words.community);
  const title = label === BACKGROUND ? view.titleOf(label) : `${kind} ${view.titleOf(label)}`;
  const ofBackground = `These ${words.nodes} belong to no ${words.community}. Choose one to see why.`;
  return [
    make("h2", {}, `${title}: ${counted(view.sizeOf(label), words.node)}`),
    label === BACKGROUND
      ? hint(ofBackground)
      : [
          verdictOn(label),
          fromKinds("aboutCommunity", label),
          !data.modules && neighboursOf(label),
        ],
    heading("Members"),
    tableOfMembers(label, marked),
  ];
}

function verdictOn(label) {
  const keys = Object.keys(view.figures);
  const spelt = (key) => key.replace(/_(?!value)/, " ");
  const figure = (key) => {
    const value = view.figures[key][label];
    const text = `${spelt(key)} ${value === null ? "unknown" : amount(value)}`;
    return make("span", { title: capital(MEANINGS[key]) }, text);
  };
  const meanings = keys.map((key) => paragraph(`${spelt(key)}: ${MEANINGS[key]}`));
  const features = view.features[label];
  return [
    label in view.known && !view.areGiven && paragraph("Known as ", isolated(view.known[label])),
    label in view.support && paragraph(`Support: ${view.support[label]}`),
    view.parts[label] > 1 &&
      paragraph(`It holds ${view.parts[label]} clear communities; consider dividing it.`),
    label in view.closest && links("Least distinct from ", communityButton(view.closest[label])),
    paragraph(joined(keys.map(figure), " · ")),
    folded({ className: "hint" }, "What these mean", meanings),
    features && [heading("Telling features"), paragraph(joined(features.map(isolated), ", "))],
  ];
}

function neighboursOf(label) {
  const neighbour = ([other, friendly, hostile]) => {
    const ties = view.graph.foes ? tiesInWords(friendly, hostile) : counted(friendly, "edge");
    return communityButton(other, `${view.titleOf(other)}: ${ties}`);
  };
  const neighbours = view.neighbours[label].map(neighbour);
  return (
    neighbours.length && [heading("Neighbouring communities"), links(neighbours), bridgesOf(label)]
  );
}

/** For each neighbouring community, the nodes on either side with the most weight across. */
function bridgesOf(label) {
  const { friends } = view.graph;
  const across = new Map(view.neighbours[label].map(([other]) => [other, new Map()]));
  friends.forEach((tail, head, weight) => {
    const [first, second] = [view.labels[tail], view.labels[head]];
    if (first !== label && second !== label) return;
    const weights = across.get(first === label ? second : first);
    for (const node of [tail, head]) weights?.set(node, (weights.get(node) ?? 0) + weight);
  });
  const strongest = (weights, side) =>
    [...weights.keys()]
      .filter((node) => view.labels[node] === side)
      .sort((a, b) => weights.get(b) - weights.get(a) || friends.strength[b] - friends.strength[a])
      .slice(0, BRIDGING_NODES)
      .map(nodeButton);
  const rows = [...across]
    .filter(([, weights]) => weights.size)
    .map(([other, weights]) =>
      links(
        `To ${view.titleOf(other)}: `,
        strongest(weights, label),
        "↔ ",
        strongest(weights, other),
      ),
    );
  return rows.length && folded({ id: "bridges" }, "Bridges to them", rows);
}

function tableOfMembers(label, marked) {
  const { names, friends, foes } = view.graph;
  const members = membersFrom(marked, label);
  const [sureness] = view.sureness;
  const columns = [
    {
      title: capital(words.node),
      key: (node) => plain(names[node]),
      cell: (node) => button(() => choose(label, node), nodeName(node)),
    },
    data.modules && numberColumn("Loading", (node) => data.modules.loadings[node], decimals),
    sureness && numberColumn(capital(sureness.name), sureness.of, decimals),
    !data.modules && numberColumn(foes ? "Friendly" : "Edges", (node) => friends.degree[node]),
    foes && numberColumn("Hostile", (node) => foes.degree[node]),
    members.some(roleOf) && { title: "Role", key: (node) => roleOf(node) || "~", cell: roleOf },
  ];
  return table(columns, members, marked);
}
