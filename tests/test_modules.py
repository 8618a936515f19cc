"""Modules of correlated variables in a table."""

import csv
import json
import pickle
import warnings

import anndata
import joblib
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, special, stats

from helpers import groups
from nx_tightcomm import (
    drawing,
    node_roles,
    read_graph,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._compute.data_matrix import DataMatrix
from nx_tightcomm._compute.runtime import Runtime
from nx_tightcomm._modules import Source, constants, membership, neighbours
from nx_tightcomm._modules.evidence import log_normaliser
from nx_tightcomm._modules.profiles import held_out_loadings
from nx_tightcomm.enrichment import enrich
from planted_tables import MODULES, NAMED, NAMES, frame, modules, planted, true_members


def variables_of(table, signed):
    no_covariates = np.empty((len(table), 0))
    matrix = DataMatrix.of(table)
    return Source.of(matrix, no_covariates, False, False, signed, Runtime(1)).variables


@pytest.mark.parametrize(
    "convert", [np.asarray, np.ndarray.tolist, sparse.csr_array, pd.DataFrame, np.float32]
)
def test_tables_without_names(convert):
    result = modules(convert(planted()))
    assert (result.communities, result.background) == (MODULES, set(range(60, 120)))
    assert result.details["support"] == "clear"
    assert isinstance(result.profiles, np.ndarray)


@pytest.mark.parametrize("convert", [pd.DataFrame, anndata.AnnData, pl.from_pandas])
def test_tables_with_names(convert):
    table = frame()
    result = modules(convert(table))
    assert (list(result), result.communities) == (NAMES, NAMED)
    assert table.equals(frame())


def test_profiles_and_loadings_are_those_of_wgcna():
    table = frame()
    result = modules(table)
    assert result.profiles.index.equals(table.index)
    for record, members in zip(result.summary(), NAMED, strict=True):
        left, lengths, _ = np.linalg.svd(stats.zscore(table[sorted(members)].to_numpy()))
        profile = result.profiles[record["community"]]
        assert abs(np.corrcoef(profile, left[:, 0])[0, 1]) == pytest.approx(1, abs=1e-6)
        share = lengths[0] ** 2 / np.sum(lengths**2)
        assert record["variance_explained"] == pytest.approx(share, abs=1e-5)
        assert record["leaders"][0] == max(members, key=result.loadings.get)
    for name, own in result.items():
        profile = result.profiles[result.nearest.get(name, own["community"])]
        assert result.loadings[name] == pytest.approx(table[name].corr(profile), abs=1e-5)


def test_a_result_is_an_ordinary_one(tmp_path):
    table = frame()
    result = pickle.loads(pickle.dumps(modules(table)))
    assert enrich(result, {"second": NAMED[1], "any": NAMES[::7]})[0]["community"] == 1
    assert min(result.stability[name] for name in NAMED[0]) > 0.9
    assert result.to_pandas(full=True)["loading"].to_dict() == result.loadings
    assert node_roles(table, result)["g000"]["share"] > 0.9
    drawing.write_report(table, result, tmp_path / "report.html")
    assert "120 samples and 120 variables" in (tmp_path / "report.html").read_text()
    picture = drawing.draw_adjacency(table, result).images[0].get_array()
    assert picture[:30, :30].mean() > 0.5 > 5 * abs(picture[60:, :60].mean())
    assert tight_community_detection(nx.karate_club_graph(), seed=0).loadings is None


def test_a_correlation_matrix():
    result = modules(frame().corr(), n_samples=120)
    assert (result.communities, result.profiles) == (NAMED, None)
    assert result.loadings == pytest.approx(modules(frame()).loadings, abs=1e-4)
    assert modules(frame().corr().iloc[::-1], n_samples=120).communities == NAMED


def test_missing_values():
    table = frame().mask(np.random.default_rng(1).random((120, 120)) < 0.15)
    result = modules(table)
    assert result.communities == NAMED
    expected = table["g000"].corr(result.profiles[0])
    assert result.loadings["g000"] == pytest.approx(expected, abs=1e-5)
    with pytest.warns(UserWarning, match="not positive semidefinite"):
        assert modules(table.corr(), n_samples=90).communities == NAMED


def test_constant_variables_and_text():
    table = frame().assign(
        flat=0.1, empty=np.nan, group="a", batch=pd.Categorical([1, 2] * 60)
    )
    with pytest.warns(UserWarning) as warned:
        result = modules(table)
    text, constant = (str(own.message) for own in warned)
    assert "'group', 'batch'" in text
    assert "'flat', 'empty'" in constant
    assert (result.communities, result.details["constant"]) == (NAMED, ["flat", "empty"])
    assert (result["flat"]["background"], "group" in result) == (True, False)
    with pytest.warns(UserWarning, match="'flat'"):
        assert modules(frame().assign(flat=1).corr(), n_samples=120).communities == NAMED


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (planted(3), {}, "3 samples"),
        (planted()[0], {}, "a row for each sample"),
        (np.where(planted() > 4, np.inf, planted()), {}, "infinite"),
        (np.corrcoef(planted().T), {}, "n_samples"),
        (planted(50), {"n_samples": 50}, "not square"),
        (np.cov(planted().T), {"n_samples": 50}, "covariances"),
        (np.tril(np.corrcoef(planted().T)), {"n_samples": 50}, "not symmetric"),
        (np.corrcoef(planted().T), {"n_samples": 3}, "n_samples must be"),
        (np.ones((9, 9)), {}, "two variables that vary"),
        (planted().astype(str), {}, "real numbers"),
        (planted(), {"correlation": "kendall"}, "'pearson', 'spearman'"),
    ],
)
def test_errors(table, options, message):
    with pytest.raises(ValueError, match=message):
        modules(table, **options)


def test_reversed_variables():
    table = planted()
    table[:, :12] *= -1
    apart = modules(table)
    assert groups(true_members(apart)) == groups([range(12), range(12, 30), *MODULES[1:]])
    assert apart.details["mirrored"] == [[1, 2]]
    assert "signed=False" in apart.details["note"]
    together = modules(table, signed=False)
    assert true_members(together) == MODULES
    assert together.loadings[0] < -0.6 < 0.6 < together.loadings[29]


@pytest.mark.parametrize("n_samples", [120, 2000])
def test_a_common_factor_is_removed(n_samples):
    table = planted(n_samples, n_background=200)
    assert not modules(table).details["common_factor"]
    table += np.random.default_rng(1).normal(size=(n_samples, 1))
    with pytest.warns(UserWarning, match="common_factor=False"):
        result = modules(table)
    assert (result.communities, result.details["common_factor"]) == (MODULES, True)
    assert repr(result).endswith("; removed: a common factor>")
    assert modules(table, common_factor=True).communities == MODULES
    kept = modules(table, common_factor=False)
    assert (kept.details["removed"], len(kept.background) < 60) == ([], True)


@pytest.mark.parametrize("sizes", [(200,), (150, 100), (5, 4, 3)])
@pytest.mark.parametrize("signed", [True, False])
def test_modules_without_a_background_stay_whole(sizes, signed):
    result = modules(planted(60, sizes, 0), signed=signed)
    assert tuple(map(len, result.communities)) == sizes


def test_a_small_module_among_many_variables():
    assert groups(modules(planted(200, (300, 4), 1200))) == groups(
        [range(300), range(300, 304)]
    )


def test_modules_that_are_too_small_for_the_search():
    table = planted(100, (300,), 1200, seed=1)
    factors = np.random.default_rng(100).normal(size=(100, 4))
    table[:, 300:316] += np.repeat(0.85 * factors, 4, axis=1)
    found = modules(table).communities[1:]
    assert sum(len(own & set(range(300, 316))) >= 3 for own in found) == 4


def test_the_second_pass_tells_small_related_modules_apart():
    """Among all variables, each has so many links that the related ones are one block."""
    rng = np.random.default_rng(0)
    table = rng.normal(size=(200, 620))
    shared = np.repeat(rng.normal(size=(200, 2)), 2, axis=1)
    factors = 0.8 * rng.normal(size=(200, 4)) + shared
    table[:, :20] += np.repeat(factors, 5, axis=1)
    assert groups(modules(table)) == groups(range(i, i + 5) for i in range(0, 20, 5))


def test_real_genes_are_not_lumped(data):
    table = pd.read_csv(data / "expression/bladder/table.tsv.gz", sep="\t", index_col=0)
    with warnings.catch_warnings(action="ignore"):
        assert max(map(len, modules(table).communities)) < table.shape[1] / 4


def test_spearman_ignores_a_monotone_transform():
    expected = modules(planted(), correlation="spearman")
    assert (
        modules(np.exp(3 * planted()), correlation="spearman").loadings == expected.loadings
    )
    assert expected.communities == MODULES


def test_sparse_counts():
    counts = np.random.default_rng(0).poisson(np.exp(planted(600) - 3))
    assert np.mean(counts == 0) > 0.85
    result = modules(sparse.csr_array(counts), correlation="spearman")
    assert all(own & other for own, other in zip(result.communities, MODULES, strict=True))
    assert len(result.background - set(range(60))) >= 55


@pytest.mark.filterwarnings("ignore:variables that are constant")
@pytest.mark.filterwarnings("ignore:Samples that are several times as noisy")
@pytest.mark.parametrize("signed", [True, False])
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng: rng.normal(size=(6, 1000)),
        lambda rng: rng.standard_cauchy((30, 500)),
        lambda rng: rng.poisson(0.1, (20, 600)),
        lambda rng: rng.normal(size=(30, 1500)) * np.append(20, np.ones(29))[:, None],
    ],
    ids=["few samples", "heavy tails", "sparse counts", "an outlying sample"],
)
def test_noise_has_no_module(draw, signed):
    result = modules(draw(np.random.default_rng(0)), signed=signed)
    assert (result.communities, result.details["support"]) == ([], "none")
    assert "chance" in result.details["reason"]


def test_members_are_chosen_at_the_false_discovery_rate():
    local_rate = np.array([0.4, 0.0, 0.15, 0.01, 0.6, 0.02])
    assert np.flatnonzero(membership._discoveries(local_rate, 0.05)).tolist() == [
        1,
        2,
        3,
        5,
    ]
    table = planted(25, (100,), 400)
    strict, lenient = (modules(table, alpha=alpha).communities[0] for alpha in (0.001, 0.2))
    assert strict < lenient


def test_the_test_of_a_module_is_at_the_level():
    table = planted(16, (4,), 20, seed=9)
    [record] = modules(table, alpha=0.5).summary()
    level = np.exp(-record["evidence"])
    assert len(modules(table, alpha=1.5 * level).communities) == 1
    assert modules(table, alpha=level / 1.5).communities == []


def test_modules_along_a_continuum_are_unstable():
    rng = np.random.default_rng(0)
    angle = rng.uniform(0, 2 * np.pi, 300)
    table = rng.normal(size=(300, 2)) @ [np.cos(angle), np.sin(angle)]
    result = modules(table + rng.normal(size=(300, 300)))
    assert result.details["support"] == "weak"
    assert result.details["stability"] < 0.9 < modules(planted()).details["stability"]


def test_the_members_are_searched_again_without_the_background(monkeypatch):
    table = planted(40, (30, 20, 10), 600)
    searched = []
    graph = neighbours.Neighbours.graph

    def logged(self, among, n_free):
        searched.append(set(among.tolist()))
        return graph(self, among, n_free)

    monkeypatch.setattr(neighbours.Neighbours, "graph", logged)
    modules(table)
    assert len(searched[0]) == 660
    assert set(range(60)) <= searched[1] and len(searched[1]) < 70


def test_no_member_is_far_below_its_module():
    rng = np.random.default_rng(0)
    strength = np.append(np.full(30, 2), np.full(10, 0.2))
    table = rng.normal(size=(1000, 1)) * strength + rng.normal(size=(1000, 40))
    result = modules(table)
    assert result.communities == [set(range(30))]
    assert min(result.loadings[weak] for weak in range(30, 40)) > 4 / np.sqrt(1000)


def test_a_large_module_is_cut_into_candidates_and_joined_again(monkeypatch):
    monkeypatch.setattr(constants, "LARGEST_CANDIDATE", 12)
    assert modules(planted()).communities == MODULES


def test_unrelated_twins_are_no_module():
    rng = np.random.default_rng(0)
    twins = np.repeat(rng.normal(size=(120, 100)), 2, axis=1)
    twins += rng.normal(0, 0.2, twins.shape)
    assert modules(twins).communities == []
    assert true_members(modules(np.hstack([planted(seed=1), twins]))) == MODULES


def test_repeated_patterns_of_votes_are_no_modules():
    rng = np.random.default_rng(0)
    line = np.arange(16) % 2 == 0
    lines = np.column_stack([line, line ^ (np.arange(16) < 12)])
    votes = np.repeat(lines, 200, axis=1) ^ (rng.random((16, 400)) < 0.1)
    blocs = modules(votes).communities
    assert sorted({voter // 200 for voter in bloc} for bloc in blocs) in (
        [{0}, {1}],
        [{1}, {0}],
    )


def test_max_size():
    result = modules(planted(), max_size=12)
    assert all(3 <= len(members) <= 12 for members in result.communities)
    assert all(any(own <= module for module in MODULES) for own in result.communities)
    assert MODULES[2] in result.communities and len(result.background) == 60


def test_all_loadings():
    table = frame().mask(np.random.default_rng(1).random((120, 120)) < 0.1)
    result = modules(table)
    expected = pd.DataFrame({k: table.corrwith(own) for k, own in result.profiles.items()})
    pd.testing.assert_frame_equal(result.all_loadings, expected, atol=1e-4)
    assert modules(planted()).all_loadings.shape == (120, 3)


def test_the_graph_for_cytoscape(tmp_path):
    table = frame()
    nx.write_graphml(modules(table).to_networkx(), tmp_path / "modules.graphml")
    G = nx.read_graphml(tmp_path / "modules.graphml")
    assert (G.nodes["g055"]["community"], G.nodes["g055"]["loading"] > 0.6) == (2, True)
    one, other, weight = next(iter(G.edges(data="weight")))
    assert weight == pytest.approx(table[one].corr(table[other]), abs=1e-5)
    with pytest.raises(ValueError, match="set_node_attributes"):
        tight_community_detection(G, seed=0).to_networkx()


def test_repeated_names_are_numbered():
    with pytest.warns(UserWarning, match="'g000'; the later ones are numbered"):
        result = modules(frame().rename(columns={"g001": "g000"}))
    assert {"g000", "g000 (2)"} <= result.communities[0]


def test_min_size():
    result = modules(planted(), min_size=15)
    assert (result.communities, result.profiles.shape) == (MODULES[:2], (120, 2))
    assert "min_size is 40" in modules(planted(), min_size=40).details["reason"]


def test_blocks_workers_and_the_order_of_columns_change_nothing(monkeypatch):
    expected = modules(frame(), n_jobs=1)
    monkeypatch.setattr(neighbours, "_PAIRS_PER_BLOCK", 2000)
    with joblib.parallel_config("threading"):
        found = modules(frame().iloc[:, ::-1], n_jobs=2, progress=True)
    assert found.communities == expected.communities
    assert found.loadings == pytest.approx(expected.loadings)


@given(st.integers(3, 40), st.booleans(), st.integers(0, 99))
def test_neighbours_agree_with_the_whole_matrix(n, signed, seed):
    table = np.random.default_rng(seed).normal(size=(n, 15))
    found = neighbours.Neighbours.of(variables_of(table.T, signed), Runtime(1))
    whole = np.corrcoef(table) if signed else np.abs(np.corrcoef(table))
    np.fill_diagonal(whole, -2)
    expected = -np.sort(-whole)[:, : found.rows.shape[1]]
    np.testing.assert_allclose(found.closeness, expected, atol=1e-5)
    np.testing.assert_allclose(
        np.take_along_axis(whole, found.rows, 1), expected, atol=1e-5
    )


def test_a_member_is_held_out_of_its_profile():
    vectors = variables_of(planted(40, (5,), 3), True).values
    labels = np.array([0] * 5 + [-1] * 3, dtype=np.int32)
    weights = np.linalg.svd(vectors[:5])[0][:, 0]
    terms = np.abs(weights)[:, None] * vectors[:5]
    others = terms.sum(axis=0) - terms
    expected = np.sum(vectors[:5] * others, axis=1) / np.linalg.norm(others, axis=1)
    found = held_out_loadings(vectors, labels, signed=True)[:5, 0]
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("n_free", [5, 30, 200])
def test_the_normaliser_agrees_with_the_exact_one(n_free):
    kappa = n_free * np.array([0.1, 0.5, 1, 2])
    exact = np.log(special.hyp0f1(n_free / 2, kappa**2 / 4))
    np.testing.assert_allclose(log_normaliser(kappa, n_free), exact, atol=0.08)


SAVED = {
    "table.csv": lambda table, path: table.to_csv(path),
    "bare.tsv": lambda table, path: table.to_csv(path, sep="\t", index=False),
    "german.csv": lambda table, path: table.to_csv(path, sep=";", decimal=","),
    "r.txt": lambda table, path: table.to_csv(path, sep=" ", index_label=False),
    "numbered.csv": lambda table, path: table.reset_index(drop=True).to_csv(path),
    "table.xlsx": lambda table, path: table.to_excel(path),
    "table.parquet": lambda table, path: table.to_parquet(path),
    "table.h5ad": lambda table, path: anndata.AnnData(table).write_h5ad(path),
}


@pytest.mark.parametrize("name", SAVED)
def test_the_command_reads_each_format(name, tmp_path, capsys):
    SAVED[name](frame().iloc[:100], tmp_path / name)
    out = tmp_path / "out.json"
    assert main([str(tmp_path / name), "--correlate", "columns", "-o", str(out)]) == 0
    assert "100 samples (rows) of 120 variables (columns)" in capsys.readouterr().out
    assert groups(json.loads(out.read_text())["communities"]) == groups(NAMED)


def test_the_command_on_rows(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    genes = frame().iloc[:100].T
    genes.insert(0, "description", "a gene")
    genes.loc["Total"] = genes.sum(numeric_only=True)
    genes.to_csv("genes.csv")
    files = ["-o", "out.csv", "--plot", "out.png", "--report", "out.html"]
    assert main(["genes.csv", "--correlate", "rows", "--spearman", *files]) == 0
    printed = capsys.readouterr()
    assert "100 samples (columns) of 120 variables (rows)" in printed.out
    assert "'description'" in printed.err
    assert "'Total'" in printed.err
    with (tmp_path / "out.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert (list(rows[0])[-1], float(rows[0]["loading"]) > 0.6) == ("loading", True)
    assert (tmp_path / "out.png").stat().st_size > 10_000


def test_the_command_on_correlations(tmp_path, capsys):
    path = tmp_path / "r.csv"
    frame().corr().to_csv(path)
    assert main([str(path)]) == main([str(path), "--correlate", "columns"]) == 1
    assert capsys.readouterr().err.count("--samples N") == 2
    assert main([str(path), "--samples", "120", "-o", str(tmp_path / "out.graphml")]) == 0
    assert nx.read_graphml(tmp_path / "out.graphml").nodes["g055"]["community"] == 2


COUNTS = pd.DataFrame(np.random.default_rng(0).poisson(5, (30, 120)), columns=NAMES)


@pytest.mark.parametrize(
    "table",
    [
        COUNTS,
        COUNTS.iloc[:, :7],
        COUNTS * 37 % 1000,
        frame().reset_index(drop=True).iloc[:30],
        COUNTS.assign(sample=[f"s{i}" for i in range(30)], group="a").iloc[:, ::-1],
    ],
    ids=["counts", "few columns", "large counts", "measurements", "named samples"],
)
def test_a_table_of_data_is_no_list_of_edges(table, tmp_path):
    table.to_csv(tmp_path / "table.csv", index=False)
    with pytest.raises(ValueError, match=r"correlation_modules") as error:
        tight_community_detection(table)
    assert "bipartite" in str(error.value)
    with pytest.raises(ValueError, match="--correlate columns"):
        read_graph(tmp_path / "table.csv")


def test_following_the_advice_links_rows_to_columns():
    G = read_graph(COUNTS, format="matrix", bipartite=True)
    assert (len(G), G.size()) == (150, np.count_nonzero(COUNTS))


def test_a_full_table_with_named_rows_gets_a_pointer():
    with pytest.warns(UserWarning, match="correlation_modules"):
        assert len(read_graph(COUNTS.set_axis([f"s{i}" for i in range(30)]))) == 150


def test_correlations_given_as_a_graph_get_a_pointer():
    for matrix in (np.corrcoef(planted().T), frame().corr()):
        with pytest.raises(ValueError, match="correlation_modules"):
            tight_community_detection(matrix)
        with pytest.warns(UserWarning, match="correlation_modules"):
            tight_community_detection(abs(matrix), seed=0)
