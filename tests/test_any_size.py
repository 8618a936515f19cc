"""Tables and lists of edges that are sparse, on disk, or held by Dask."""

import tracemalloc

import anndata
import dask.array as da
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from helpers import weighted
from nx_tightcomm import read_graph, read_layers, tight_community_detection, tl
from nx_tightcomm._compute import data_matrix
from planted_tables import MODULES, counts, frame, modules, true_members

CELLS = counts(3000, 0.3)


def read_lazy(path):
    if not hasattr(anndata.experimental, "read_lazy"):
        pytest.skip("needs anndata 0.12")
    return anndata.experimental.read_lazy(path)


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(data_matrix, "_CELLS_PER_BLOCK", 1)


def on_disk(path, write, read):
    write(anndata.AnnData(sparse.csr_matrix(CELLS)), path)
    return read(path)


STORED = {
    "sparse": lambda _: sparse.csc_array(CELLS),
    "chunks": lambda _: da.from_array(CELLS, chunks=(700, 50)),
    "sparse chunks": lambda _: da.from_array(CELLS, chunks=(333, -1)).map_blocks(
        sparse.csr_matrix
    ),
    "a Dask frame": lambda _: dd.from_pandas(pd.DataFrame(CELLS), npartitions=4),
    "lazy h5ad": lambda own: on_disk(own / "x.h5ad", anndata.AnnData.write_h5ad, read_lazy),
    "lazy Zarr": lambda own: on_disk(own / "x.zarr", anndata.AnnData.write_zarr, read_lazy),
    "backed": lambda own: on_disk(
        own / "x.h5ad",
        anndata.AnnData.write_h5ad,
        lambda path: anndata.read_h5ad(path, "r"),
    ),
}


@pytest.mark.filterwarnings("ignore:::anndata", "ignore:::zarr", "ignore:.*zarr v2")
@pytest.mark.parametrize("name", STORED)
def test_storage_changes_nothing(name, tmp_path):
    expected = modules(CELLS, n_jobs=1)
    assert true_members(expected) == MODULES
    found = modules(STORED[name](tmp_path))
    assert [set(map(int, own)) for own in found.communities] == expected.communities
    np.testing.assert_allclose(found.profiles, expected.profiles, atol=1e-4)


def test_the_profiles_of_blocks_are_principal_components():
    table = np.random.default_rng(0).normal(size=(2500, 12))
    table[:, :8] += np.random.default_rng(1).normal(size=(2500, 1))
    table[2000:] += 0.2  # the last block differs
    result = modules(table)
    members = table[:, sorted(result.communities[0])]
    standard = (members - members.mean(axis=0)) / members.std(axis=0)
    component = np.linalg.svd(standard, full_matrices=False)[0][:, 0] * np.sqrt(2500)
    np.testing.assert_allclose(np.abs(result.profiles[:, 0]), np.abs(component), atol=1e-3)


def test_a_sparse_table_is_never_dense():
    table = sparse.csr_array(counts(40_000, 0.1, n_background=240))
    modules(table[:2000], n_jobs=1)  # for what it imports
    tracemalloc.start()
    result = modules(table, n_jobs=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert true_members(result) == MODULES
    assert peak < 4 * np.prod(table.shape)


@pytest.mark.filterwarnings("ignore:::anndata")
def test_modules_are_written_to_a_lazy_anndata(tmp_path):
    cells = anndata.AnnData(frame())
    cells.obs["batch"] = pd.Categorical(["a", "b"] * 60)
    cells.write_h5ad(tmp_path / "x.h5ad")
    lazy = read_lazy(tmp_path / "x.h5ad")
    tl.modules(lazy, covariates="batch")
    assert (lazy.var["module"] == "1").sum() == 20


def edges(**columns):
    """Each edge stands one to eight times, in either direction."""
    rows = [(u, v) for u, v, times in weighted().edges(data="weight") for _ in range(times)]
    table = pd.DataFrame(rows, columns=["source", "target"]).sample(frac=1, random_state=0)
    return table.reset_index(drop=True).assign(**columns)


def as_weights(G):
    return {frozenset(map(str, ends)): w for *ends, w in G.edges(data="weight", default=1)}


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (edges(), {}),
        (pd.concat([edges(), edges().set_axis(["target", "source"], axis=1)[::2]]), {}),
        (edges(weight=lambda own: np.where(own.index % 3, 0.5, np.nan)), {}),
        (edges(weight=lambda own: np.where(own.index % 3, 2, -1)), {"negative": "drop"}),
        (edges(sign=lambda own: np.where(own.index % 3, "+", "-")), {"negative": "repel"}),
    ],
    ids=["repeats", "both ways", "gaps", "negative weights", "signs"],
)
def test_a_dask_frame_is_read_as_pandas_is(table, options):
    found = read_graph(dd.from_pandas(table, npartitions=3), **options)
    assert as_weights(found) == as_weights(read_graph(table, **options))
    assert found.graph["records"] < len(table)


def test_a_folder_of_parquet_files_and_layers(tmp_path):
    held = dd.from_pandas(edges(), npartitions=3)
    held.to_parquet(tmp_path / "edges")
    assert as_weights(read_graph(tmp_path / "edges")) == as_weights(weighted())
    expected = tight_community_detection(weighted(), seed=0).communities
    assert tight_community_detection(held, seed=0).communities == expected
    layered = edges(layer=lambda own: np.where(own.index % 2, "a", "b"))
    for name, G in read_layers(dd.from_pandas(layered, npartitions=3)).items():
        assert nx.utils.edges_equal(G.edges, read_layers(layered)[name].edges)
