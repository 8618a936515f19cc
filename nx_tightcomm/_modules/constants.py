"""The constants that decide the modules of a table. The benchmarks measure each."""

ONE_SIDED_LINKS = 7000
"""A variable's links that need not be mutual number at most this over n."""
MUTUAL_LINKS = 20
"""Two variables are also linked if each is among so many closest ones of the other."""
LOADING_FLOOR = 0.45
"""A member's loading is at least this share of the median in its module."""
REFERENCE_LIMIT = 2.5
"""Depth is read from the counts that follow the factors at most so many times as closely
as the first quartile does."""
MAX_FAILURES = 30
"""The search for small modules ends when so many starts have failed."""
NEARLY_ALL = 0.85
"""The share of the variables that must follow a factor for it to be a common one."""
MIN_COMMON_CORRELATION = 1 / 8
"""A common factor with less explains under 2% of the variance."""
LARGEST_CANDIDATE = 300
"""A larger community is divided, and the table says which of its parts are one module."""
SLIGHT_BACKGROUND = 0.1
"""With a smaller share of background, the members are not searched a second time."""
SAMPLES_PER_COUNT = 20
"""The test of counts takes at most so many samples for each variable. Depth is read from
the variables, and with more samples the error of that reading would pass for a module."""
MIN_FREE = 3
"""The fewest degrees of freedom that the test can work with."""
