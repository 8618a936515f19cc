"""A graph that is written by any ordinary route is read back, or refused with a cause."""

import warnings

import pytest

from helpers import advised_options
from nx_tightcomm import read_graph
from tools.routes import NAMINGS, cases, content, draw

# Formats that are not ours, and tables with merged cells or several rows of names.
MAY_BE_REFUSED = (
    *("to_html", "to_feather", "to_pickle", "savemat", "LEDA", "DOT", "DIMACS"),
    *("JSON split", "JSON index", "JSON columns", "JSON table", "square JSON"),
    *("multiline", "adjacency data", "dict of dicts"),
    *("of a list, xlsx", "both ends as the index, xlsx"),
    *("grouped, xlsx", "twice, xlsx"),
)
# Where every cell is a word, a header with unusual names looks like an edge.
MAY_BE_ASKED_ABOUT = ("no weights, named rows", "no names, CSV", "no names, xlsx")


def fault(case):
    """What is wrong with reading it, if anything. Advice in a refusal must work."""
    try:
        found = read_graph(case.source)
    except ValueError as refusal:
        if not any(name in case.route for name in MAY_BE_REFUSED + MAY_BE_ASKED_ABOUT):
            return str(refusal)
        if not (choices := advised_options(str(refusal))):
            return None
        found = read_graph(case.source, **choices[0])
    return None if content(found) == content(case.truth) else str(found)


@pytest.mark.parametrize(("seed", "naming"), list(enumerate(NAMINGS, 1)))
def test_the_same_graph_or_a_refusal(seed, naming, tmp_path):
    with warnings.catch_warnings(action="ignore"):
        faults = {case.route: fault(case) for case in cases(draw(seed, naming), tmp_path)}
    assert len(faults) > 400
    assert {route: why for route, why in faults.items() if why} == {}
