"""The reports of a series, of signs, of modules and of layers."""

import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from selenium.webdriver.common.by import By

from nx_tightcomm import (
    assess_modules,
    drawing,
    multilayer_communities,
    temporal_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from planted_tables import frame, modules

pytestmark = pytest.mark.xdist_group("browser")


def cliques(*groups):
    return nx.compose_all([nx.complete_graph([f"n{i}" for i in own]) for own in groups])


YEARS = {
    2020: cliques(range(16), range(16, 24)),
    2021: cliques(range(8), range(8, 16), range(16, 24)),
    2022: cliques(range(7), range(7, 16), range(30, 38)),
}


def cells(find, selector):
    rows = find(selector).find_elements(By.CSS_SELECTOR, "tbody tr")
    return [row.text.split() for row in rows]


def test_a_series_has_its_diagram_its_events_and_its_steps(show):
    find = show(YEARS, temporal_communities(YEARS, seed=0))
    assert find("#read").text == "3 snapshots, from 2020 to 2022, with 32 nodes in all."
    assert find("#changes").text == "In the whole series: 1 split, 1 death, 1 birth."
    assert cells(find, "#events") == [
        ["2021", "split", "#0", "#0", "#2"],
        ["2022", "death", "#1"],
        ["2022", "birth", "#3"],
    ]
    assert {"2020", "2021", "2022"} <= set(find("#alluvial").text.split())
    assert len(find("#alluvial").find_elements(By.TAG_NAME, "path")) == 3 + 3
    assert find("#found").text.startswith("In 2020: TCD found 2 communities")
    find("#later").click()
    assert find("#found").text.startswith("In 2021: TCD found 3 communities")


def test_the_history_of_a_community_and_of_a_node(show, look_up, saved_rows):
    series = temporal_communities(YEARS, seed=0)
    find = show(YEARS, series)
    look_up("#1")
    sizes = [["2020", "8"], ["2021", "8", "0", "0"], ["2022", "0", "0", "8"]]
    assert cells(find, "#community-history table") == sizes
    look_up("n7")
    ids = [f"#{result['n7']['community']}" for result in series.values()]
    assert [row[1] for row in cells(find, "#node-history")] == ids
    look_up("n20")
    find("#later").click()
    find("#later").click()
    assert "n20 is not in 2022" in find("#panel").text
    look_up("n20")
    assert find("#found").text.startswith("In 2020")
    saved = saved_rows("save", "report-communities.csv")
    assert {(row["snapshot"], row["node"]): int(row["community"]) for row in saved} == {
        (str(year), node): own["community"]
        for year, result in series.items()
        for node, own in result.items()
    }


def test_a_series_of_one_table_and_of_the_command(show, tmp_path):
    edges = pd.DataFrame(
        [(u, v, year) for year, G in YEARS.items() for u, v in G.edges],
        columns=["source", "target", "when"],
    )
    series = temporal_communities(edges, layer="when", every=2, seed=0)
    assert show(edges, series)("#read").text.startswith("2 snapshots, from 2020 to 2022")
    with pytest.raises(ValueError, match="there is no snapshot 2022"):
        drawing.write_report({2020: YEARS[2020]}, dict(series), tmp_path / "r.html")
    edges.to_csv(tmp_path / "e.csv", index=False)
    page = tmp_path / "r.html"
    assert main([str(tmp_path / "e.csv"), "--snapshots", "when", f"--report={page}"]) == 0
    assert "3 snapshots, from 2020 to 2022" in page.read_text(encoding="utf-8")


def test_enemies_do_not_look_like_allies(show, look_up, browser):
    G = cliques(range(8), range(8, 16), range(16, 24))
    G.add_edges_from([("n0", "n8"), ("n1", "n9")])
    G.add_edges_from(((f"n{i}", f"n{j}") for i in (2, 3) for j in range(8, 16)), weight=-1)
    result = tight_community_detection(G, negative="repel", seed=0)
    find = show(G, result)
    ours, theirs = (result[node]["community"] for node in ("n2", "n8"))
    assert "+2 −16" in find("#factions").text  # noqa: RUF001
    drawn = "return map.scene.edges.filter((edge) => edge.isHostile).length"
    assert browser.execute_script(drawn) == 16
    look_up("n2")
    assert "7 friendly, 8 hostile" in find("#node").text
    assert f"hostile ties go to: #{theirs}: 8" in find("#node").text
    look_up(f"#{ours}")
    assert f"#{theirs}: 2 friendly, 16 hostile" in find("#panel").text


def test_modules_are_told_by_their_loadings(show, look_up, saved_rows):
    table = frame()
    traits = pd.DataFrame({"dose": table.iloc[:, 30:50].mean(axis=1)})
    result = modules(table.assign(batch=["a", "b"] * 60), covariates=["batch"])
    find = show(table, result, traits=traits)
    assert find("#removed").text == "batch"
    by_loading = sorted(result.communities[0], key=result.loadings.get, reverse=True)
    assert ", ".join(by_loading[:3]) in find("#panel").text
    correlation = np.corrcoef(result.profiles.T)[0, 1]
    assert float(cells(find, "#profiles")[0][2]) == pytest.approx(correlation, abs=0.006)
    assert [row[1].endswith("***") for row in cells(find, "#traits")] == [
        False,
        True,
        False,
    ]

    outsider = min(result.background)
    look_up(outsider)
    loading = f"{result.loadings[outsider]:.2f}"
    assert re.match(f"Its loading of {loading} on #\\d is below", find("#reason").text)
    for wanted in (outsider, by_loading[0]):
        look_up(wanted)
        text = find("body").text.replace(find("#call").text, "")
        assert not re.search("edge|bridge|conductance|node|communit", text, re.I)
    saved = saved_rows("save", "report-communities.csv")
    loadings = {row["node"]: float(row["loading"]) for row in saved}
    assert loadings == pytest.approx(result.loadings, abs=1e-3)


def test_the_table_of_modules_fits_its_panel(show, browser):
    show(frame(), modules(frame()))
    assert browser.execute_script(
        "const panel = byId('panel'); return panel.scrollWidth <= panel.clientWidth"
    )


def test_given_modules(show):
    result = assess_modules(frame(), {"mine": ["g000", "g001", "g002", "g003"]}, seed=0)
    assert show(frame(), result)("#title").text == "Modules in a table of 120 variables"


def test_traits_are_for_modules(tmp_path):
    G = cliques(range(8), range(8, 16))
    with pytest.raises(ValueError, match="traits are for the modules of a table"):
        drawing.write_report(G, tight_community_detection(G), tmp_path / "r", traits={})


def test_communities_by_layers_and_no_layer_is_hidden(show, browser):
    layers = {f"layer{i}": nx.ring_of_cliques(4, 8) for i in range(6)}
    layers["chance"] = nx.gnm_random_graph(32, 90, seed=0)
    result = multilayer_communities(layers, seed=0)
    find = show(layers, result)
    expected = [list(own["evidence_by_layer"].values()) for own in result.summary()]
    shown = [list(map(float, row[1:])) for row in cells(find, "#by-layer")]
    assert np.allclose(shown, expected, rtol=0.01)
    assert [row[0] for row in cells(find, "#layers")] == list(layers)
    assert browser.execute_script(
        "const box = byId('layers'); return box.scrollHeight <= box.clientHeight"
    )


def test_the_commands_traits_stand_with_their_modules(tmp_path):
    """The command keeps the tests in order of significance, and not of module."""
    table = frame()
    dose = table.iloc[:, 50:60].mean(axis=1)
    table.to_csv(tmp_path / "table.csv")
    pd.DataFrame({"age": range(120), "dose": dose}).to_csv(tmp_path / "traits.csv")
    flags = ["--correlate=columns", f"--traits={tmp_path / 'traits.csv'}"]
    assert (
        main([str(tmp_path / "table.csv"), *flags, f"--report={tmp_path / 'r.html'}"]) == 0
    )
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    shown = json.loads(re.search('type="application/json">(.*)</script>', page)[1])
    strong = {
        trait["name"]: [effect > 0.9 for effect in trait["effect"]]
        for trait in shown["modules"]["traits"]
    }
    assert strong == {"age": [False] * 3, "dose": [False, False, True]}
