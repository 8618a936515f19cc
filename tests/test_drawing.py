from itertools import combinations

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from helpers import ring
from nx_tightcomm import (
    ccme_communities,
    community_levels,
    drawing,
    generators,
    tight_community_detection,
)


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    figure.canvas.draw()
    plt.close(figure)


def test_communities_background_and_overlap(ax):
    G = nx.disjoint_union(ring(), nx.caveman_graph(6, 8))
    G.add_edges_from(("both", node) for node in range(16))
    G.add_node("alone")
    assert drawing.draw_communities(G, ccme_communities(G, seed=0), ax) is ax
    legend = [text.get_text() for text in ax.get_legend().get_texts()]
    assert [legend[0], *legend[-2:]] == [
        "community 0 (9)",
        "in several (1)",
        "background (1)",
    ]
    _, *discs, background, rings = ax.collections
    assert (len(discs), len(rings.get_offsets())) == (10, 1)
    assert len(set(background.get_facecolor()[0, :3])) == 1
    points = np.vstack([disc.get_offsets() for disc in discs])
    label = np.repeat(range(10), [len(disc.get_offsets()) for disc in discs])
    centres = [points[label == i].mean(axis=0) for i in range(10)]
    assert np.array_equal(cdist(points, centres).argmin(axis=1), label)


def test_adjacency_is_ordered_and_binned(ax):
    G = generators.general_block_model([300, 900], 0.2, 0.01, seed=0)
    G = nx.relabel_nodes(G, dict(enumerate(np.random.default_rng(0).permutation(1200))))
    image = (
        drawing.draw_adjacency(G, tight_community_detection(G, seed=0), ax)
        .images[0]
        .get_array()
    )
    assert image.shape == (400, 400)
    assert [image[:300, :300].mean(), image[300:, :300].mean()] == pytest.approx(
        [0.2, 0.01], rel=0.1
    )


def test_co_membership_of_a_sample(ax):
    G = generators.general_block_model([300, 300], 0.3, 0.05, 100, seed=0)
    image = (
        drawing.draw_co_membership(tight_community_detection(G, seed=0), ax)
        .images[0]
        .get_array()
    )
    assert image.shape == (500, 500)
    assert (image[:150, :150].min(), image[:150, 260:400].max()) == (1, 0)
    assert 0.2 < image[-50:, :150].mean() < 0.8


@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(1), nx.path_graph(5)])
def test_nothing_found(ax, G):
    result = tight_community_detection(G)
    assert drawing.draw_communities(G, result, ax) is ax
    assert (
        drawing.draw_adjacency(G, result, ax)
        is drawing.draw_co_membership(result, ax)
        is ax
    )


def test_wrong_result(ax):
    result = ccme_communities(ring(), seed=0)
    with pytest.raises(ValueError, match="node 32 is not in the result"):
        drawing.draw_adjacency(nx.path_graph(40), result, ax)
    with pytest.raises(ValueError, match="only a result of tight_community_detection"):
        drawing.draw_co_membership(result, ax)


@pytest.mark.parametrize("method", [ccme_communities, tight_community_detection])
@pytest.mark.parametrize("size", [(9, 7), (6, 6), (12, 5)])
def test_the_legend_is_not_cut_off(method, size):
    G = nx.les_miserables_graph()
    figure, ax = plt.subplots(figsize=size, layout="constrained")
    drawing.draw_communities(G, method(G, seed=0), ax)
    figure.canvas.draw()
    plt.close(figure)
    assert ax.get_legend().get_window_extent().x1 <= figure.bbox.x1


@pytest.mark.parametrize(
    ("G", "least"), [(nx.karate_club_graph(), 34), (nx.ring_of_cliques(300, 5), 20)]
)
def test_names_do_not_overlap(ax, G, least):
    drawing.draw_communities(G, tight_community_detection(G, seed=0), ax)
    ax.figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
    assert len(boxes) >= least
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert len(ax.get_legend().get_texts()) < 20


def test_levels(ax):
    levels = community_levels(nx.les_miserables_graph(), seed=0)
    assert drawing.draw_levels(levels, ax) is ax
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert ["default" in label for label in labels] == [
        v.details["default"] for v in levels
    ]
