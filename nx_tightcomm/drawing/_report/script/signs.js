// Signs: the hostile ties between factions, and those of a node.

const tiesInWords = (friendly, hostile) => `${count(friendly)} friendly, ${count(hostile)} hostile`;

function heatMapOfFactions() {
  if (!view.factions?.labels.length) return undefined;
  const { labels, ties } = view.factions;
  const most = largest(ties.flat(2)) || 1;
  const cellOf = (row, column) => {
    const [friendly, hostile] = ties[row][column];
    const excess = hostile - friendly;
    return {
      text: friendly + hostile ? `+${count(friendly)} −${count(hostile)}` : "",
      title: tiesInWords(friendly, hostile),
      shade: Math.sign(excess) * Math.sqrt(Math.abs(excess) / most),
    };
  };
  return section(
    "factions",
    "Ties within and between the factions",
    heatMap(
      labels,
      labels.map((label) => short(view.titleOf(label))),
      cellOf,
    ),
    hint(
      "Each cell counts the friendly (+) and the hostile (−) ties. It is red where most are hostile.",
      labels.length < view.communities.length &&
        ` These are the ${labels.length} largest factions.`,
    ),
  );
}

function whereHostileTiesGo(node) {
  const foes = view.graph.foes?.neighboursOf(node) ?? [];
  const totals = totalsByCommunity(foes, () => 1);
  return (
    foes.length && [
      links("Its hostile ties go to: ", totalButtons(totals, count)),
      tableOfNeighbours("Its foes", foes, false),
    ]
  );
}

if (data.graphs.some(({ foes }) => foes)) {
  const box = make("section", {});
  let shown;
  kinds.push({
    overview: () => box,
    update() {
      if (shown !== view) fill(box, heatMapOfFactions());
      shown = view;
    },
    aboutNode: whereHostileTiesGo,
  });
}
