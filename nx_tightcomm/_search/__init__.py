"""Where the model's fits start.

``components.find`` searches a whole graph, and ``divide.divide`` one connected graph. A
*partition* gives every node a block. A *scan* is a partition at each of a falling series of
resolutions. Labels and shapes are as in ``_model``.
"""
