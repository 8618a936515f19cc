"""The hand-set numbers of the search. docs/model.md says what is lost without each."""

MARGIN = 0.17
"""The stability that a rung needs beyond what the shape of the data gives."""
ENOUGH = 0.95
"""The stability that will do for any shape, even in a tiny graph."""
AMPLE_MARGIN = 0.3
"""In choosing the scale, the most stable resolution has at least so much to spare."""
GEOMETRY_MIN_NODES = 100
GEOMETRY_MIN_DEGREE = 4.5
"""In a smaller or sparser graph, no test could tell communities from a cloud of points.

The degree is what rounds to 5, so that a graph made for a mean degree of 5 is covered.
"""
SCARCE_EVIDENCE = 0.4
"""Nats for each node. With fewer, the messages hardly hold the blocks in place."""
FIRM_CONSENSUS = 0.7
"""The runs' mean Jaccard index with their consensus, from which it beats such a fit."""
MIN_SIZE_WITH_PARTS = 12
"""No smaller community is searched for parts."""
PLAIN_EVIDENCE = 0.5
"""Nats for each node that a quick look must show, for a small community to be searched."""
FINEST_STABILITY = 0.5
"""The stability that parts need, where the finest structure is wanted."""
SHARPNESS = 5
"""The power of a rung's score that is its weight."""
FIRST_DRAWS = 4
"""The fewest subsamples, and the fewest runs."""
LARGE = 50_000
"""From so many nodes on, half as many will do."""
SETTLED = 0.05
"""The error in the number of blocks, in doublings, at which subsamples are enough."""
LUCK = 8
"""So many nodes' worth of variance is added to what the subsamples show."""
RUNS = 64
"""The most runs whose co-membership says who belongs together."""
DISCORD = 0.01
"""The disagreement that one run makes up for."""
SPREAD = 0.5
"""Their resolutions lie up to so many doublings above and below the chosen one."""
APART = 0.01
"""What is left of the weight of an edge that most runs cut."""
LOOSE = 0.5
"""A node with less than this share of the median stability starts in the background."""
CLEAR = 0.9
"""The mean stability above which no faint blocks are looked for."""
FINE_START = 4
"""The least resolution of a fine start: a fit empties spare blocks, and never adds one."""
SMALL = 200
"""There may be thousands of groups with fewer nodes, so they get a quick look first."""
NEARLY = 0.2
"""The nats for each node that a fit may add to what the quick look shows."""
EQUAL = 0.1
"""A complete graph whose weights vary by more is a table of similarities."""
INERTIA = 3
"""The nats by which a node's previous label is favoured."""
SURE = 0.85
"""The stability with which a new community must be found, to replace previous ones."""
SAME = 0.7
"""The Jaccard index from which a new community is a previous one."""
