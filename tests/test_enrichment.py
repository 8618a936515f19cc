import networkx as nx
import pytest
from scipy.stats import false_discovery_control, fisher_exact

from helpers import ring
from nx_tightcomm import enrichment, tight_community_detection

TERMS = {
    "first": {*range(7), "unknown"},
    "spread": set(range(0, 40, 3)),
    "lonely": {1, *range(32, 40)},
}


@pytest.fixture(scope="module")
def result():
    return tight_community_detection(nx.disjoint_union(ring(), nx.empty_graph(8)), seed=0)


def test_agrees_with_fisher(result):
    p_values = {}
    for label, group in [*enumerate(result.communities), (-1, result.background)]:
        for term, nodes in TERMS.items():
            nodes = nodes & set(result)
            table = [
                [len(group & nodes), len(group - nodes)],
                [len(nodes - group), 40 - len(group | nodes)],
            ]
            p_values[label, term] = fisher_exact(table, alternative="greater").pvalue
    q_values = dict(
        zip(p_values, false_discovery_control(list(p_values.values())), strict=True)
    )
    records = enrichment.enrich(result, TERMS)
    assert [(r["community"], r["term"]) for r in records[:2]] == [
        (-1, "lonely"),
        (0, "first"),
    ]
    assert (len(records), records[1]["fold"]) == (8, 5)
    for record in records:
        key = record["community"], record["term"]
        assert (record["p_value"], record["q_value"]) == pytest.approx(
            (p_values[key], q_values[key])
        )
    assert {r["term"] for r in enrichment.enrich(result, TERMS, min_size=10)} == {"spread"}
    assert enrichment.enrich(result, TERMS, min_size=99) == []


def test_oepr_and_ratio_curve():
    tests = [(0, "a", 1e-6), (0, "b", 1e-3), (1, "a", 0.02), (1, "c", 0.5), (-1, "a", 1e-9)]
    records = [{"community": c, "term": t, "p_value": p, "q_value": p} for c, t, p in tests]
    assert enrichment.oepr(records) == pytest.approx(2 / 3)
    assert enrichment.ratio_curve(records, [0, 2, 5]).tolist() == [1, 0.5, 0.25]
    assert enrichment.ratio_curve(records, [2], base=1) == pytest.approx([2 / 3])


def test_gmt(tmp_path, result):
    path = tmp_path / "sets.gmt"
    path.write_bytes("first\t\t0\t1\t\r\n\r\nsecond\tabout\t9\r\n".encode("utf-16"))
    assert enrichment.read_gmt(path) == {"first": {"0", "1"}, "second": {"9"}}
    named = tight_community_detection(nx.relabel_nodes(ring(), str), seed=0)
    assert enrichment.enrich(named, path)[0]["term"] == "first"
    with pytest.raises(ValueError, match=r"no annotated name .* \[0, 1, 2\]"):
        enrichment.enrich(result, path)
    path.write_text("first about 0 1\n")
    with pytest.raises(ValueError, match="line 1 needs a term"):
        enrichment.read_gmt(path)


def test_mapping_the_wrong_way_round(result):
    with pytest.raises(ValueError, match="map a term to its nodes"):
        enrichment.enrich(result, {0: "kinase"})


def test_gmt_term_without_genes(tmp_path):
    (tmp_path / "sets.gmt").write_text("empty\tabout\nfull\tabout\ta\n")
    assert enrichment.read_gmt(tmp_path / "sets.gmt") == {"empty": set(), "full": {"a"}}
