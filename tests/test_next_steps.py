"""After the modules: traits, a second cohort, and AnnData."""

import csv
import json
from pathlib import Path

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse, stats

from nx_tightcomm import assess_modules, drawing, tl
from nx_tightcomm._cli import main
from nx_tightcomm.enrichment import associate, enrich
from planted_tables import NAMED, NAMES, frame, modules, planted


def traits():
    table = frame()
    rng = np.random.default_rng(1)
    weight = table[NAMES[:30]].mean(axis=1) + rng.normal(size=120)
    return pd.DataFrame(
        {
            "weight": weight.mask(rng.random(120) < 0.2),
            "sex": np.where(table["g030"] > 0, "female", "male"),
            "stage": pd.qcut(table["g050"], 3, labels=[1, 2, 3]),
            "noise": rng.normal(size=120),
        }
    )


class TestTraits:
    def test_the_tests_are_scipys(self):
        result, known = modules(frame()), traits()
        records = associate(result, known.iloc[::-1])
        of = {(own["community"], own["trait"]): own for own in records}
        weighed = known.weight.notna()
        is_male = known.sex == "male"
        expected = {
            (0, "weight"): stats.pearsonr(
                result.profiles[0][weighed], known.weight[weighed]
            ),
            (1, "sex"): stats.pearsonr(result.profiles[1], is_male * 1.0),
        }
        for pair, (effect, p_value) in expected.items():
            assert (of[pair]["effect"], of[pair]["p_value"]) == pytest.approx(
                (effect, p_value), rel=1e-6, abs=0
            )
        by_stage = [result.profiles[2][known.stage == stage] for stage in (1, 2, 3)]
        assert of[2, "stage"]["p_value"] == pytest.approx(
            stats.f_oneway(*by_stage)[1], rel=1e-6, abs=0
        )
        assert (of[1, "sex"]["highest"], of[2, "stage"]["highest"]) == ("female", "3")
        p_values = [own["p_value"] for own in records]
        assert p_values == sorted(p_values)
        q_values = [own["q_value"] for own in records]
        assert q_values == pytest.approx(
            stats.false_discovery_control(p_values), rel=1e-9, abs=0
        )

    def test_samples_without_a_row_and_traits_that_tell_nothing(self):
        known = traits().iloc[:50].assign(name=lambda own: own.index, one=1)
        with pytest.warns(UserWarning, match="'name', 'one'"):
            records = associate(modules(frame()), known)
        assert {own["n_samples"] for own in records if own["trait"] == "noise"} == {50}

    def test_a_result_without_profiles_or_modules(self):
        with pytest.raises(ValueError, match="no profiles"):
            associate(modules(frame().corr(), n_samples=120), traits())
        assert associate(modules(frame().iloc[:, 60:]), traits()) == []

    def test_the_heat_map(self):
        ax = drawing.draw_traits(modules(frame()), traits())
        effects = ax.images[0].get_array()
        assert np.abs(effects).argmax(axis=1).tolist() == [0, 1, 2]
        starred = {text.get_position() for text in ax.texts if "***" in text.get_text()}
        assert starred == {(0, 0), (1, 1), (2, 2)}

    def test_enrich_names_the_shared_genes(self):
        best = enrich(modules(frame()), {"term": ["g055", "g051", "g052", "g100"]})[0]
        assert best["shared"] == ["g051", "g052", "g055"]


def second_cohort():
    """The second module has dissolved."""
    table = pd.DataFrame(planted(60, seed=5), columns=NAMES)
    table.iloc[:, 30:50] = np.random.default_rng(6).normal(size=(60, 20))
    return table


class TestAssess:
    def test_the_dissolved_module_alone_has_no_support(self):
        table = second_cohort().iloc[:, ::-1]
        result = assess_modules(table, modules(frame()), seed=0)
        assert result.communities == NAMED
        assert [own["support"] for own in result.summary()] == ["clear", "none", "clear"]
        assert [own["q_value"] < 0.01 for own in result.summary()] == [True, False, True]
        expected = table["g000"].corr(pd.Series(result.profiles[:, 0]))
        assert result.loadings["g000"] == pytest.approx(expected, abs=1e-5)
        assert "Chance could give these: 1." in str(result)

    def test_a_set_must_beat_random_sets(self):
        rng = np.random.default_rng(0)
        table = planted() + 2 * rng.normal(size=(120, 1))
        sets = {"module": range(30, 50), "random": rng.choice(120, 20, replace=False)}
        module, random = assess_modules(table, sets, seed=0).summary()
        assert random["evidence"] > 100 and random["support"] == "none"
        assert (module["label"], module["p_value"] < 0.01) == ("module", True)

    def test_a_set_must_beat_independence(self):
        table = np.random.default_rng(0).normal(size=(400, 1000))
        table[:, 1] += 0.1 * table[:, 0]
        [pair] = assess_modules(table, [[0, 1]], seed=0).summary()
        assert (pair["q_value"] < 0.05, pair["support"]) == (True, "none")

    def test_absent_overlapping_and_single_variables(self):
        sets = [["gone"], NAMES[:30], NAMES[10:30], ["g100"]]
        with pytest.warns(UserWarning, match="the table lacks 1 of the variables"):
            result = assess_modules(frame(), sets, signed=False, seed=0)
        assert [own["community"] for own in result.summary()] == [1, 2, 3]
        assert result.profiles.isna().all().tolist() == [True, False, False, False]
        assert [own["support"] != "none" for own in result.summary()] == [True, True, False]


class TestAnnData:
    def test_modules_of_a_layer_and_some_genes(self, tmp_path):
        adata = anndata.AnnData(frame() * 0, layers={"values": sparse.csr_array(planted())})
        adata.var["taken"] = ~adata.var_names.isin(NAMED[0])
        copied = tl.modules(adata, layer="values", mask_var="taken", copy=True)
        assert "module" not in adata.var
        copied.write_h5ad(tmp_path / "cells.h5ad")
        stored = anndata.read_h5ad(tmp_path / "cells.h5ad")
        assert set(stored.var_names[stored.var.module == "0"]) == NAMED[1]
        assert np.isnan(stored.varm["module"][:30]).all()
        expected = np.corrcoef(planted()[:, 55], stored.obsm["module"][:, 1])[0, 1]
        assert stored.varm["module"][55, 1] == pytest.approx(expected, abs=1e-5)
        assert stored.uns["module"]["support"] == "clear"

    def test_covariates_from_obs_and_errors(self):
        adata = anndata.AnnData(frame(), obs=traits())
        tl.modules(adata, covariates="noise", key_added="m")
        assert adata.uns["m"]["removed"] == "noise"
        for options in ({"layer": "raw"}, {"mask_var": "hv"}, {"mask_var": [1, 2]}):
            with pytest.raises(ValueError, match=r"layer|mask_var"):
                tl.modules(adata, **options)


class TestCommand:
    @pytest.fixture(autouse=True)
    def files(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)
        frame().T.to_csv("genes.csv")
        traits().iloc[::-1].to_csv("traits.csv", sep=";", decimal=",")

    def test_traits_and_profiles(self, capsys):
        options = "--traits traits.csv --covariates noise --profiles p.csv -o out.json"
        assert main(f"genes.csv --correlate rows {options}".split()) == 0
        printed = capsys.readouterr().out
        assert "sex (highest in female)" in printed and "noise (as a number)" in printed
        expected = modules(frame(), covariates=traits().noise).profiles
        np.testing.assert_allclose(pd.read_csv("p.csv", index_col=0), expected, atol=1e-5)
        with Path("out.json").open() as file:
            assert len(json.load(file)["details"]["traits"]) == 12

    def test_a_second_cohort(self, capsys):
        second_cohort().to_csv("second.csv", index=False)
        assert (
            main(
                ["genes.csv", "--correlate", "rows", "--max-size", "30", "-o", "first.csv"]
            )
            == 0
        )
        files = "-o out.csv --plot out.png --report out.html"
        assert (
            main(f"second.csv --correlate columns --assess first.csv {files}".split()) == 0
        )
        assert "Chance could give these: 1." in capsys.readouterr().out
        with Path("out.csv").open() as file:
            support = {row["node"]: row["support"] for row in csv.DictReader(file)}
        assert (support["g000"], support["g030"], support["g100"]) == ("clear", "none", "")

    def test_an_input_is_never_overwritten(self, capsys):
        options = "--correlate rows --traits traits.csv --profiles traits.csv"
        assert main(f"genes.csv {options}".split()) == 1
        assert "is the input file" in capsys.readouterr().err
