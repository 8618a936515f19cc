"""The scanner of large edge lists gives what the general reader gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nx_tightcomm._io.formats import delimited
from nx_tightcomm._io.formats.plain import Plain, Spellings
from nx_tightcomm._io.records import Options
from nx_tightcomm._io.tables import cells

NAMES = ["1", "01", "a", "é", "9606.ENSP00000000233", "9606.ENSP00000000234", "8 bytes!"]
ODD_NAMES = ['"a"', '"a,b"', '"a""b"', " a", "a\xa0", "a\xa0b", "#a", "", "from", "x" * 200]
WEIGHTS = ["1", "007", "0.1", "2.50", "0.30000000000000004", "1e-3", "-2", '"3"']
ODD_WEIGHTS = ["", " 4", "1,5", "1.2.3", "nan", "1_0", "."]
ODD_LINES = [[], ["# a remark"], ["from", "to", "weight"], ["a", "b"], ["a", "b", "1", "2"]]
name = st.sampled_from(NAMES * 6 + ODD_NAMES)
edge = st.tuples(name, name, st.sampled_from(WEIGHTS * 4 + ODD_WEIGHTS))


def outcome(text):
    try:
        records = delimited.read_edge_list(text, Options(attributes=True))
    except ValueError as error:
        return str(error)
    places = list(map(records.place, range(len(records.ends))))
    arrays = records.ends.tolist(), records.weights.tolist()
    return records.names, *arrays, places, records.skipped, records.edge_data


@given(
    st.lists(st.one_of(*[edge] * 9, st.sampled_from(ODD_LINES)), min_size=1, max_size=12),
    st.sampled_from(",;\t "),
    st.sampled_from(["2", "0.5"]),
)
def test_it_agrees_with_the_general_reader(rows, delimiter, weight):
    head = [("from", "to", "weight"), *[(*pair, weight) for pair in ("ab", "bc", "ca")]]
    text = "".join(delimiter.join(row) + "\n" for row in head + rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "SAMPLE", len(head))
        patch.setattr(cells, "_PIECE", 16)
        scanned = outcome(text)
        patch.setattr(Plain, "of", lambda *_: None)
        assert scanned == outcome(text)


def test_numbers_last_while_the_table_grows_and_widens():
    rng, spellings, names = np.random.default_rng(0), Spellings(), []
    for prefix in ("", "", "a longer name ", ""):
        ends = np.char.add(prefix, rng.integers(3000, size=(2000, 2)).astype(str))
        text = "".join(f'"{tail}",{head}\n' for tail, head in ends)
        numbers, new = spellings.of(Plain.of(text, ",", 2), (0, 1))
        names += new
        assert (np.array(names)[numbers] == ends).all()
    assert len(set(names)) == len(names)
