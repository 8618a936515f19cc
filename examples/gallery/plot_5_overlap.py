"""
People in two clubs
===================

Six clubs of twenty share some members. CCME tests each node against each community, so a
node can pass twice. Those nodes have a ring.
"""

import matplotlib.pyplot as plt
import networkx as nx

from nx_tightcomm import drawing

G = nx.Graph()
for club in range(6):
    members = range(18 * club, 18 * club + 20)
    friendships = nx.gnp_random_graph(20, 0.6, seed=club)
    G.update(nx.relabel_nodes(friendships, dict(enumerate(members))))

result = nx.community.ccme_communities(G, seed=0)
print([node for node, ids in result.memberships.items() if len(ids) > 1])
drawing.draw_communities(G, result)
plt.show()
