// Why a node is in the background. reasons.py has chosen the reason, and these are its words.

const REASONS = {
  alone: ({ isSigned }) => (isSigned ? "It has no friendly ties." : "It has no edges."),
  hub: ({ degree, reached }) =>
    `It is a hub: its ${count(degree)} edges lead to ${reached} communities, and it belongs to none.`,
  outside: ({ reached }) =>
    `${reached ? "Most of its weight leads" : "All its edges lead"} to other nodes of the ` +
    "background. Any group that they form is too small, or could have come by chance.",
  capped: () =>
    "It is left over: its community was divided to keep within max_size, and no part holds it.",
  hostile: ({ toward, edgesToward, hostileToward }) =>
    `It is closest to ${toward}, but its ties there are of both signs: ` +
    `${tiesInWords(edgesToward, hostileToward)}.`,
  divided: ({ reached }) =>
    `Its edges are divided among ${reached} communities, and none has enough of them.`,
  few: ({ toward, edgesToward, typical }) =>
    `It has too few edges to rule out chance: ${count(edgesToward)} to ${toward}, ` +
    `where a typical member has ${count(typical)}.`,
  doubtful: ({ toward }) =>
    `Its edges lead mostly to ${toward}, but for a node of its degree and weights that is ` +
    "not enough to rule out chance.",
};

function reasonFor(node) {
  if (view.areGiven) return "It is in none of the given groups.";
  if (data.modules) return reasonForVariable(node);
  if (view.reasons) return reasonIn(view, node);
  // The model has fitted the default level, and the others follow from that.
  const fitted = viewAt(data.start);
  if (!fitted.reasons) return "The graph has no community.";
  const label = fitted.labels[node];
  if (label === BACKGROUND)
    return `This was decided at the default level. ${reasonIn(fitted, node)}`;
  return (
    `It is left over at this level. At the default level it is in ${fitted.titleOf(label)}, ` +
    "but no part of that holds it."
  );
}

function reasonIn(fitted, node) {
  const { reasons, graph } = fitted;
  const figure = (name) => unpack(reasons[name])[fitted.placeInBackground.get(node)];
  const reason = REASONS[reasons.names[figure("first")]]({
    degree: graph.friends.degree[node],
    isSigned: Boolean(graph.foes),
    reached: figure("reached"),
    toward: fitted.titleOf(figure("toward")),
    edgesToward: figure("edgesToward"),
    hostileToward: figure("hostileToward"),
    typical: unpack(reasons.typical)[figure("toward")],
  });
  if (!fitted.scoreOf) return reason;
  return `${reason} Its probability of being in a community is ${decimals(fitted.scoreOf(node))}.`;
}
