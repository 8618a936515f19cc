"""
The circles of a novel, and who joins them
==========================================

The characters of Les Misérables fall into circles. Valjean meets every circle, so he
belongs to none: he is a hub. Members that reach into other circles have a high
participation.
"""

import matplotlib.pyplot as plt
import networkx as nx

from nx_tightcomm import drawing, node_roles

G = nx.les_miserables_graph()
result = nx.community.tight_community_detection(G, seed=0)
drawing.draw_communities(G, result)
plt.show()

roles = node_roles(G, result)
print("Hubs:", result.hubs)
print("Bridges:", sorted(G, key=lambda node: -roles[node]["participation"])[:5])
