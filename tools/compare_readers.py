"""List the files that a release read rightly, and the checkout does not.

    python -m tools.compare_readers [--seeds N]

Each release is taken from git, and reads in a process of its own.
"""

import argparse
import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from .routes import NAMINGS, Case, cases, content, draw

RELEASES = ("ad8048d", "c46d591", "8ea1aa0", "8adbdc6", "5e5f210")
CHECKOUT = Path(__file__).parents[1]
RIGHT, WRONG, REFUSED = "right", "wrong", "refused"


def main() -> int:
    """Print each reader's counts and every loss. The status is 1 if there is a loss."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6, help="graphs for each kind of ids")
    parser.add_argument("--read", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.read:
        print(*map(_outcome, pickle.loads(args.read.read_bytes())))
        return 0
    with tempfile.TemporaryDirectory() as scratch:
        listed = _write_cases(args.seeds, Path(scratch))
        stored = Path(scratch, "cases.pickle")
        stored.write_bytes(pickle.dumps(listed))
        roots = {commit: _extract(commit, Path(scratch, commit)) for commit in RELEASES}
        roots["checkout"] = CHECKOUT
        readers = {name: _start_reading(root, stored) for name, root in roots.items()}
        outcomes = {name: own.communicate()[0].split() for name, own in readers.items()}
    for name, own in outcomes.items():
        if len(own) != len(listed):
            raise RuntimeError(f"the reader of {name} did not finish")
        print(name, dict(Counter(own)))
    n_losses = 0
    for i, case in enumerate(listed):
        right_in = [commit for commit in RELEASES if outcomes[commit][i] == RIGHT]
        if right_in and outcomes["checkout"][i] != RIGHT:
            print(f"{outcomes['checkout'][i]}: {case.route}; right in {right_in[-1]}")
            n_losses += 1
    print(f"{n_losses} of {len(listed):,} were read rightly by a release, and are not now")
    return int(n_losses > 0)


def _write_cases(n_seeds: int, scratch: Path) -> list[Case]:
    listed = []
    for seed in range(n_seeds):
        for naming in NAMINGS:
            folder = scratch / f"{seed} {naming}"
            folder.mkdir()
            for case in cases(draw(seed, naming), folder):
                case.route += f" (seed {seed}, {naming})"
                listed.append(case)
    return listed


def _extract(commit: str, folder: Path) -> Path:
    command = ["git", "archive", commit, "nx_tightcomm"]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    return folder


def _start_reading(root: Path, stored: Path) -> "subprocess.Popen[str]":
    """A process that finds the package under ``root`` before any other."""
    command = [sys.executable, "-m", "tools.compare_readers", "--read", str(stored)]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    return subprocess.Popen(
        command, cwd=root, env=environment, stdout=subprocess.PIPE, text=True
    )


def _outcome(case: Case) -> str:
    from nx_tightcomm import read_graph  # of whichever release this process has

    try:
        with warnings.catch_warnings(action="ignore"):
            found = read_graph(case.source)
    except Exception:  # an old release may fail in any way
        return REFUSED
    return RIGHT if content(found) == content(case.truth) else WRONG


if __name__ == "__main__":
    sys.exit(main())
