"""What is lost without each number that can move a default answer.

Each is set to a value that switches it off, in a process of its own, on which the same
graphs, tables or layers are then run.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

import joblib
from numba.extending import is_jitted

from nx_tightcomm._compute.cold_start import always_compile

from .common import Plan, table
from .families import FAMILIES

OF_GRAPHS = {
    "_search.constants.STABILITY_MARGIN": 0,
    "_search.constants.LOW_DEGREE_STABILITY": 0,
    "_search.constants.SMALL_GRAPH_STABILITY": 0,
    "_search.constants.CLEAR_MARGIN": 0,
    "_search.constants.MIN_CLEAR_STABILITY": 0,
    "_search.constants.MIN_STABILITY": -9,
    "_search.constants.MAX_NEEDED_STABILITY": 9,
    "_search.constants.GEOMETRY_MIN_NODES": 0,
    "_search.constants.GEOMETRY_MIN_DEGREE": 0,
    "_search.constants.AMPLE_MARGIN": 1e-3,
    "_search.constants.SHARPNESS": 200,
    "_search.constants.MIN_DRAWS": 2,
    "_search.constants.MEASURING_DRAWS": 4,
    "_search.constants.LARGE_GRAPH": 0,
    "_search.constants.SCALE_TOLERANCE": 9,
    "_search.constants.PRIOR_VARIANCE": 0,
    "_louvain.scan.MIN_FINEST_RESOLUTION": 1,
    "_search.constants.MAX_RUNS": 4,
    "_search.constants.DISAGREEMENT_PER_RUN": 0.2,
    "_search.constants.RUN_SPREAD": 0,
    "_search.constants.CUT_EDGE_WEIGHT": 1,
    "_search.constants.MIN_RELATIVE_STABILITY": 0,
    "_search.constants.SCARCE_EVIDENCE": -9,
    "_search.constants.INERTIA": 0,
    "_search.constants.FAINT_BELOW": 0,
    "_search.constants.FIT_GAIN": 0,
    "_search.constants.PLAIN_EVIDENCE": 0,
    "_louvain.scan._MAX_HALVED": 99,
    "_louvain.moves._MAX_VISITS": 1,
    "_louvain.moves._FIRMNESS": 0,
    "_model.constants.MIN_SIZE": 1,
    "_model.constants.DOMINANT_SHARE": 1,
    "_model.constants.MAX_POOLED_BLOCKS": 1,
    "_model.constants.EQUAL_WEIGHTS": 9,
    "_model.constants.PRIOR_ENDS": 1e-6,
    "_model.constants.START_DOUBT": 1e-9,
    "_model.constants.MAX_DISPERSION": 1,
    "_model.constants.TRIANGLE_SHAPE": 1e-9,
    "_model.constants.MIN_WEIGHT_SPREAD": 1e-12,
    "_model.constants.MAX_TRIANGLE_SCORE": 1e9,
    "_model.constants.SLIGHT_EVIDENCE": 0,
    "_model.borders._ONE_SIDED": 1e9,
    "_model.weights.CLASS_SPREAD": 0.01,
    "_model.weights._BACKFITTING_ROUNDS": 0,
    "_model.messages._MIN_EFFECT": 0,
    "_model.propagation._MIN_GAIN": 9,
    "_model.propagation._SETTLED": 9,
    "_model.background._NEWTON_STEPS": 0,
    "_model.dispersion._STEPS": 0,
    "_model.rates._ROUNDS": 0,
}
OF_TABLES = {
    "_modules.constants.ONE_SIDED_LINKS": 1e9,
    "_modules.constants.MUTUAL_LINKS": 1,
    "_modules.constants.LOADING_FLOOR": 0,
    "_modules.constants.REFERENCE_LIMIT": 1e9,
    "_modules.constants.MAX_FAILURES": 1,
    "_modules.constants.NEARLY_ALL": 0,
    "_modules.constants.MIN_COMMON_CORRELATION": 0,
    "_modules.constants.LARGEST_CANDIDATE": 10**9,
    "_modules.constants.SLIGHT_BACKGROUND": 1,
    "_modules.constants.SAMPLES_PER_COUNT": 10**9,
    "_modules.search._ROUNDS": 1,
    "_modules.search._CLOSEST": 1,
    "_modules.membership._WEAKEST": 0,
    "_modules.membership._STEPS": 1,
    "_modules.common_factor._MIN_MODULES": 1,
    "_modules.counts._MAX_MISFIT": 1e9,
    "_modules.counts._FEW_ZEROS": 1e9,
    "_modules.samples._NOISY": 1e9,
    "_modules.samples._APART": 0,
    "_modules.samples._WEIGHTY": 0,
    "_modules.samples._SERIAL": 1e9,
    "_modules.samples._MUCH_NEARER": 0,
    "_modules.samples._SHARED_NOISE": -1,
}
OF_LAYERS = {
    "_search.constants.PRICE_OF_CHANGE": 0,
    "_search.constants.AMPLE_GAIN": 0,
    "_layers.multilayer._LAYERS_TRIED": 0,
    "_layers.multilayer._AGREEMENT": 1e9,
    "_layers.multilayer._HEAVY": 0,
    "_layers.multilayer._PAID_IN_LAYERS": 0,
    "_layers.multilayer._LIGHTEST": 0,
    "_layers.epochs._MAX_WINDOW": 2,
    "_layers.stack._PRIOR_EDGES": 1e-9,
    "_layers.signs._MAX_FACTIONS": 2,
    "_layers.signs._PATIENCE": 1,
    "_layers.factions._PRIOR_ENDS": 1e-9,
    "_layers.factions._SWEEPS": 1,
    "_layers.factions._DAMPING": 1,
    "_layers.factions._FEW_BLOCKS": 0,
}
BY_FAMILY = {"tables": OF_TABLES, "layers": OF_LAYERS, "graphs": OF_GRAPHS}
OFF = OF_GRAPHS | OF_TABLES | OF_LAYERS
"""For each constant, the value that switches it off."""


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    columns = ["constant", "set to", "the largest loss"]
    for family in BY_FAMILY:
        table(f"The constants of {family}", columns, _rows(plan.data, family))


def _rows(folder: Path, family: str) -> Iterator[list[str]]:
    results = joblib.Parallel(-1, "threading", return_as="generator")(
        joblib.delayed(_scores_without)(folder, family, constant)
        for constant in [None, *BY_FAMILY[family]]
    )
    usual = next(results)
    for (constant, off), scores in zip(BY_FAMILY[family].items(), results, strict=True):
        lost = "the run fails"
        if scores:
            worst = min(usual, key=lambda name: scores[name] - usual[name])
            loss = usual[worst] - scores[worst]
            lost = f"{worst}, {loss:.2f}" if loss > 0.005 else "nothing"
        yield [f"`{constant}`", f"{off:g}", lost]


def _scores_without(folder: Path, family: str, constant: str | None) -> dict[str, float]:
    command = [sys.executable, "-W", "ignore", "-m", __name__, str(folder), family]
    environment = dict(os.environ)
    with tempfile.TemporaryDirectory() as empty_cache:
        if constant:
            command.append(constant)
            if _is_compiled_in(constant):
                environment["NUMBA_CACHE_DIR"] = empty_cache
        done = subprocess.run(
            command, env=environment, stdout=subprocess.PIPE, check=not constant
        )
    return json.loads(done.stdout or "{}")


def _home(constant: str) -> tuple[ModuleType, str]:
    module, _, name = constant.rpartition(".")
    return importlib.import_module(f"nx_tightcomm.{module}"), name


def _package_modules() -> list[ModuleType]:
    importlib.import_module("nx_tightcomm._api")
    return [own for name, own in sys.modules.items() if name.startswith("nx_tightcomm.")]


def _is_compiled_in(constant: str) -> bool:
    """numba freezes the globals that a kernel reads, and its cache keeps them."""
    _, name = _home(constant)
    return any(
        is_jitted(value) and name in value.py_func.__code__.co_names
        for module in _package_modules()
        for value in vars(module).values()
    )


def switch_off(constant: str) -> None:
    """In its own module and, if it is not private, in those that imported it."""
    home, name = _home(constant)
    usual = getattr(home, name)
    for module in [home] if name.startswith("_") else _package_modules():
        if vars(module).get(name) is usual:
            setattr(module, name, OFF[constant])


if __name__ == "__main__":
    always_compile()
    folder, family, *given = sys.argv[1:]
    for constant in given:
        switch_off(constant)
    print(json.dumps(FAMILIES[family](Path(folder))))
