"""Print the benchmark tables as Markdown."""

import argparse
import warnings
from pathlib import Path

from . import (
    assess,
    ccme,
    constants,
    detection,
    ecosystem,
    first_call,
    genes,
    headline,
    known,
    l0lap,
    layers,
    noise,
    nuisance,
    panel,
    plain,
    quality,
    roles,
    speed,
    subsamples,
    tables,
    tall,
    tcd,
)
from .common import Plan

SUITES = {
    "tcd": tcd.run,
    "ccme": ccme.run,
    "l0lap": l0lap.run,
    "quality": quality.run,
    "detection": detection.run,
    "noise": noise.run,
    "plain": plain.run,
    "panel": panel.run,
    "headline": headline.run,
    "roles": roles.run,
    "assess": assess.run,
    "known": known.run,
    "tables": tables.run,
    "genes": genes.run,
    "nuisance": nuisance.run,
    "layers": layers.run,
    "ecosystem": ecosystem.run,
    "constants": constants.run,
    "first-call": first_call.run,
    "panel-speed": speed.run_on_the_panel,
    "subsamples": subsamples.run,
    "speed": speed.run,
    "scale": speed.run_at_scale,
    "tall": tall.run,
    "limit": speed.run_at_the_limit,
}


def main() -> None:
    """Run the suites that are asked for."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "suites", nargs="*", help=f"of {', '.join(SUITES)} (default: all but the last two)"
    )
    parser.add_argument(
        "--data", type=Path, help="the folder that holds data/ and reference/"
    )
    parser.add_argument("--draws", type=int, default=20, help="graphs for each figure")
    args = parser.parse_args()
    if unknown := set(args.suites) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    if args.data is None:
        print("Without --data, the tables of real graphs are left out.")
    warnings.filterwarnings("ignore", ".*capped")
    for name in args.suites or list(SUITES)[:-2]:
        SUITES[name](Plan(args.data, args.draws))


if __name__ == "__main__":
    main()
