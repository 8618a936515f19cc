"""The address, going back, and what stays in view."""

import matplotlib.pyplot as plt
import networkx as nx
import pytest
from selenium.webdriver.common.keys import Keys

from nx_tightcomm import tight_community_detection

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def find(show):
    G = nx.relabel_nodes(nx.ring_of_cliques(40, 6), "n{}".format)
    return show(G, tight_community_detection(G, seed=0))


def test_the_address_holds_the_view(find, browser, look_up):
    look_up("#5")
    assert find("#panel h2").text == "Community #5: 6 nodes"
    look_up("n200")
    assert browser.current_url.endswith("&node=n200")
    browser.get_log("performance")
    browser.refresh()
    assert find("#node h3").text == "n200"
    browser.back()
    assert find("#panel h2").text == "Community #5: 6 nodes"
    browser.execute_script("location.hash = '#7'")
    assert find("#panel h2").text == "Community #7: 6 nodes"


def test_escape_goes_back_and_restores_the_focus(find, browser):
    find("#panel tbody tr:nth-child(4) button").send_keys(Keys.ENTER)
    assert find("#panel h2").text.startswith("Community #3")
    browser.switch_to.active_element.send_keys(Keys.ESCAPE)
    assert browser.switch_to.active_element.text == "#3"


def test_on_a_phone_a_found_node_is_in_view(find, browser, look_up):
    browser.set_window_size(360, 700)
    try:
        look_up("n200")
        on_map, in_panel, height = browser.execute_script("""
            const dot = map.scene.dots.find(({ node }) => node === map.scene.marked);
            return [
              map.canvas.getBoundingClientRect().top + map.toScreen(dot)[1],
              document.querySelector("#node h3").getBoundingClientRect().bottom,
              innerHeight,
            ];
        """)
    finally:
        browser.set_window_size(1200, 900)
    assert 0 < on_map < in_panel < height


def test_the_key_names_what_the_picture_labels(find, browser):
    written, in_key = browser.execute_script("""
        const painter = new Painter(map, document.createElement("canvas"), 1);
        const written = [];
        painter.pen.fillText = (text) => written.push(text);
        return [written, keyOfPicture(painter.paint(KEY_ENTRIES)).map(({ text }) => text)];
    """)
    ids = [{text.split()[0] for text in own if text[0] == "#"} for own in (written, in_key)]
    assert ids[0] == ids[1]
    assert 10 < len(ids[0]) < 40


def test_a_large_chosen_community_is_no_black_ball(show, look_up, saved):
    G = nx.planted_partition_graph(2, 400, 0.2, 0.002, seed=0)
    show(G, tight_community_detection(G, seed=0))
    look_up("#0")
    pixels = plt.imread(saved("save-map", "report-communities.png"))
    height, width, _ = pixels.shape
    middle = pixels[height // 3 : height // 2, 2 * width // 5 : 3 * width // 5, :3]
    assert middle.mean() > 0.6
