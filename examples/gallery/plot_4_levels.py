"""
Complexes inside modules
========================

Each of four modules has five dense complexes. The default answer is the modules, and the
finest level is the complexes.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

from nx_tightcomm import community_levels, drawing

rates = 0.7 * np.eye(20) + 0.25 * np.kron(np.eye(4), np.ones((5, 5))) + 0.005
G = nx.stochastic_block_model([6] * 20, rates.tolist(), seed=0)
levels = community_levels(G, seed=0)

figure, (left, right) = plt.subplots(1, 2, figsize=(11, 4.5), layout="constrained")
drawing.draw_levels(levels, ax=left)
drawing.draw_adjacency(G, levels[0], ax=right)
plt.show()
