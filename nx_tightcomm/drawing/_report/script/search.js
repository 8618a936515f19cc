// Finding a node by its name, or a community by its id or its label.

const MOST_MATCHES = 8;

let plainNames;

/** In a series, a community that this snapshot lacks is found where it first appears. */
function communitiesMatching(wanted) {
  const places = [view.place, ...(data.series ? data.views.keys() : [])];
  for (const place of places) {
    const { ids, titles, known } = data.views[place];
    const isWanted = (label) =>
      [`#${ids[label]}`, titles[label], known[label] ?? ""].some((name) => plain(name) === wanted);
    const found = [...ids.keys()].filter(isWanted).map((label) => {
      const colour = viewAt(place).colourOf(label);
      const text = `${capital(words.community)} ${titles[label]}`;
      return button(() => go({ place, id: ids[label] }), swatch(colour), text);
    });
    if (found.length) return found;
  }
  return [];
}

function matchButton(number) {
  const name = isolated(data.names[number]);
  const node = view.graph.nodeWith(number);
  if (node === undefined) {
    const first = () => idsThroughTime(number).findIndex((id) => id !== undefined);
    return button(() => go({ place: first(), number }), name, " (in other snapshots)");
  }
  const label = view.labels[node];
  return button(
    () => choose(label, node),
    swatch(view.colourOf(label)),
    name,
    ` (${view.titleOf(label)})`,
  );
}

function search() {
  const wanted = plain(byId("search").value.trim());
  if (!wanted) return fill(byId("matches"));
  plainNames ??= data.names.map(plain);
  const numbers = [...plainNames.keys()].filter((number) => plainNames[number].includes(wanted));
  numbers.sort((a, b) => plainNames[a].length - plainNames[b].length);
  const nodes = numbers.slice(0, MOST_MATCHES).map(matchButton);
  const communities = communitiesMatching(wanted);
  const isNodeFirst = plainNames[numbers[0]] === wanted;
  fill(
    byId("matches"),
    isNodeFirst ? [nodes, communities] : [communities, nodes],
    numbers.length > nodes.length && `and ${count(numbers.length - nodes.length)} more`,
    !nodes.length && !communities.length && `No ${words.node} or ${words.community} has that name.`,
  );
}
