"""The report of a plain graph, in a real browser."""

import csv
import re

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from nx_tightcomm import (
    __version__,
    assess_communities,
    ccme_communities,
    community_levels,
    l0lap_communities,
    multilayer_communities,
    tight_community_detection,
)
from nx_tightcomm._cli import main
from nx_tightcomm._result.verdicts import advice

pytestmark = pytest.mark.xdist_group("browser")

NAMES = {
    "Gavroche": "</script><script>document.title='run'</script>",
    "Enjolras": "<img src=x onerror=\"alert(1)\"> & 'so'",
    "Bossuet": "\u202e\u05e9\u05dc\u05d5\u05dd",
    "Joly": "=1+1",
    "Bahorel": "a;=2",
}
NOVEL = nx.relabel_nodes(nx.les_miserables_graph(), NAMES)


def test_top_search_and_choice(show):
    result = tight_community_detection(NOVEL, seed=0)
    find = show(NOVEL, result)
    assert find("#read").text == "A graph of 77 nodes and 254 undirected edges."
    assert f"found {len(result.communities)} communities" in find("#found").text
    assert find("#call").text == "nx.community.tight_community_detection(G, seed=0)"
    find("#search").send_keys("myri", Keys.ENTER)
    label = result["Myriel"]["community"]
    size = len(result.communities[label])
    assert find("#panel h2").text == f"Community #{label}: {size} nodes"
    assert find("tr[aria-current]").text.startswith("Myriel")
    assert all(
        word in find("#panel").text for word in ("evidence", "stability", "Napoleon")
    )


def test_levels(show):
    levels = community_levels(NOVEL, seed=0)
    find = show(NOVEL, levels)
    assert "default" in Select(find("#level")).first_selected_option.text
    Select(find("#level")).select_by_index(0)
    assert f"found {len(levels[0].communities)} communities" in find("#found").text
    assert "finer than the evidence" in find("#sure").text


def test_names_stay_text(show, browser, tmp_path):
    find = show(NOVEL, tight_community_detection(NOVEL, seed=0))
    for name in NAMES.values():
        find("#search").clear()
        find("#search").send_keys(name, Keys.ENTER)
        assert find("tr[aria-current] bdi").get_attribute("textContent") == name
    assert browser.title == "Communities in a graph of 77 nodes"
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    find("#save").click()
    WebDriverWait(browser, 30).until(
        lambda _: (tmp_path / "report-communities.csv").exists()
    )
    with (tmp_path / "report-communities.csv").open(encoding="utf-8-sig") as file:
        saved = {row["node"] for row in csv.DictReader(file)}
    assert saved == set(NOVEL) - {"=1+1", "a;=2"} | {"'=1+1", "a;'=2"}


def test_keyboard_and_narrow_window(show, browser):
    find = show(NOVEL, tight_community_detection(NOVEL, seed=0))
    for key in ("+", Keys.ARROW_LEFT):
        before = browser.execute_script("return [map.x, map.scale]")
        find("#map").send_keys(key)
        assert browser.execute_script("return [map.x, map.scale]") != before
    find("#panel tbody button").send_keys(Keys.ENTER)
    assert find("#panel h2").text.startswith("Background")
    browser.set_window_size(360, 700)
    assert browser.execute_script("return document.body.scrollWidth <= innerWidth")
    browser.set_window_size(1200, 900)


def test_nothing_found(show):
    G = nx.gnm_random_graph(100, 400, seed=0)
    find = show(G, community_levels(G, seed=0))
    assert find("#found").text == "No communities: all 100 nodes are background."
    assert "better than chance" in find("#sure").text


def test_large_graph_says_what_is_left_out(show, browser):
    G = nx.ring_of_cliques(500, 8)
    find = show(G, tight_community_detection(G, seed=0))
    assert "links between communities" in find("#left-out").text
    assert browser.execute_script("return map.scene.links.length") == 1000
    find("#search").send_keys("3999", Keys.ENTER)
    assert find("#panel h2").text.endswith(": 8 nodes")


def test_why_a_node_is_where_it_is(show):
    G = nx.relabel_nodes(nx.ring_of_cliques(8, 8), lambda node: f"Zoë {node}")
    G.add_weighted_edges_from(
        ("hub", f"Zoë {node}", 1 + 2 * (node == 0)) for node in range(0, 64, 4)
    )
    find = show(G, result := tight_community_detection(G, seed=0))
    find("#search").send_keys("hub", Keys.ENTER)
    first = result["Zoë 0"]["community"]
    expected = (
        "16 edges · hub · stability",
        f"nearest community: #{first}",
        f"#{first}: 22%",
    )
    assert [words for words in expected if words not in find("#node").text] == []
    find("#node summary").click()
    assert find("#node tbody tr").text == f"Zoë 0 #{first} 3"
    find("#search").clear()
    find("#search").send_keys("ZOE 63", Keys.ENTER)
    assert find("#node h3").text == "Zoë 63"


def test_lists_sort(show):
    find = show(NOVEL, result := tight_community_detection(NOVEL, seed=0))
    sizes = sorted(map(len, [*result.communities, result.background]))
    for size in (sizes[-1], sizes[0]):
        find("#panel th.number button").click()
        assert find("#panel td.number").text == str(size)


def test_a_finer_level_shows_no_figure_of_the_default(show):
    find = show(NOVEL, community_levels(NOVEL, seed=0))
    find("#search").send_keys("Napoleon", Keys.ENTER)
    assert "confidence" in find("#node").text
    Select(find("#level")).select_by_index(0)
    assert not {"confidence", "stability"} & set(find("#node").text.split())
    assert "Stability" not in find("#panel > div:last-child thead").text


@pytest.mark.parametrize(
    ("method", "role"),
    [(l0lap_communities, "core"), (ccme_communities, "in 2 communities")],
)
def test_cores_and_overlap(show, method, role):
    G = nx.caveman_graph(10, 8)
    G.add_edges_from((80, node) for node in range(16))
    find = show(G, method(G, seed=0))
    find("#search").send_keys("80" if method is ccme_communities else "70", Keys.ENTER)
    assert role in find("#node").text
    assert find("#sure").text.endswith(".")


def test_changes_and_known_names(show):
    earlier = {node: [0, 0, 1 + node % 2, 3][node // 8] for node in range(32)} | {"gone": 4}
    G = nx.ring_of_cliques(5, 8)
    find = show(
        G, tight_community_detection(G, previous=earlier, known={24: "Lima"}, seed=0)
    )
    lines = [line.replace("#", " #").split() for line in find("#changes").text.splitlines()]
    assert list(map(" ".join, lines)) == [
        "Born: #6",
        "Split: #0 → #0 #5",
        "Merged: #1 + #2 → #1",
        "Lost: #4",
    ]
    assert "Lima: " in find("#panel").text


def test_pinching_and_saving_the_map(show, browser, tmp_path):
    find = show(NOVEL, tight_community_detection(NOVEL, seed=0))
    before, box = browser.execute_script("return map.scale"), find("#map").rect
    for kind, gap in (("touchStart", 40), ("touchMove", 80), ("touchEnd", None)):
        points = [
            {"x": box["x"] + 200 + gap * side, "y": box["y"] + 100}
            for side in (-1, 1)
            if gap
        ]
        browser.execute_cdp_cmd(
            "Input.dispatchTouchEvent", {"type": kind, "touchPoints": points}
        )
    assert browser.execute_script("return map.scale") == pytest.approx(2 * before, rel=0.05)
    browser.execute_cdp_cmd(
        "Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)}
    )
    find("#save-map").click()
    WebDriverWait(browser, 30).until(
        lambda _: (tmp_path / "report-communities.png").exists()
    )
    assert (tmp_path / "report-communities.png").stat().st_size > 20_000


def test_the_page_names_no_folder(tmp_path):
    nx.write_edgelist(nx.ring_of_cliques(4, 8), tmp_path / "ring.txt")
    assert main([str(tmp_path / "ring.txt"), f"--report={tmp_path / 'r.html'}"]) == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "nx-tightcomm ring.txt --report=r.html" in page
    assert tmp_path.name not in page


def test_given_groups_and_their_bridges(show):
    G = nx.relabel_nodes(nx.ring_of_cliques(4, 8), "n{}".format)
    groups = {f"<b>{c}": {f"n{8 * c + i}" for i in range(8)} for c in range(3)}
    find = show(G, assess_communities(G, groups | {"odd": {"n24", "n3"}}, seed=0))
    assert find("#found").text == (
        "Of 4 given groups, 3 have clear support, 0 weak, and 1 none."
    )
    assert "Trust these: <b>0, <b>1, <b>2." in find("#sure").text
    assert __version__ in find("#version").text
    find("#search").send_keys("n2", Keys.ENTER)
    assert "Support: clear" in find("#panel").text
    find("#bridges summary").click()
    assert "To <b>1: n1↔ n8" in find("#bridges").text


def test_given_groups_go_by_the_users_labels(show, saved_rows):
    G = nx.ring_of_cliques(4, 8)
    labels = {node: 1 + node // 8 for node in G} | {0: 5, 31: 5}
    find = show(G, assess_communities(G, labels, seed=0))
    assert find("#panel tbody button").text == "1"
    find("#search").send_keys("31", Keys.ENTER)
    assert find("#panel h2").text == "Group 5: 2 nodes"
    last = saved_rows("save", "report-communities.csv")[31]
    assert [last[key] for key in ("community", "label", "support")] == ["5", "5", "none"]
    table = saved_rows("save-table", "report-summary.csv")
    assert [(row["community"], row["size"]) for row in table] == list(
        zip("12345", "78872", strict=True)
    )


def test_only_a_community_without_clear_support_is_marked(show):
    G = nx.ring_of_cliques(4, 8)
    labels = {node: node // 8 for node in G}
    find = show(G, assess_communities(G, labels, seed=0))
    assert "dashed rim" not in find("#key").text
    find = show(G, assess_communities(G, labels | {0: 5, 31: 5}, seed=0))
    assert "dashed rim: no clear support" in find("#key").text

    # Near the limit of detection, communities are clear though they are not stable.
    G = nx.planted_partition_graph(2, 500, 0.017, 0.005, seed=0)
    result = tight_community_detection(G, seed=0)
    assert [own["support"] for own in result.summary()] == ["clear", "clear"]
    assert max(own["stability"] for own in result.summary()) < 0.6
    assert "dashed rim" not in show(G, result)("#key").text


def test_no_merger_is_advised_with_a_group_that_chance_could_give():
    weak = {"community": 0, "label": "a", "support": "weak", "closest": 1}
    weak |= {"evidence": 9, "stability": 0.5}
    for support, is_advised in (("none", False), ("weak", True)):
        other = weak | {"community": 1, "label": "b", "support": support, "closest": None}
        assert ("a (with b)" in " ".join(advice([weak, other]))) == is_advised


def test_a_click_opens_the_nearest_dot(show, browser):
    G = nx.planted_partition_graph(2, 200, 0.04, 0.001, seed=0)
    show(G, tight_community_detection(G, seed=0))
    n_wrong = browser.execute_script("""
        const opened = [];
        map.onChoose = (label, node) => opened.push(node);
        const [first, second] = map.scene.dots;
        Object.assign(second, { x: first.x + 0.6, y: first.y });
        const box = map.canvas.getBoundingClientRect();
        for (const dot of map.scene.dots) {
          map.look(dot.x, dot.y, 60);
          const [x, y] = map.toScreen(dot);
          const place = { clientX: box.x + x, clientY: box.y + y };
          map.canvas.dispatchEvent(new MouseEvent("click", place));
        }
        return map.scene.dots.filter((dot, i) => dot.node !== opened[i]).length;
    """)
    assert n_wrong == 0


def test_on_a_phone_a_choice_is_in_view_and_the_key_covers_nothing(show, browser):
    browser.set_window_size(360, 700)
    try:
        find = show(NOVEL, tight_community_detection(NOVEL, seed=0))
        assert (
            find("#key").rect["y"]
            >= find("#map").rect["y"] + find("#map").rect["height"] - 1
        )
        browser.execute_script("map.onChoose(0)")
        top = "return document.querySelector('#panel h2').getBoundingClientRect().top"
        assert (
            0
            < browser.execute_script(top)
            < browser.execute_script("return innerHeight") - 30
        )
    finally:
        browser.set_window_size(1200, 900)


def test_small_q_values_keep_their_digits(show):
    G = nx.ring_of_cliques(4, 8)
    result = assess_communities(G, [range(8), range(8, 16)], independent=True, seed=0)
    for record, value in zip(result._records, (0.00055, 3.2e-9), strict=True):
        record["q_value"] = value
    find = show(G, result)
    for node, text in (("7", "q_value 0.00055"), ("15", "q_value 3.20e-9")):
        find("#search").clear()
        find("#search").send_keys(node, Keys.ENTER)
        assert text in find("#panel").text


def test_the_level_box_agrees_with_the_page_after_going_back(show, browser):
    find = show(NOVEL, community_levels(NOVEL, seed=0))
    Select(find("#level")).select_by_index(0)
    browser.get("about:blank")
    browser.back()
    n_communities = Select(find("#level")).first_selected_option.text.split()[1]
    assert f"found {n_communities} communities" in find("#found").text
    browser.get_log("performance")
    browser.refresh()


def test_the_list_keeps_its_sort_and_its_place(show, browser):
    G = nx.ring_of_cliques(60, 5)
    find = show(G, tight_community_detection(G, seed=0))
    for _ in range(2):
        find("#panel th button").click()
    browser.execute_script("byId('panel').scrollTop = 300; choose(7)")
    find("#panel > button").click()
    assert find("#panel tbody button").get_attribute("textContent") == "#59"
    assert browser.execute_script("return byId('panel').scrollTop") == 300


def test_the_commands_page_gives_the_commands_advice(tmp_path):
    nx.write_edgelist(
        nx.gnm_random_graph(100, 400, seed=0), tmp_path / "noise.txt", data=False
    )
    assert main([str(tmp_path / "noise.txt"), f"--report={tmp_path / 'r.html'}"]) == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "--null-model none" in page
    assert not re.search("null_model|similarities", page)


def test_each_background_node_has_its_own_reason(show):
    G = nx.ring_of_cliques(8, 8)
    G.add_edges_from(("hub", node) for node in range(0, 64, 4))
    G.add_edge("one", "other")
    G.add_node("alone")
    find = show(G, tight_community_detection(G, seed=0))
    for name, words in (
        ("hub", "to 8 communities"),
        ("other", "other nodes of the"),
        ("alone", "no edges"),
    ):
        find("#search").clear()
        find("#search").send_keys(name, Keys.ENTER)
        assert words in find("#reason").text
        assert "probability of being in a community is 0.0" in find("#reason").text


def test_the_picture_is_large_and_has_a_key(show, saved, browser):
    G = nx.ring_of_cliques(4, 8)
    find = show(G, tight_community_detection(G, seed=0))
    assert browser.execute_script("return map.scene.discs[0].texts[0]").startswith(
        "#0 around "
    )
    pixels = plt.imread(saved("save-map", "report-communities.png"))
    box = find("#map").rect
    key = pixels[round(pixels.shape[1] * box["height"] / box["width"]) + 9 :]
    assert pixels.shape[1] >= 3000
    assert np.ptp(key[..., :3], axis=2).max() > 0.5  # it has colours


def test_the_evidence_by_layer(show):
    layers = {
        "work": nx.ring_of_cliques(4, 8),
        "chance": nx.gnm_random_graph(32, 90, seed=0),
    }
    find = show(layers, multilayer_communities(layers, seed=0))
    assert [row.split()[:2] for row in find("#layers tbody").text.splitlines()] == [
        ["work", "1"],
        ["chance", "0"],
    ]
    find("#search").send_keys("31", Keys.ENTER)
    assert "Evidence by layer" in find("#panel").text


def test_large_ids_and_sides(show):
    G = nx.davis_southern_women_graph()
    earlier = tight_community_detection(G, seed=0).to_pandas().community.clip(0) + 900_000
    find = show(G, tight_community_detection(G, previous=earlier, seed=0))
    find("#search").send_keys("E1", Keys.ENTER)
    assert find("#panel h2").text.startswith("Community #90000")
    assert "right side" in find("#node").text
