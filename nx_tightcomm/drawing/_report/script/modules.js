// The modules of a table: loadings, the correlations of the profiles, and traits.

const STARS = [
  [0.001, "***"],
  [0.01, "**"],
  [0.05, "*"],
];
const ALIKE_PROFILES = 5; // that the panel of a module names

const starsOf = (q) => STARS.find(([level]) => q <= level)?.[1] ?? "";

function reasonForVariable(node) {
  const { loadings } = data.modules;
  const nearest = view.nearestOf(node);
  if (!view.communities.length) return "The table has no module.";
  if (nearest === BACKGROUND || loadings[node] === 0)
    return "It is constant, or follows no module's profile at all.";
  const ofMembers = view.membersOf(nearest).map((member) => Math.abs(loadings[member]));
  const [median, lowest] = [ofMembers[Math.floor(ofMembers.length / 2)], ofMembers.at(-1)];
  const finding =
    Math.abs(loadings[node]) < lowest
      ? `is below that of every member: they have ${decimals(lowest)} or more`
      : "did not pass the test for members. That test goes by ranks, so a few extreme samples " +
        `cannot carry it. The members' median is ${decimals(median)}`;
  return `Its loading of ${decimals(loadings[node])} on ${view.titleOf(nearest)} ${finding}.`;
}

function loadingsOf(node) {
  const loading = ([labels, hundredths]) => {
    const label = unpack(labels)[node];
    return communityButton(
      label,
      `${view.titleOf(label)}: ${decimals(unpack(hundredths)[node] / 100 - 1)}`,
    );
  };
  const { loadings, closest } = data.modules;
  return [
    view.labels[node] !== BACKGROUND && paragraph(`Its loading is ${decimals(loadings[node])}.`),
    closest.length && links("Its strongest loadings: ", closest.map(loading)),
    hint(
      "A loading is the correlation of a variable with a module's profile, which WGCNA calls kME.",
    ),
  ];
}

function heatMapOfProfiles() {
  const { correlations } = data.modules;
  const labels = [...correlations.keys()];
  const isDense = labels.length > MOST_WIDE_COLUMNS;
  const cellOf = (row, column) => {
    const value = correlations[row][column] ?? 0;
    const title = `${view.titleOf(row)} and ${view.titleOf(column)}: ${decimals(value)}`;
    return { text: isDense ? "" : decimals(value), title, shade: value };
  };
  return section(
    "profiles",
    "Correlations between the modules' profiles",
    heatMap(
      labels,
      labels.map((label) => short(view.titleOf(label))),
      cellOf,
    ),
    hint(
      "A profile is a module's first principal component, or eigengene. Red is positive, and blue negative.",
      labels.length < view.communities.length && ` These are the first ${labels.length} modules.`,
    ),
  );
}

function heatMapOfTraits() {
  const { traits } = data.modules;
  const cellOf = (label, column) => {
    const { effect, q, highest } = traits[column];
    const title = present([
      `q = ${amount(q[label])}`,
      highest[label] && `highest in ${highest[label]}`,
    ]).join(", ");
    return { text: decimals(effect[label]) + starsOf(q[label]), title, shade: effect[label] };
  };
  return section(
    "traits",
    "Modules and traits",
    heatMap(
      view.communities,
      traits.map(({ name }) => isolated(short(name))),
      cellOf,
    ),
    hint(
      "Each cell is the correlation of a profile with a trait, or the correlation ratio for several " +
        "categories. Stars mark q-values of at most 0.05, 0.01 and 0.001.",
    ),
  );
}

function aboutModule(label) {
  const { correlations, traits } = data.modules;
  const alike = [...(correlations[label] ?? []).entries()]
    .filter(([other, value]) => other !== label && value !== null)
    .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
    .slice(0, ALIKE_PROFILES);
  const columns = [
    { title: "Trait", key: ({ name }) => plain(name), cell: ({ name }) => isolated(name) },
    numberColumn("Effect", ({ effect }) => effect[label], decimals),
    numberColumn("q-value", ({ q }) => q[label], amount),
    traits.some(({ highest }) => highest[label]) && {
      title: "Highest in",
      key: ({ highest }) => highest[label] ?? "",
      cell: ({ highest }) => highest[label],
    },
  ];
  return [
    alike.length && [heading("The most correlated profiles"), links(totalButtons(alike, decimals))],
    traits.length && [
      heading("Traits"),
      table(
        columns,
        traits.toSorted((a, b) => a.q[label] - b.q[label]),
      ),
    ],
  ];
}

if (data.modules) {
  kinds.push({
    overview: () => [
      data.modules.traits.length && heatMapOfTraits(),
      data.modules.correlations.length && heatMapOfProfiles(),
    ],
    aboutCommunity: aboutModule,
    aboutNode: loadingsOf,
  });
}
