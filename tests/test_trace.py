"""A run can be followed, and is silent unless asked."""

import logging
import subprocess
import sys

import networkx as nx
import pytest

from nx_tightcomm import ccme_communities, l0lap_communities, tight_community_detection


def test_the_trace_says_why_an_answer_is_empty(caplog):
    caplog.set_level(logging.DEBUG, "nx_tightcomm")
    result = tight_community_detection(nx.gnm_random_graph(200, 1000, seed=0), seed=0)
    assert not result.communities
    assert "resolution   blocks   evidence  stability  needed" in caplog.text
    assert "which a random graph could have" in caplog.text
    assert "choosing the scale took" in caplog.text


@pytest.mark.parametrize(
    "method", [tight_community_detection, ccme_communities, l0lap_communities]
)
def test_tracing_changes_no_answer(method, caplog):
    G = nx.les_miserables_graph()
    quiet = method(G, seed=0)
    assert not caplog.text
    caplog.set_level(logging.DEBUG, "nx_tightcomm")
    assert method(G, seed=0) == quiet
    assert "accepted" in caplog.text


def test_nothing_is_printed_by_default():
    code = "import networkx as nx; nx.community.ccme_communities(nx.les_miserables_graph())"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    assert (done.stdout, done.stderr) == (b"", b"")


def test_the_command_traces_to_standard_error(tmp_path):
    path = tmp_path / "club.txt"
    nx.write_edgelist(nx.karate_club_graph(), path, data=False)
    command = [sys.executable, "-m", "nx_tightcomm", str(path), "--seed", "0"]
    quiet = subprocess.run(command, capture_output=True, text=True, check=True)
    traced = subprocess.run([*command, "-v"], capture_output=True, text=True, check=True)
    assert traced.stdout == quiet.stdout
    assert "stability  needed" in traced.stderr
    assert "stability  needed" not in quiet.stderr
