"""
Communities from one year to the next
=====================================

In the second year, one of four groups splits. With ``previous``, the others keep their ids,
and each community says where it came from.
"""

import matplotlib.pyplot as plt
import networkx as nx

from nx_tightcomm import drawing

years = {
    "First year": nx.random_partition_graph([50, 40, 30, 20], 0.5, 0.02, seed=0),
    "Second year": nx.random_partition_graph([25, 25, 40, 30, 20], 0.5, 0.02, seed=1),
}
figure, axes = plt.subplots(1, 2, figsize=(12, 4.5), layout="constrained")
result = None
for ax, (year, G) in zip(axes, years.items(), strict=True):
    result = nx.community.tight_community_detection(G, previous=result, seed=0)
    drawing.draw_communities(G, result, ax)
    ax.set_title(year)
plt.show()

print({record["community"]: record["previous"] for record in result.summary()})
