"""Louvain's method at many resolutions. It knows nothing of the model.

A *partition* gives every node a block. A *scan* is a partition at each of a falling series
of resolutions.
"""
