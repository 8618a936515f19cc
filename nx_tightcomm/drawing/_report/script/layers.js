// Layers: what each is worth, and which of them speak for each community.

const MOST_COMPARED = 100; // communities, in the table by layers

const layerColumn = {
  title: "Layer",
  key: ({ name }) => plain(name),
  cell: ({ name }) => isolated(name),
};

function tableOfLayers() {
  const figure = (key, text) => numberColumn(capital(key), (layer) => layer[key], text);
  const columns = [
    layerColumn,
    figure("weight", amount),
    figure("evidence", amount),
    figure("agreement", decimals),
  ];
  return section(
    "layers",
    "The layers",
    table(columns, data.layers),
    hint(
      "The weight is how much one edge of a layer counted in the search. The evidence is how much all " +
        "its edges together speak for these communities, in nats. So a sparse, sharp layer has a high " +
        "weight and little evidence, and a dense, blurred one the reverse. The agreement is the evidence " +
        "over that for the layer's own best division; it is empty if the layer has none.",
    ),
  );
}

function heatMapOfLayers() {
  const labels = view.communities.slice(0, MOST_COMPARED);
  const cellOf = (label, layer) => {
    const evidence = view.byLayer[label];
    return {
      text: amount(evidence[layer]),
      shade: -Math.max(evidence[layer], 0) / (largest(evidence) || 1),
    };
  };
  return section(
    "by-layer",
    "Communities by layers",
    heatMap(
      labels,
      data.layers.map(({ name }) => isolated(short(name))),
      cellOf,
    ),
    hint(
      "Each cell is a layer's evidence for a community, in nats. In each row, the darkest has the most.",
      labels.length < view.communities.length &&
        ` These are the ${labels.length} largest communities.`,
    ),
  );
}

function evidenceByLayer(label) {
  const rows = data.layers.map(({ name }, layer) => ({
    name,
    evidence: view.byLayer[label][layer],
  }));
  const columns = [layerColumn, numberColumn("Evidence", ({ evidence }) => evidence, amount)];
  return [heading("Evidence by layer, in nats"), table(columns, rows)];
}

if (data.layers?.length) {
  kinds.push({
    overview: () => [view.communities.length && heatMapOfLayers(), tableOfLayers()],
    aboutCommunity: evidenceByLayer,
  });
}
