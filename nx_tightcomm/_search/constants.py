"""The hand-set numbers of the search. The benchmarks say what is lost without each."""

# The verdict on geometry

STABILITY_MARGIN = 0.17
"""The stability that a partition needs beyond what the shape of the data gives."""
LOW_DEGREE_STABILITY = 1
"""Over the root of the mean degree, the stability that sparseness alone gives."""
SMALL_GRAPH_STABILITY = 2
"""Over the root of the number of nodes, the stability that smallness alone gives."""
CLEAR_MARGIN = 0.2
"""With less stability to spare, a community is weak: noise with a shape gets so far."""
MIN_CLEAR_STABILITY = 0.6
"""The least that a clear community has, whatever the shape of the graph."""
MAX_NEEDED_STABILITY = 0.95
"""The stability that will do for any shape, even in a tiny graph."""
MIN_STABILITY = 0.25
"""With less, a graph may be random but for a few dense communities."""
GEOMETRY_MIN_NODES = 100
GEOMETRY_MIN_DEGREE = 4.5
"""In a smaller or sparser graph, no test could tell communities from a cloud of points.

The degree is what rounds to 5, so that a graph made for a mean degree of 5 is covered.
"""

# The scale

AMPLE_MARGIN = 0.3
"""In choosing the scale, the most stable resolution has at least so much to spare."""
SHARPNESS = 5
"""The power of a partition's score that is its weight."""
MIN_DRAWS = 4
"""The fewest subsamples, and the fewest runs."""
MEASURING_DRAWS = 8
"""So many subsamples measure the stability of single communities."""
LARGE_GRAPH = 50_000
"""From so many nodes on, half as many will do: each is an average in itself."""
LARGE_GRAPH_SUBSAMPLES = 16
"""The most in such a graph. If they leave the scale open, two scales are equally good."""
SCALE_TOLERANCE = 0.05
"""The error in the number of blocks, in doublings, at which subsamples are enough."""
PRIOR_VARIANCE = 8
"""Over the nodes drawn, this adds to the variance: a few subsamples can agree by luck."""

# The consensus

MAX_RUNS = 64
"""The most runs whose co-membership says who belongs together."""
FREE_RUNS = 16
"""In a large graph, later runs keep together the nodes that none of so many has parted."""
DISAGREEMENT_PER_RUN = 0.01
"""The disagreement that one run makes up for."""
RUN_SPREAD = 0.5
"""Their resolutions lie up to so many doublings above and below the chosen one."""
CUT_EDGE_WEIGHT = 0.01
"""What is left of the weight of an edge that most runs cut."""
MIN_RELATIVE_STABILITY = 0.5
"""A node with less than this share of the median stability starts in the background."""
SCARCE_EVIDENCE = 0.4
"""Nats for each node. With fewer, the messages hardly hold the blocks in place."""
INERTIA = 3
"""The nats by which a node's label is favoured, in a start that is trusted."""
PRICE_OF_CHANGE = 1
"""The nats of evidence that it costs to take a node out of its earlier community."""
AMPLE_GAIN = 1 / 3
"""A change that adds this share to the earlier evidence is made, whatever moves."""

# Faint blocks

FAINT_BELOW = 0.9
"""The mean stability below which faint blocks are looked for."""
MAX_SPECTRAL_BLOCKS = 16
"""The most blocks of a spectral start."""

# Components, and the parts of communities

SMALL_GROUP = 200
"""For the finest structure, any community of this size is searched for parts."""
FIT_GAIN = 0.2
"""The nats for each node that a fit may add to what the scan of a component shows."""
PLAIN_EVIDENCE = 0.5
"""The nats for each node that the parts of a community need."""
FINEST_STABILITY = 0.5
"""The stability that parts need, where the finest structure is wanted."""
