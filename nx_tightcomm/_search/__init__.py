"""The search for communities: its scale, its consensus, their parts, and the verdict.

``components.find`` searches a whole graph, and ``divide.divide`` one connected graph.
``regions.Regions`` scans many components or communities at once. ``groups.measure`` makes
each community's record. A *run* is one partition at about the chosen resolution.
Labels and shapes are as in ``_model``.
"""
