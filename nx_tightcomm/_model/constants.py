"""The hand-set numbers of the model. docs/model.md says what is lost without each."""

LEVEL = 0.05
"""The level of the test that a community must pass, where the caller has no say."""
SMALLEST = 3
"""The fewest members of a community: a pair is an edge."""
MOST = 0.85
"""A component with more of the nodes is the graph, and a community only beside others."""
DISTINCT = 0.5
"""The share of its naming cost that a community must gain over uniformly landing edges."""
PRIOR_ENDS = 20
"""A rate that is learnt starts as if from so many edge ends at the common rate."""
DOUBT = 0.1
"""About a start's labels; its square is the least background that a fit starts with."""
DISPERSION = 4
"""Members' inner edges vary at most so many times more, or less, than a binomial count."""
TRIANGLE_SHAPE = 4
"""Of the negative binomial law of a node's triangles, which vary by half their mean."""
LEAST_SPREAD = 0.01
"""Weights that differ by much less than this share are equal."""
FEW = 16
"""So many blocks may pool their evidence, or come from a spectral start."""
UNLIKELY = 2
"""Edges are not independent if their triangles exceed chance by so many deviations."""
SLIGHT = 0.01
"""The evidence of that excess may be this share of the evidence for the blocks."""
