"""The package in the habits of scikit-learn, scanpy, igraph and GraphRAG."""

import random
from itertools import pairwise

import anndata
import networkx as nx
import numpy as np
import pytest
from sklearn.datasets import make_blobs
from sklearn.metrics import adjusted_rand_score
from sklearn.neighbors import kneighbors_graph
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from helpers import CLIQUES, groups, python, ring, weighted
from nx_tightcomm import community_levels, tl
from nx_tightcomm.cluster import TightCommunities


class TestScikitLearn:
    @pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
    def test_its_own_checks(self):
        check_estimator(TightCommunities())

    def test_points_in_a_pipeline_and_their_graph(self):
        X, truth = make_blobs(300, n_features=5, random_state=0)
        pipeline = make_pipeline(StandardScaler(), TightCommunities(random_state=0))
        labels = pipeline.fit_predict(X * [1, 1000, 1, 1, 1])
        assert adjusted_rand_score(truth, labels) == 1
        graph = kneighbors_graph(X, 15).tolil()
        graph[0] = graph[:, 0] = 0
        model = TightCommunities(affinity="precomputed", random_state=0).fit(graph)
        assert (model.labels_[0], model.probabilities_[0]) == (-1, 0)
        assert model.probabilities_[1:].min() > 0.9

    def test_one_cloud_has_no_cluster(self):
        X = np.random.default_rng(0).normal(size=(300, 5))
        assert set(TightCommunities(random_state=0).fit_predict(X)) == {-1}


class TestScanpy:
    @pytest.mark.filterwarnings("ignore")
    def test_the_usual_course(self, tmp_path):
        sc = pytest.importorskip("scanpy")
        adata = sc.datasets.pbmc68k_reduced()
        sc.pp.neighbors(adata, method="gauss")  # the default compiles for half a minute
        tl.communities(adata, background="none")
        sc.tl.paga(adata, groups="community")
        sc.tl.rank_genes_groups(adata, "community")
        is_nk = adata.obs.bulk_labels == "CD56+ NK"
        lymphocytes = adata.obs.community[is_nk].mode()[0]
        tl.communities(adata, restrict_to=("community", [lymphocytes]), null_model="random")
        is_inside = adata.obs.community_R == adata.obs.community_R[is_nk].mode()[0]
        assert is_nk[is_inside].mean() > 0.6
        assert sc.pl.umap(adata, color=["community", "community_R"], show=False)
        adata.write_h5ad(tmp_path / "cells.h5ad")
        stored = anndata.read_h5ad(tmp_path / "cells.h5ad")
        assert stored.obs.community.equals(adata.obs.community)
        assert stored.uns["community"]["support"] == adata.uns["community"]["support"] != ""

    @pytest.fixture
    def cells(self):
        G = ring()
        G.add_edges_from((32, node) for node in range(0, 32, 4))
        obsp = {"near": nx.to_scipy_sparse_array(G)}
        return anndata.AnnData(np.zeros((33, 1)), obsp=obsp)

    def test_the_background_a_copy_and_a_restriction(self, cells):
        copied = tl.communities(cells, obsp="near", copy=True)
        assert ("community" in cells.obs, copied.obs.community.isna().sum()) == (False, 1)
        tl.communities(cells, obsp="near", complete=True, k=2, key_added="half")
        assert cells.obs.half.notna().all()
        assert cells.uns["half"]["params"]["k"] == 2
        tl.communities(cells, obsp="near", restrict_to=("half", ["1"]))
        assert list(cells.obs.community.cat.categories) == ["0", "1,0", "1,1"]
        with pytest.raises(ValueError, match="has the categories"):
            tl.communities(cells, obsp="near", restrict_to=("half", ["7"]))

    def test_a_restriction_overwrites_no_column(self, cells):
        tl.communities(cells, obsp="near", k=2, key_added="half")
        tl.communities(cells, obsp="near")
        earlier = cells.obs.community.copy()
        tl.communities(cells, obsp="near", restrict_to=("half", ["1"]))
        assert cells.obs.community.equals(earlier)
        assert "1,1" in cells.obs.community_R.cat.categories

    def test_no_cell_is_missing_on_request(self, cells):
        cells.obsp["near"] = nx.to_scipy_sparse_array(
            nx.union(ring(), nx.empty_graph([32]))
        )
        tl.communities(cells, obsp="near", complete=True)
        assert cells.obs.community.iloc[32] == "background"
        tl.communities(cells, obsp="near", background="none")
        assert list(cells.obs.community.cat.categories) == [*"0123", "none"]
        with pytest.raises(ValueError, match="also the name of a community"):
            tl.communities(cells, obsp="near", background=0)

    def test_scanpys_names_for_the_seed_and_the_graph(self, cells):
        cells.uns["mine"] = {"connectivities_key": "near"}
        tl.communities(cells, neighbors_key="mine", random_state=7)
        params = cells.uns["community"]["params"]
        assert (params["seed"], params["weight"]) == (7, "near")


def hubs_and_leaves():
    G = nx.disjoint_union(nx.powerlaw_cluster_graph(300, 1, 0, seed=0), ring())
    G.add_edges_from([(0, 300), ("a", "b")])
    G.add_node("alone")
    return G


class TestGraphRag:
    @pytest.mark.parametrize("complete", [False, True])
    @pytest.mark.parametrize(
        "G", [hubs_and_leaves(), nx.les_miserables_graph(), ring()], ids=len
    )
    def test_levels_nest_within_the_cap(self, G, complete):
        levels = community_levels(G, max_size=5, complete=complete, seed=0)
        assert max(map(len, levels[0].communities)) <= 5
        for level, above in pairwise(levels):
            for record, members in zip(level.summary(), level.communities, strict=True):
                assert members <= above.communities[record["parent"]]
        if complete:
            assert all(level.background == set(nx.isolates(G)) for level in levels)

    def test_pieces_for_the_cap_have_no_support(self):
        G = nx.disjoint_union(ring(), nx.complete_graph(5))
        finest, default, *_ = community_levels(G, max_size=5, complete=True, seed=0)
        assert groups(default) == groups([*CLIQUES, range(32, 37)])
        support = {record["community"]: record["support"] for record in finest.summary()}
        assert [support[finest[node]["community"]] for node in (0, 32)] == ["none", "clear"]

    @pytest.mark.parametrize(
        "G",
        [nx.gnm_random_graph(60, 200, seed=0), nx.star_graph(30), nx.path_graph(2)],
        ids=len,
    )
    def test_even_noise_is_placed_on_request(self, G):
        levels = community_levels(G, max_size=10, complete=True, seed=0)
        assert {(len(own.background), own.details["support"]) for own in levels} == {
            (0, "none")
        }
        assert max(map(len, levels[0].communities)) <= 10


class TestIgraph:
    @pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph])
    @pytest.mark.parametrize("options", [{}, {"weight": None}, {"resolution": 0.4}])
    def test_modularity(self, kind, options):
        G = kind(weighted())
        G.add_edges_from([(0, 0), (1, 2), (1, 2)])
        parts = [set(range(25)), set(range(25, 60))]
        expected = nx.community.modularity(G, parts, **options)
        assert nx.community.modularity(
            G, iter(parts), backend="igraph", **options
        ) == pytest.approx(expected)

    @pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
    def test_clusters(self, name):
        find = getattr(nx.community, name, None) or pytest.skip("networkx is too old")
        options = {"metric": "modularity"} if "metric :" in find.__doc__ else {}
        G = ring()
        state = random.getstate()
        assert groups(find(G, seed=0, backend="igraph", **options)) == groups(CLIQUES)
        G[0][1]["weight"] = G[1][8]["weight"] = 1000
        assert groups(find(G, seed=0, backend="igraph", **options)) != groups(CLIQUES)
        assert random.getstate() == state
        noise = nx.gnm_random_graph(90, 300, seed=0)
        first, again, other = (
            find(noise, seed=s, backend="igraph", **options) for s in (1, 1, 2)
        )
        assert first == again != other

    @pytest.mark.parametrize("name", ["louvain_communities", "leiden_communities"])
    def test_self_loops_count_towards_the_degree(self, name):
        find = getattr(nx.community, name, None) or pytest.skip("networkx is too old")
        options = {"metric": "modularity"} if "metric :" in find.__doc__ else {}
        G = ring()
        G.add_weighted_edges_from([(2, 2, 1000), (3, 3, 1000)])
        found = find(G, seed=0, backend="igraph", **options)
        assert not any({2, 3} <= members for members in found)

    def test_what_igraph_cannot_do_is_declined(self):
        louvain = nx.community.louvain_communities
        for G, options in ((nx.DiGraph(ring()), {}), (ring(), {"max_level": 1})):
            with pytest.raises(NotImplementedError):
                louvain(G, backend="igraph", **options)
            with nx.config(backend_priority=["igraph"]):
                found = louvain(G, seed=0, **options)
            assert found == louvain(G, seed=0, **options)

    def test_no_other_call_changes(self):
        code = """
import contextlib, sys, networkx as nx
G = nx.karate_club_graph()
nx.community.modularity(G, nx.community.louvain_communities(G))
with contextlib.suppress(AttributeError, NotImplementedError):
    nx.community.leiden_communities(G)
print("igraph" in sys.modules)
"""
        assert python(code) == "False"
