// What things are called, and the buttons that name them.

const words = data.modules
  ? { node: "variable", nodes: "variables", community: "module", communities: "modules" }
  : { node: "node", nodes: "nodes", community: "community", communities: "communities" };

const MEANINGS = {
  evidence: data.modules
    ? "the log of how much likelier its correlations are with this module than without."
    : "the log of how much likelier its edges are with this community than by chance.",
  stability: `how much of it is found again among some of the ${words.nodes}, from 0 to 1.`,
  variance_explained: "the share of its variables' variance that its profile holds.",
  density: "the share of its pairs that are linked.",
  conductance: "the share of its edges that leave it.",
  hostile_inside: "the hostile ties between its members.",
  hostile_outside: "the hostile ties from its members to others.",
  p_value: `the chance that a random group of such ${words.nodes} holds together as well.`,
  q_value: "the same, corrected for the number of groups.",
  z: "the standard score of the weight inside it.",
};

/**
 * Each kind of answer that the page holds adds itself here. It may have:
 * overview() and appendix(), for above and below the map; update(choice), to follow the
 * reader; aboutCommunity(label) and aboutNode(node), for the panel.
 */
const kinds = [];
const fromKinds = (part, ...given) => kinds.map((kind) => kind[part]?.(...given));

const nodeName = (node) => isolated(view.graph.names[node]);

function communityButton(label, text = view.titleOf(label)) {
  return button(() => choose(label), swatch(view.colourOf(label)), text);
}

function nodeButton(node) {
  const label = view.labels[node];
  return button(() => choose(label, node), swatch(view.colourOf(label)), nodeName(node));
}

function roleOf(node) {
  const nFurther = view.furtherOf(node).length;
  return present([
    view.graph.sides && `${view.graph.sideOf(node)} side`,
    view.hubs.has(node) && "hub",
    view.core.has(node) && "core",
    nFurther && `in ${nFurther + 1} ${words.communities}`,
  ]).join(", ");
}
