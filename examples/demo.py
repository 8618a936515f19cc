"""Strangers among the characters of Les Misérables, and a graph of pure noise."""

import random

import matplotlib.pyplot as plt
import networkx as nx

from nx_tightcomm import community_levels, drawing

novel = nx.les_miserables_graph()
G, rng = novel.copy(), random.Random(4)
for number in range(1, 11):
    G.add_edges_from((f"stranger {number}", met) for met in rng.sample(list(novel), 8))
noise = nx.gnm_random_graph(300, 1500, seed=0)

figure, rows = plt.subplots(
    2, 2, figsize=(17, 11), height_ratios=(5, 2), layout="constrained"
)
titles = "Les Misérables, and 10 strangers who meet anyone", "A random graph"
for graph, title, row in zip((G, noise), titles, rows, strict=True):
    print(title)
    answers = {
        "nx-tightcomm": nx.community.tight_community_detection(graph, seed=0).communities,
        "Louvain": nx.community.louvain_communities(graph, seed=0),
    }
    for ax, (method, communities) in zip(row, answers.items(), strict=True):
        aside = set(graph).difference(*communities)
        found = f"{len(communities)} communities, {len(aside)} nodes set aside"
        if graph is G:
            found += f", {len(aside - set(novel))} of them strangers"
        print(f"  {method:>12}: {found}")
        ax.set_title(f"{title}\n{method}: {found}")
        drawing.draw_communities(graph, communities, ax)
print(
    "The characters set aside are those who meet every circle, as Valjean does,\n"
    "those who meet only them, and a circle too weak to prove."
)
figure.savefig("demo.png", dpi=90)

drawing.write_report(G, community_levels(G, seed=0), "demo.html")
print("Wrote demo.png, and the report demo.html: open it in a browser")
