"""Planted groups among strangers, and pure noise: nx-tightcomm beside Louvain."""

import random

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

from nx_tightcomm import community_levels, drawing

SIZES = [50, 10, 40, 10, 30, 10, 20, 10]
N_STRANGERS = 24
COLOURS = plt.get_cmap("tab10").colors[:7] + plt.get_cmap("tab20b").colors[::4]


def planted_graph(seed: int) -> tuple[nx.Graph, dict]:
    """Groups in a circle, and between them the strangers, who meet anybody."""
    chances = np.full((len(SIZES), len(SIZES)), 0.025)
    np.fill_diagonal(chances, [0.85 if size == 10 else 0.45 for size in SIZES])
    G = nx.stochastic_block_model(SIZES, chances.tolist(), seed=seed)
    G.name = "planted groups among strangers"
    position = {}
    for number, group in enumerate(G.graph["partition"]):
        centre = 22 * np.exp(2j * np.pi * number / len(SIZES))
        position |= spiral(sorted(group), centre, 1.15)
    rng = random.Random(seed)
    members = list(G)
    strangers = [f"stranger {number}" for number in range(N_STRANGERS)]
    for stranger in strangers:
        G.add_edges_from((stranger, met) for met in rng.sample(members, 10))
    return G, position | spiral(strangers, 0, 2.1)


def spiral(nodes: list, centre: complex, spacing: float) -> dict:
    """Places that fill a disc evenly."""
    steps = np.arange(len(nodes))
    places = centre + spacing * np.sqrt(steps + 0.5) * np.exp(2.39996j * steps)
    return dict(zip(nodes, np.column_stack([places.real, places.imag]), strict=True))


def draw(G: nx.Graph, position: dict, communities: list[set], ax: plt.Axes) -> None:
    """A colour for each community. Nodes in none are hollow."""
    nx.draw_networkx_edges(G, position, width=0.4, alpha=0.1, ax=ax)
    nx.draw_networkx_nodes(
        G, position, node_size=34, node_color="white", edgecolors="#555", ax=ax
    )
    largest_first = sorted(communities, key=len, reverse=True)
    for members, colour in zip(largest_first, COLOURS * 2, strict=False):
        nx.draw_networkx_nodes(
            G, position, members, node_size=48, node_color=[colour], ax=ax
        )
    ax.set_aspect("equal")
    ax.set_axis_off()


def main() -> None:
    """Write demo.png and demo.html."""
    noise = nx.gnm_random_graph(200, 1000, seed=0)
    G, position = planted_graph(seed=0)
    cases = {
        f"{len(SIZES)} groups, and {N_STRANGERS} strangers in the middle": (G, position),
        "A random graph": (noise, nx.spring_layout(noise, seed=0)),
    }
    figure = plt.figure(figsize=(15, 4.7), layout="constrained")
    for half, (title, (graph, places)) in zip(
        figure.subfigures(1, 2), cases.items(), strict=True
    ):
        print(title)
        half.suptitle(title, fontweight="bold", fontsize=14)
        answers = {
            "nx-tightcomm": nx.community.tight_community_detection(
                graph, seed=0
            ).communities,
            "Louvain": nx.community.louvain_communities(graph, seed=0),
        }
        for ax, (method, communities) in zip(
            half.subplots(1, 2), answers.items(), strict=True
        ):
            aside = set(graph).difference(*communities)
            found = f"{len(communities)} communities, {len(aside)} nodes in none"
            n_strangers = sum(str(node).startswith("stranger") for node in aside)
            print(f"  {method:>12}: {found}, {n_strangers} of them strangers")
            draw(graph, places, communities, ax)
            ax.set_title(f"{method}\n{found}", fontsize=13)
    figure.savefig("demo.png", dpi=90)
    drawing.write_report(G, community_levels(G, seed=0), "demo.html")
    print("Wrote demo.png, and the report demo.html: open it in a browser")


if __name__ == "__main__":
    main()
