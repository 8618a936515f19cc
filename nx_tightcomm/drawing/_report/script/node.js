// The panel of one node: why it is where it is.

const FEW = 8; // neighbours, which are listed at once; and the communities that are named

function aboutNode(node) {
  const { friends, foes } = view.graph;
  const degree = friends.degree[node];
  const facts = [
    !data.modules && (foes ? tiesInWords(degree, foes.degree[node]) : counted(degree, "edge")),
    roleOf(node),
    view.sureness.map(({ name, of }) => `${name} ${decimals(of(node))}`),
  ];
  const nearest = view.nearestOf(node);
  return make(
    "section",
    { id: "node" },
    heading(nodeName(node)),
    paragraph(present(facts).join(" · ")),
    view.labels[node] === BACKGROUND && make("p", { id: "reason" }, reasonFor(node)),
    nearest !== BACKGROUND && links(`Its nearest ${words.community}: `, communityButton(nearest)),
    whereEdgesGo(node),
    fromKinds("aboutNode", node),
  );
}

function whereEdgesGo(node) {
  const { weights, strength } = view.graph.friends;
  const neighbours = view.graph.friends.neighboursOf(node);
  const shares = totalsByCommunity(neighbours, ({ weight }) => weight / strength[node]);
  const subject = `Its ${view.graph.foes ? "friendly " : ""}${weights ? "weight goes" : "edges go"}`;
  return (
    neighbours.length && [
      links(`${subject} to: `, totalButtons(shares, percent)),
      tableOfNeighbours("Its neighbours", neighbours, Boolean(weights)),
    ]
  );
}

/** Pairs of a label and a total over some neighbours, the largest first. */
function totalsByCommunity(neighbours, valueOf) {
  const totals = new Map();
  for (const neighbour of neighbours) {
    const label = view.labels[neighbour.node];
    totals.set(label, (totals.get(label) ?? 0) + valueOf(neighbour));
  }
  return [...totals].sort((a, b) => b[1] - a[1]);
}

function totalButtons(totals, text) {
  return totals
    .slice(0, FEW)
    .map(([label, total]) => communityButton(label, `${view.titleOf(label)}: ${text(total)}`));
}

function tableOfNeighbours(title, neighbours, hasWeights) {
  const columns = [
    {
      title: "Node",
      key: ({ node }) => plain(view.graph.names[node]),
      cell: ({ node }) => nodeButton(node),
    },
    {
      title: "Community",
      key: ({ node }) => view.labels[node],
      cell: ({ node }) => view.titleOf(view.labels[node]),
    },
    hasWeights && numberColumn("Weight", ({ weight }) => Number(weight.toPrecision(3)), amount),
  ];
  return folded({ open: neighbours.length <= FEW }, title, table(columns, neighbours));
}
