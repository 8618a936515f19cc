"""Signs, layers and snapshots. Each makes a graph, calls the search, and judges the answer.

In the shapes of arrays, L counts the layers or the snapshots.
"""
