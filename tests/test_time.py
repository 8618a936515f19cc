"""Series of snapshots: the order of times, bins, ids, events and the picture."""

import datetime
import pickle
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import CLIQUES, groups, ring
from nx_tightcomm import (
    drawing,
    read_layers,
    temporal_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm.drawing._alluvial import alluvial, crossings


def edges_at(times):
    """The snapshot at place i has i + 2 cliques. The rows are in no order of time."""
    frames = [
        nx.to_pandas_edgelist(nx.caveman_graph(place + 2, 5)).assign(place=place)
        for place in (2, 0, 3, 1)
    ]
    table = pd.concat(frames, ignore_index=True)
    column = pd.Series(times).take(table.pop("place")).reset_index(drop=True)
    return table.assign(time=column)


def is_in_order(layers):
    return [len(own) for own in layers.values()] == [10, 15, 20, 25]


SPELT = [
    ["11/05/2023", "12/24/2023", "01/02/2024", "02/01/2024"],
    ["11/05/2023", "24/05/2023", "01/06/2023", "02/01/2024"],
    ["03.02.2023", "01.03.2023", "02.03.2023", "01.01.2024"],
    ["1/9/23", "1/10/23", "1/11/23", "1/1/24"],
    ["Nov 2023", "Dec 2023", "Jan 2024", "Feb 2024"],
    ["Nov-23", "Dec-23", "Jan-24", "Feb-24"],
    ["March", "April", "May", "June"],
    ["Nov 5, 2023", "Nov 12, 2023", "Dec 1, 2023", "Jan 2, 2024"],
    ["2023Q3", "2023Q4", "2024Q1", "2024Q2"],
    ["Q3 2023", "Q4 2023", "Q1 2024", "Q2 2024"],
    ["2023-W51", "2024-W08", "2024-W09", "2024-W10"],
    ["2023-9", "2023-10", "2023-11", "2024-1"],
    ["9/2023", "10/2023", "11/2023", "1/2024"],
    ["2019/20", "2020/21", "2021/22", "2022/23"],
    ["wave2", "wave9", "wave10", "Wave 11"],
    ["Day -2", "Day -1", "Day 0.5", "Day 3"],
    ["30min", "2h", "12h", "1d"],
    ["9:00", "9:30", "10:00", "14:00"],
    ["9 am", "11 am", "12 pm", "1 pm"],
    ["Mon", "Tue", "Thursday", "Fri"],
    ["Spring 2023", "Fall 2023", "Spring 2024", "Summer 2024"],
    ["2023-01-01T12:00+05:00", "2023-01-01T08:00Z", "2023-01-02", "2023-01-03"],
    ["(0, 5]", "(5, 10]", "(10, 15]", "(100, 105]"],
]
TYPED = [
    pd.period_range("2023Q3", periods=4, freq="Q"),
    pd.period_range("2023-12-20", periods=4, freq="W"),
    pd.date_range("2023-12-30", periods=4),
    pd.to_timedelta([1, 2, 10, 20], unit="D"),
    pd.cut([1, 6, 11, 101], [0, 5, 10, 100, 200]),
    pd.Categorical(*[["pre", "early", "late", "after"]] * 2, ordered=True),
]


@pytest.mark.parametrize("times", SPELT, ids=lambda times: times[0])
def test_spelt_times_are_put_in_order(times, tmp_path):
    edges_at(times).to_csv(tmp_path / "edges.csv", index=False)
    assert list(read_layers(tmp_path / "edges.csv")) == times


@pytest.mark.parametrize("times", TYPED, ids=lambda times: str(times[0]))
def test_typed_times_are_put_in_order(times):
    assert is_in_order(read_layers(edges_at(times)))


def test_ordered_categories_of_other_libraries_and_of_a_graph(tmp_path):
    table = edges_at(TYPED[-1])
    table.to_parquet(tmp_path / "edges.parquet")
    as_enum = pl.from_pandas(table.astype({"time": str})).cast(
        {"time": pl.Enum(list(TYPED[-1]))}
    )
    assert is_in_order(read_layers(tmp_path / "edges.parquet"))
    assert is_in_order(read_layers(as_enum))
    G = nx.from_pandas_edgelist(
        edges_at(SPELT[4]), edge_attr=True, create_using=nx.MultiGraph
    )
    assert list(temporal_communities(G, layer="time", seed=0)) == SPELT[4]


def test_an_order_in_doubt():
    with pytest.raises(ValueError, match=r"day or the month may come first.*dayfirst"):
        read_layers(edges_at(["01/02/2023", "02/01/2023", "03/01/2023", "04/01/2023"]))
    with pytest.warns(UserWarning, match="as they first appear: 'late', 'pre'"):
        read_layers(edges_at(list(TYPED[-1])))


def test_two_spellings_of_a_number_are_one_snapshot():
    layers = read_layers(edges_at(["2020", "2021", "2020.0", "2022"]))
    assert {name: G.size("weight") for name, G in layers.items()} == {
        "2020": 60,
        "2021": 30,
        "2022": 50,
    }


HOURS = pd.Timestamp("2024-01-31") + pd.to_timedelta([1, 5, 30, 31], unit="h")


@pytest.mark.parametrize(
    ("times", "every", "names"),
    [
        ([3, 9, 10, 19], 10, [0, 10]),
        ([10, 3599, 3600, 7000], "1h", [0, 3600]),
        (HOURS, "1D", [datetime.date(2024, 1, 31), datetime.date(2024, 2, 1)]),
        (HOURS, datetime.timedelta(hours=6), [HOURS[0].floor("6h"), HOURS[2]]),
        (HOURS.astype(str), "1M", ["2024-01-01", "2024-02-01"]),
        (
            ["2024-01-06", "2024-01-07", "2024-01-08", "2024-01-14"],
            "1W",
            ["2024-01-01", "2024-01-08"],
        ),
    ],
)
def test_every(times, every, names):
    series = temporal_communities(edges_at(times), every=every, seed=0)
    assert list(series) == names
    assert [len(own) for own in series.values()] == [15, 25]


@pytest.mark.parametrize(
    ("times", "every", "words"),
    [
        (HOURS, 3, "needs a unit"),
        (HOURS, "often", "positive number"),
        ([1, 2, 3, 4], 0, "positive number"),
        ([1, 2, 3, 4], "1Y", "needs dates"),
        (SPELT[14], 2, "needs numbers or dates"),
    ],
)
def test_bad_widths(times, every, words):
    with pytest.raises(ValueError, match=words):
        read_layers(edges_at(times), every=every)


def test_thousands_of_tiny_snapshots_are_refused(tmp_path, capsys):
    table = pd.concat([nx.to_pandas_edgelist(ring())] * 100, ignore_index=True)
    table.assign(time=table.index // 8).to_csv(path := tmp_path / "edges.csv", index=False)
    assert main([str(path), "--snapshots"]) == 1
    assert "--every" in capsys.readouterr().err
    assert main([str(path), "--snapshots", "--every", "500"]) == 0
    assert "in 3 snapshots" in capsys.readouterr().out


def cliques(*sets):
    return nx.union_all(map(nx.complete_graph, sets))


def test_a_community_that_was_away_gets_its_id_back():
    a, b, c, d = map(list, CLIQUES)
    tables = cliques(a[:4] + b[:4] + c[:3], a[4:] + b[4:], [*c[3:], *range(90, 96)])
    series = temporal_communities([ring(), cliques(a, b, c), tables, ring()], seed=0)
    assert series[3].communities[:4] == CLIQUES == series[0].communities
    assert [
        own["event"] for own in series.events() if 3 in own["before"] + own["after"]
    ] == [
        "absence",
        "return",
    ]
    assert series.flexibility[d[0]] == 0


@pytest.fixture(scope="module")
def story():
    return temporal_communities(
        {
            "first": cliques(range(20), range(20, 30), range(30, 39), range(40, 48)),
            "second": cliques(range(12), range(12, 20), range(20, 39), range(50, 57)),
        },
        seed=0,
    )


def test_events_and_flexibility(story):
    events = {own["event"]: (own["before"], own["after"]) for own in story.events()}
    assert events == {
        "merge": ([1, 2], [1]),
        "split": ([0], [0, 4]),
        "death": ([3], []),
        "birth": ([], [5]),
    }
    assert [story.flexibility[node] for node in (0, 12, 40)] == [0, 1, 0]


def test_the_series_is_a_dict_a_table_and_a_pickle(story):
    stored = pickle.loads(pickle.dumps(story))
    assert isinstance(stored, dict) and (stored, stored.events()) == (story, story.events())
    table = story.to_pandas().set_index(["node", "snapshot"])
    assert (len(table), table.community[12, "second"]) == (47 + 46, 4)


def test_the_diagram_has_no_needless_crossing_and_no_like_neighbours():
    blocks = [range(start, start + 6) for start in range(0, 72, 6)]
    merged = [[*blocks[0], *blocks[10]], *blocks[1:10], blocks[11]]
    series = temporal_communities([cliques(*blocks), cliques(*merged)], seed=0)
    sizes, flows, colours = alluvial(series)
    assert crossings(sorted(sizes[0]), sorted(sizes[1]), flows[0]) > 0
    assert crossings(list(sizes[0]), list(sizes[1]), flows[0]) == 0
    assert all(colours[a] != colours[b] for own in sizes for a, b in pairwise(own))
    assert len(drawing.draw_snapshots(series).patches) == 12 + 11


def test_a_swollen_community_does_not_go_on():
    G = nx.planted_partition_graph(6, 20, 0.35, 0.03, seed=0)
    alone = tight_community_detection(G, seed=0)
    earlier = [set(range(0, 120, 3)), {1, 2, 4}]
    assert groups(
        filter(None, tight_community_detection(G, previous=earlier, seed=0).communities)
    ) == groups(alone)


def test_a_change_has_its_price():
    G = nx.ring_of_cliques(40, 4)
    G.add_edges_from((node, (node + 4) % 160) for node in range(160) if node % 4)
    first, second = (
        tight_community_detection(G, null_model="random", seed=s) for s in (0, 1)
    )
    assert groups(first) != groups(second)
    followed = tight_community_detection(
        G, previous=first.communities, null_model="random", seed=1
    )
    assert (
        np.mean([followed[node]["community"] == first[node]["community"] for node in G])
        > 0.9
    )


def test_the_novels_are_no_worse_than_alone(data):
    books = read_layers(data / "data/novels/edges.tsv")
    for name, result in temporal_communities(books, seed=0).items():
        alone = tight_community_detection(books[name], seed=0)
        ours, theirs = (
            nx.community.modularity(books[name], own.partition()) for own in (result, alone)
        )
        assert ours > theirs - 0.03
