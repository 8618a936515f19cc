"""Tables of data as instruments and their programs write them."""

import json

import numpy as np
import pandas as pd
import pytest

from helpers import groups
from nx_tightcomm._cli import main
from planted_tables import NAMED, NAMES, counts, frame

GENES = frame().iloc[:60].T.round(3)
NUMBERS = np.random.default_rng(0).permutation(np.arange(5000, 90_000))[:120]


@pytest.fixture
def run(tmp_path, capsys):
    """The command's status, what it has printed, and its JSON."""

    def run(text, *options):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        out = tmp_path / "out.json"
        status = main(
            [str(tmp_path / "table.txt"), "--correlate", *options, "-o", str(out)]
        )
        printed = "".join(capsys.readouterr())
        return status, printed, json.loads(out.read_text()) if not status else None

    return run


def tsv(table, **options):
    return table.to_csv(sep="\t", **options)


def with_columns(**columns):
    return pd.concat([pd.DataFrame(columns, GENES.index), GENES], axis=1)


def with_second_line(text, line):
    return text.replace("\n", f"\n{line}\n", 1)


IN_ROWS = {
    "a size line": "#1.2\n120\t60\n" + tsv(with_columns(Description="a gene")),
    "marked lines": "!Series\tx\n!channels" + "\t1" * 60 + "\n" + tsv(GENES) + "!end\n",
    "keys and values": "Instrument\tX 200\nRuns\t60\n\n" + tsv(GENES) + "Exported today\n",
    "positions": tsv(with_columns(Chr=1, Start=NUMBERS, Length=NUMBERS % 7)),
    "an id": tsv(with_columns(Entrez_Gene_Id=NUMBERS)),
    "out of scale": tsv(with_columns(unknown=NUMBERS)),
    "a row of groups": with_second_line(tsv(GENES), "group" + "\ta\tb" * 30),
    "groups above": "group" + "\ta\tb" * 30 + "\n" + tsv(GENES),
}


@pytest.mark.parametrize("name", IN_ROWS)
def test_the_block_of_measurements_is_found(name, run):
    _, printed, found = run(IN_ROWS[name], "rows")
    assert "60 samples (columns) of 120 variables (rows)" in printed
    assert groups(found["communities"]) == groups(NAMED)


def test_annotation_is_named_and_select_overrules_it(run):
    text = IN_ROWS["out of scale"]
    assert "annotation are no samples: 'unknown'" in run(text, "rows")[1]
    assert "61 samples" in run(text, "rows", "--select", "*")[1]


def test_a_shallow_sample_is_a_sample(run):
    table = pd.DataFrame(counts(30, 2000, n_background=60).T, NAMES).add_prefix("s")
    table *= np.random.default_rng(0).integers(1, 100, (120, 1))
    table["s0"] //= 40
    assert "30 samples" in run(tsv(table), "rows")[1]


def test_numeric_ids_name_the_variables(run):
    found = run(tsv(GENES.set_axis(NUMBERS), index_label="probe_id"), "rows")[2]
    assert list(found["nodes"]) == list(map(str, NUMBERS))


def test_a_row_of_groups_can_be_a_covariate(run):
    shifted = GENES + np.outer(np.random.default_rng(0).normal(0, 4, 120), [0, 1] * 30)
    text = with_second_line(tsv(shifted), "batch" + "\ta\tb" * 30)
    found = run(text, "rows", "--covariates", "batch")[2]
    assert groups(found["communities"]) == groups(NAMED)


def test_several_kinds_of_measurement_need_a_choice(run):
    table = pd.concat(
        [np.abs(GENES).add_prefix("Peptides "), np.exp(GENES / 2 + 15).add_prefix("LFQ ")],
        axis=1,
    )
    table["Reverse"] = [""] * 119 + ["+"]
    status, printed, _ = run(tsv(table), "rows")
    assert (status, "'Peptides *', 'LFQ *'" in printed) == (1, True)
    for pattern in ("LFQ *", "^LFQ"):
        printed = run(tsv(table), "rows", "--select", pattern)[1]
        assert "60 samples (columns) of 119 variables" in printed and "'g119'" in printed
    assert "fits none of the columns" in run(tsv(table), "rows", "--select", "iBAQ")[1]


def test_two_levels_above_the_variables_need_a_choice(run):
    text = (
        pd.concat({"Close": GENES.T, "Open": GENES.T}, axis=1).rename_axis("Date").to_csv()
    )
    status, printed, _ = run(text, "columns")
    assert (status, "--select 'Close *'" in printed) == (1, True)
    assert "60 samples (rows) of 120" in run(text, "columns", "--select", "Close *")[1]


def test_a_survey_with_the_wording_of_its_questions(run):
    text = with_second_line(tsv(GENES.T), "Who" + "\tDo you agree?" * 120)
    _, printed, found = run(text, "columns")
    assert "passed over: 'Who'" in printed
    assert groups(found["communities"]) == groups(NAMED)


def test_wavelengths_as_names(run):
    table = GENES.T.set_axis(400 + 2.5 * np.arange(120), axis=1)
    assert next(iter(run(tsv(table), "columns")[2]["nodes"])) == "400.0"


def test_repeated_names_are_numbered(run):
    _, printed, found = run(tsv(GENES.rename({"g001": "g000"})), "rows")
    assert "'g000 (2)'" in printed and found["nodes"]["g000 (2)"]["community"] == 0


def test_answers_as_text(run):
    status, printed, _ = run(
        tsv(GENES.T.gt(0).replace({True: "Agree", False: "No"})), "columns"
    )
    assert (status, "code them as numbers" in printed, "delimiter" in printed) == (
        1,
        True,
        False,
    )
