"""What a newcomer waits for: a whole process, with numba's cache empty and with it full."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from .common import Plan, table

IMPORTS = "import networkx, scipy.sparse, numba"
CALL = "import networkx as nx; nx.community.{}(nx.{}_graph())"
CASES = {
    "TCD on karate": ["-c", CALL.format("tight_community_detection", "karate_club")],
    "CCME on karate": ["-c", CALL.format("ccme_communities", "karate_club")],
    "L0Lap on karate": ["-c", CALL.format("l0lap_communities", "karate_club")],
    "TCD on Les Misérables": [
        "-c",
        CALL.format("tight_community_detection", "les_miserables"),
    ],
    "`examples/demo.py`": [str(Path(__file__).parents[1] / "examples" / "demo.py")],
}


def run(plan: Plan) -> None:
    """Print the table."""
    columns = ["process", "seconds, cache empty", "over the imports alone", "cache full"]
    table("The first call", columns, _rows())


def _rows() -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as full:
        compiling = _seconds(["-m", "nx_tightcomm", "--compile"], full)
        for name, arguments in CASES.items():
            calls = [(["-c", IMPORTS], None), (arguments, None), (arguments, full)]
            turns = [[_seconds(*call) for call in calls] for _ in range(3)]
            imports, cold, warm = np.median(turns, axis=0)
            yield [name, f"{cold:.1f}", f"{cold / imports:.1f}", f"{warm:.1f}"]
    yield ["`nx-tightcomm --compile`", f"{compiling:.1f}", f"{compiling / imports:.1f}", ""]


def _seconds(arguments: list[str], cache: str | None) -> float:
    """Of Python with these arguments, by default with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache or folder}
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=environment,
            check=True,
            capture_output=True,
        )
        return time.perf_counter() - start
