// The panel while nothing is chosen: all communities.

function tableOfCommunities() {
  const { stability, hostile_inside: inside, hostile_outside: outside } = view.figures;
  const captionOf = (label) => view.nameOf(label) ?? view.graph.names[view.leadersOf(label)[0]];
  const leaders = (label) => [
    view.nameOf(label) && [make("b", {}, isolated(view.nameOf(label))), ": "],
    joined(view.leadersOf(label).map(nodeName), ", "),
  ];
  const supportOf = (label) => view.support[label] ?? "";
  const columns = [
    {
      title: capital(words.community),
      key: (label) => label,
      cell: (label) => communityButton(label),
    },
    numberColumn("Size", (label) => view.sizeOf(label)),
    stability && numberColumn("Stability", (label) => stability[label], decimals),
    inside && numberColumn("Hostile in", (label) => inside[label]),
    outside && numberColumn("out", (label) => outside[label]),
    Object.keys(view.support).length && { title: "Support", key: supportOf, cell: supportOf },
    {
      title: data.modules ? "Highest loadings" : "Leading nodes",
      key: (label) => plain(captionOf(label)),
      cell: leaders,
    },
  ];
  return table(
    columns,
    view.sizeOf(BACKGROUND) ? [BACKGROUND, ...view.communities] : view.communities,
  );
}

/** What has changed since the result that was given as `previous`. */
function changesSincePrevious() {
  const change = ([before, after]) =>
    make(
      "span",
      {},
      before.map((id) => `#${id}`).join(" + "),
      before.length && after.length && " → ",
      after.map((id) => button(() => go({ place: data.start, id }), `#${id}`)),
    );
  const lines = Object.entries(data.changes)
    .filter(([, changes]) => changes.length)
    .map(([kind, changes]) => make("div", {}, `${kind}: `, joined(changes.map(change), " · ")));
  return lines.length ? lines : "No community was born, split, merged or lost.";
}
