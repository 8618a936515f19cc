// A series: its diagram, its events, and the history of a community and of a node.

const titleOfId = (id) => (id === BACKGROUND ? "Background" : `#${id}`);

function idButton(place, id, number) {
  return button(() => go({ place, id, number }), swatch(data.series.colours[id]), titleOfId(id));
}

const snapshotColumn = {
  title: "Snapshot",
  key: ({ snapshot }) => snapshot,
  cell: ({ snapshot }) => button(() => showView(snapshot), isolated(data.views[snapshot].name)),
};

/** For each snapshot, the id of a node's community; undefined where it lacks the node. */
function idsThroughTime(number) {
  return allViews().map((own) => {
    const node = own.graph.nodeWith(number);
    return node === undefined ? undefined : own.idOf(own.labels[node]);
  });
}

function eventsInWords() {
  const { events } = data.series;
  const kindsOfEvent = [...new Set(events.map(({ event }) => event))];
  const counts = kindsOfEvent.map((kind) =>
    counted(events.filter(({ event }) => event === kind).length, kind),
  );
  if (!counts.length) return "In the whole series, no community is born, splits, merges or dies.";
  return `In the whole series: ${counts.join(", ")}.`;
}

function tableOfEvents(events) {
  const idsColumn = (title, side, stepsBack) => ({
    title,
    key: (own) => own[side][0] ?? BACKGROUND,
    cell: (own) =>
      joined(
        own[side].map((id) => idButton(own.snapshot - stepsBack, id)),
        " ",
      ),
  });
  const columns = [
    snapshotColumn,
    { title: "Event", key: ({ event }) => event, cell: ({ event }) => event },
    idsColumn("Before", "before", 1),
    idsColumn("After", "after", 0),
  ];
  return table(columns, events);
}

function historyOfCommunity(label) {
  const id = view.idOf(label);
  const sizes = data.series.columns.map((column) => new Map(column).get(id) ?? 0);
  const rows = sizes
    .map((size, snapshot) => {
      const step = data.series.flows[snapshot - 1];
      const stayed = step?.find(([from, to]) => from === id && to === id)?.[2] ?? 0;
      return {
        snapshot,
        size,
        joined: step && size - stayed,
        left: step && sizes[snapshot - 1] - stayed,
      };
    })
    .filter(({ size, left }) => size || left);
  const columns = [
    snapshotColumn,
    ...["size", "joined", "left"].map((key) => numberColumn(capital(key), (row) => row[key])),
  ];
  const events = data.series.events.filter(({ before, after }) =>
    [...before, ...after].includes(id),
  );
  return make(
    "section",
    { id: "community-history" },
    heading("Its history"),
    table(
      columns,
      rows,
      rows.find(({ snapshot }) => snapshot === view.place),
    ),
    events.length && tableOfEvents(events),
  );
}

function historyOfNode(number) {
  const rows = idsThroughTime(number)
    .map((id, snapshot) => ({ id, snapshot }))
    .filter(({ id }) => id !== undefined);
  const nChanges = rows.slice(1).filter(({ id }, before) => id !== rows[before].id).length;
  const columns = [
    snapshotColumn,
    {
      title: "Community",
      key: ({ id }) => id,
      cell: ({ id, snapshot }) => idButton(snapshot, id, number),
    },
  ];
  const title = `Its history: ${counted(nChanges, "change")} in ${counted(rows.length, "snapshot")}`;
  const current = rows.find(({ snapshot }) => snapshot === view.place);
  return folded({ id: "node-history", open: true }, title, table(columns, rows, current));
}

if (data.series) {
  let diagram;
  kinds.push({
    overview() {
      diagram = new Alluvial(
        data.series,
        byId("overview").clientWidth || byId("panel").clientWidth,
      );
      return section(
        "alluvial",
        "Through time",
        make("div", { className: "wide" }, diagram.element),
        hint(
          "Each column is a snapshot, and each band is nodes that go on to the next. Choose a bar to follow it.",
        ),
      );
    },
    appendix() {
      const { events } = data.series;
      return events.length && section("events", "Events", tableOfEvents(events));
    },
    update({ place, id, number }) {
      diagram.follow(place, id, number === undefined ? [] : idsThroughTime(number));
    },
    aboutCommunity: historyOfCommunity,
    aboutNode: (node) => historyOfNode(view.graph.numbers[node]),
  });
}
