"""What is no module of a table: depth, covariates, and samples that are amiss."""

import anndata
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sklearn.datasets import load_digits

from nx_tightcomm import drawing
from nx_tightcomm._modules.ranks import ranks_and_scores
from planted_tables import MODULES, NAMED, counts, frame, modules, planted, true_members


def shares(table):
    return table / table.sum(axis=1, keepdims=True)


FORMS = {
    "raw": lambda table: table,
    "shares": shares,
    "scanpy": lambda table: np.log1p(1e4 * shares(table)),
    "log2 CPM": lambda table: np.log2(1 + 1e6 * shares(table)),
    "log10": lambda table: np.log10(1 + 1e4 * shares(table)),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("n_samples", "mean"), [(900, 0.5), (80, 200)], ids=["cells", "bulk"]
)
def test_depth_is_removed_from_counts(form, n_samples, mean):
    result = modules(FORMS[form](counts(n_samples, mean)))
    assert true_members(result) == MODULES
    assert repr(result).endswith("; removed: depth>")
    noise = modules(FORMS[form](counts(n_samples, mean, sizes=(1,))))
    assert noise.communities == []
    assert "counts=False" in noise._repr_html_()


def test_some_genes_of_rounded_logarithms_are_known_for_counts():
    table = FORMS["scanpy"](counts(500, 0.5))[:, :150].round(2)
    assert modules(table).details["counts"]
    assert len(modules(table, counts=False).background) < 30


@pytest.mark.parametrize(
    "table",
    [
        np.clip(np.rint(planted() + 2), 0, 4),
        np.abs(planted()).round(1),
        np.exp(planted()),
        (planted() + 8).round(2),
        planted() > 0,
        stats.rankdata(planted(), axis=1) / 10,
        load_digits().data[:300, 2:].compress(load_digits().data[:300, 2:].any(axis=0), 1),
    ],
    ids=["ratings", "rounded", "skewed", "log2", "votes", "quantile-normalised", "pixels"],
)
def test_other_values_are_no_counts(table):
    assert modules(table, common_factor=False).details["removed"] == []


def test_counts_on_request():
    depth = np.random.default_rng(0).lognormal(0, 1, (120, 1))
    assert true_members(modules(np.exp(planted() / 2 + 5) * depth, counts=True)) == MODULES


def in_batches():
    batch = np.arange(120) % 5
    shifts = 3 * np.random.default_rng(1).normal(size=(5, 120))
    return frame() + shifts[batch], np.array(list("abcde"))[batch]


@pytest.mark.parametrize(
    "call",
    [
        lambda table, batch: modules(table.assign(batch=batch), covariates="batch"),
        lambda table, batch: modules(table, covariates=batch),
        lambda table, batch: modules(table, covariates=list(batch)),
        lambda table, batch: modules(table, covariates=pd.get_dummies(batch)),
        lambda table, batch: modules(table, covariates=pd.Series(batch, table.index)[::-1]),
        lambda table, batch: modules(
            anndata.AnnData(table, obs=pd.DataFrame({"batch": batch}, table.index)),
            covariates=["batch"],
        ),
    ],
    ids=["a column", "an array", "a list", "indicators", "by name", "obs"],
)
def test_batches_are_regressed_out(call):
    result = call(*in_batches())
    assert result.communities == NAMED
    assert "; removed: " in repr(result)


def test_loadings_are_those_of_the_residuals(tmp_path):
    table, batch = in_batches()
    age = np.random.default_rng(2).normal(size=120)
    given = table.assign(batch=batch, age=1e9 + age)
    result = modules(given, covariates=["batch", "age"])
    design = np.column_stack([pd.get_dummies(batch), age]).astype(float)
    residuals = table - design @ np.linalg.lstsq(design, table, rcond=None)[0]
    expected = residuals.corrwith(result.profiles[0])
    np.testing.assert_allclose(result.all_loadings[0], expected, atol=1e-4)
    assert "batch (5 categories), age (as a number)" in result.details["note"]

    picture = drawing.draw_adjacency(given, result).images[0].get_array()
    assert np.abs(picture[60:, :60]).mean() < 0.1
    drawing.write_report(given, result, tmp_path / "report.html")
    assert "batch (5 categories)" in (tmp_path / "report.html").read_text()


def test_batches_with_gaps_and_variables_that_they_explain():
    table, batch = in_batches()
    rng = np.random.default_rng(3)
    table = table.mask(rng.random(table.shape) < rng.uniform(0, 0.4, (120, 1)))
    table = table.assign(**{f"of batch {i}": (batch == "a") * i for i in range(1, 6)})
    assert modules(table, covariates=batch).communities == NAMED


def test_covariates_cost_their_degrees_of_freedom():
    rng = np.random.default_rng(0)
    subject = np.arange(24) // 2
    noise = rng.normal(size=(24, 1000)) + 2 * rng.normal(size=(12, 1000))[subject]
    assert modules(noise, covariates=subject.astype(str)).communities == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": "sex"}, "'sex' names no column"),
        ({"covariates": np.ones(7)}, "7 rows, and the table has 120"),
        ({"covariates": np.r_[np.nan, np.arange(119)]}, "no value for the samples 's0'"),
        ({"covariates": np.arange(120).astype(str)}, "differs for every sample"),
        ({"covariates": np.minimum(range(120), 118).astype(str)}, "leaves too few"),
        ({"covariates": pd.Series([1, 2], ["x", "y"])}, "names no sample"),
        ({"counts": True}, "negative"),
        ({"counts": "yes"}, "counts must be one of"),
        ({"covariates": "g000", "n_samples": 50}, "need the table itself"),
    ],
)
def test_errors(options, message):
    with pytest.raises(ValueError, match=message):
        modules(frame(), **options)


def test_many_gaps_are_no_worse_than_the_mean():
    table = planted(60, (60, 40), 300)
    table[np.random.default_rng(1).random(table.shape) < 0.4] = np.nan
    filled = np.where(np.isnan(table), np.nanmean(table, axis=0), table)
    with_gaps, with_mean = (modules(own).communities for own in (table, filled))
    assert len(with_gaps) == len(with_mean) == 2
    assert sum(map(len, with_gaps)) >= 0.95 * sum(map(len, with_mean))


def test_variables_that_share_their_gaps_are_no_module():
    noise = np.random.default_rng(0).normal(size=(60, 1500))
    noise[12:, :1000] = np.nan
    assert modules(noise).communities == []


@pytest.mark.parametrize("correlation", ["pearson", "spearman"])
@pytest.mark.parametrize("factor", [6, 50])
def test_a_noisy_sample_is_named_and_splits_nothing(factor, correlation):
    rng = np.random.default_rng(0)
    table = rng.normal(size=(20, 290)) / 2
    table[:, :90] += np.repeat(rng.normal(size=(20, 2)), [50, 40], axis=1)
    table[3] += factor * rng.normal(size=290)
    named = pd.DataFrame(table, [f"m{i}" for i in range(20)])
    with pytest.warns(UserWarning, match="left out: 'm3'"):
        result = modules(named, correlation=correlation)
    assert [own & set(range(90)) for own in result.communities] == [
        set(range(50)),
        set(range(50, 90)),
    ]
    assert result.details["outlying_samples"] == ["m3"]


def test_a_sample_that_carries_the_profiles_is_named():
    table = planted(30, (30,), 200)
    table[7, :30] += 40
    with pytest.warns(UserWarning, match="The sample 7 carries most"):
        assert modules(table).details["outlying_samples"] == [7]


def test_a_group_of_samples_that_differs_is_kept():
    table = planted(50, (200,), 20)
    table[:10, :200] += 8
    assert modules(table).details["outlying_samples"] == []


def metacells():
    cells = planted(200, n_background=90)
    means = np.add.reduceat(cells[:, :60], [0, 30, 50], axis=1) / [30, 20, 10]
    distances = np.square(means[:70, None] - means).sum(axis=2)
    return cells[np.argsort(distances)[:, :25]].mean(axis=1)


@pytest.mark.parametrize(
    ("table", "kind", "remedy"),
    [
        (planted().cumsum(axis=0), "serial", "differences or returns"),
        (metacells(), "overlapping", "samples that do not overlap"),
    ],
    ids=["random walks", "metacells"],
)
def test_dependent_samples_are_never_clear(table, kind, remedy):
    with pytest.warns(UserWarning, match=remedy):
        result = modules(table, common_factor=False)
    assert result.details["dependent_samples"] == kind
    assert (
        {own["support"] for own in result.summary()}
        == {result.details["support"]}
        == {"weak"}
    )


def test_a_table_that_is_sorted_by_condition_is_independent():
    table = planted()
    table[:, :30] += 3 * (np.arange(120) // 40)[:, None]
    result = modules(table)
    assert (result.details["dependent_samples"], result.details["support"]) == (
        None,
        "clear",
    )


@given(st.lists(st.sampled_from([0, 1, 2.5, 7, np.nan]), min_size=2, max_size=30))
def test_the_lookup_agrees_with_ranks(values):
    block = np.array([values], dtype=float)
    ranks, scores = ranks_and_scores(block)
    found = block.copy()
    ranks.replace(found)
    n = max(np.sum(~np.isnan(block)), 1)
    expected = (2 * stats.rankdata(block, axis=1, nan_policy="omit") - 1) / n
    np.testing.assert_allclose(found, expected, atol=1e-6)
    beyond = np.array([[*values, 99.0]])
    scores.replace(beyond)
    assert np.nansum(beyond[0, :-1]) == pytest.approx(0, abs=1e-4)
    assert np.nanargmax(beyond) == len(values)


@pytest.mark.parametrize("n_samples", [4, 5, 6])
def test_sparse_counts_of_very_few_samples_get_an_answer(n_samples):
    table = counts(n_samples, 2, sizes=(), n_background=300)
    result = modules(table[:, table.std(axis=0) > 0])
    assert (result.details["counts"], result.communities) == (True, [])
