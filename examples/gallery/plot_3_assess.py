"""
Are my clusters real?
=====================

There are three clouds of points: a large one and two small ones. Louvain cuts the large
cloud into patches. They have as much evidence as the small clouds, but subsamples do not
find them again.
"""

import matplotlib.pyplot as plt
import networkx as nx
from sklearn.datasets import make_blobs
from sklearn.neighbors import kneighbors_graph

from nx_tightcomm import assess_communities

points, _ = make_blobs([800, 100, 100], centers=[[0, 0], [7, 2], [7, -3]], random_state=0)
G = nx.Graph(kneighbors_graph(points, 15))
clusters = nx.community.louvain_communities(G, weight=None, seed=0)
verdicts = assess_communities(G, clusters, weight=None, seed=0)
print(verdicts)

figure, ax = plt.subplots(layout="constrained")
for record in verdicts.summary():
    own = points[sorted(clusters[record["community"]])]
    ax.scatter(*own.T, s=8, alpha=0.6)
    ax.text(*own.mean(axis=0), record["support"], ha="center", fontweight="bold")
ax.set_axis_off()
plt.show()
