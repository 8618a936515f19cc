"""
Clusters of points, without a resolution
========================================

Link each image of a handwritten digit to its 15 nearest, as single-cell tools do with
cells. Each community's mean image shows what it holds. Some digits are written in two ways.
"""

import matplotlib.pyplot as plt
import networkx as nx
from sklearn.datasets import load_digits
from sklearn.neighbors import kneighbors_graph

images = load_digits().data
result = nx.community.tight_community_detection(kneighbors_graph(images, 15), seed=0)

figure, axes = plt.subplots(3, 5, figsize=(7, 4.8), layout="constrained")
for ax in axes.flat:
    ax.set_axis_off()
for ax, members in zip(axes.flat, result.communities, strict=False):
    ax.imshow(images[sorted(members)].mean(axis=0).reshape(8, 8), cmap="gray_r")
    ax.set_title(f"{len(members)} images")
plt.show()
