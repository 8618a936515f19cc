"""The pictures of docs/how_it_works.md, written to the current folder."""

import random

import matplotlib.pyplot as plt
import networkx as nx

COLOURS = plt.get_cmap("tab10").colors[:7] + plt.get_cmap("tab20b").colors

G = nx.planted_partition_graph(3, 16, 0.5, 0.02, seed=0)
rng = random.Random(0)
corners = nx.circular_layout(range(3))
position = {}
for number, group in enumerate(G.graph["partition"]):
    position |= nx.kamada_kawai_layout(
        G.subgraph(group), center=corners[number], scale=0.55
    )
for number, stranger in enumerate("ABC"):
    for group in G.graph["partition"]:
        G.add_edges_from((stranger, met) for met in rng.sample(sorted(group), 2))
    position[stranger] = -0.22 * corners[number]


def draw(graph: nx.Graph, groups: list[set], title: str, ax: plt.Axes) -> None:
    """A group takes its colour from its place among the planted ones."""
    nx.draw_networkx_edges(graph, position, alpha=0.2, ax=ax)
    nx.draw_networkx_nodes(
        graph, position, node_size=110, node_color="white", edgecolors="#555", ax=ax
    )
    in_order = sorted(
        groups, key=lambda own: min(v for v in own | {99} if v not in set("ABC"))
    )
    for members, colour in zip(in_order, COLOURS, strict=False):
        nx.draw_networkx_nodes(
            graph, position, members, node_size=130, node_color=[colour], ax=ax
        )
    names = {node: node for node in "ABC" if node in graph}
    nx.draw_networkx_labels(graph, position, names, font_size=9, font_weight="bold", ax=ax)
    ax.set_title(title)
    ax.set_axis_off()


def three_panels() -> tuple[plt.Figure, list[plt.Axes]]:
    """Side by side, on one scale."""
    return plt.subplots(
        1, 3, figsize=(11, 3.6), layout="constrained", sharex=True, sharey=True
    )


figure, axes = three_panels()
for ax, resolution in zip(axes, (4, 1, 0.1), strict=True):
    groups = nx.community.louvain_communities(G, resolution=resolution, seed=0)
    draw(G, groups, f"Resolution {resolution}", ax)
figure.savefig("scan.png", dpi=80)

figure, axes = three_panels()
for number, ax in enumerate(axes, 1):
    subsample = G.subgraph([*rng.sample(range(48), 34), *"ABC"])
    draw(
        subsample,
        nx.community.louvain_communities(subsample, seed=0),
        f"Subsample {number}",
        ax,
    )
figure.savefig("subsamples.png", dpi=80)

result = nx.community.tight_community_detection(G, seed=0)
figure, ax = plt.subplots(figsize=(4.4, 3.6), layout="constrained")
draw(G, result.communities, "The answer", ax)
figure.savefig("answer.png", dpi=80)
