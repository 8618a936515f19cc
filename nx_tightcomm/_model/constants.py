"""The hand-set numbers of the model. The benchmarks say what is lost without each."""

LEVEL = 0.05
"""The level of the test that a community must pass, where the caller has no say."""
MIN_SIZE = 3
"""The fewest members of a community: a pair is an edge."""
DOMINANT_SHARE = 0.85
"""A set with more of a graph's nodes is that graph, and not a part of it."""
RECOVERED = 0.75
"""The Jaccard index from which a given set counts as found again (Hennig 2007)."""
MAX_POOLED_BLOCKS = 16
"""So many large blocks may pass the test together."""
EQUAL_WEIGHTS = 0.1
"""A complete graph whose weights vary by a larger share is a table, and no clique."""
PRIOR_ENDS = 20
"""An estimate starts as if from so many observations at the common value."""
START_DOUBT = 0.1
"""The probability that a start's label is wrong, in the first messages."""
MIN_BACKGROUND_SHARE = 0.01
"""The least prior probability of the background that a fit starts with."""
MAX_DISPERSION = 4
"""Members' inner edges vary at most so many times more, or less, than a binomial count."""
TRIANGLE_SHAPE = 4
"""Of the negative binomial law of a node's triangles, which vary by half their mean."""
MIN_WEIGHT_SPREAD = 0.01
"""Weights that differ by much less than this share are equal."""
MAX_TRIANGLE_SCORE = 2
"""Edges are not independent if their triangles exceed chance by more deviations."""
SLIGHT_EVIDENCE = 0.01
"""The evidence for such an excess may be this share of the evidence for the blocks."""
