"""WGCNA, from Debian's r-cran-wgcna, as its authors advise it to be run."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

_SCRIPT = """
suppressMessages(library(WGCNA))
given <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(given[3:4])
values <- matrix(readBin(given[1], "double", prod(shape)), shape[1], byrow = TRUE)
seconds <- system.time(
  labels <- blockwiseModules(
    values, networkType = given[5], power = as.integer(given[6]),
    minModuleSize = as.integer(given[7]), maxBlockSize = shape[2],
    numericLabels = TRUE, verbose = 0
  )$colors
)[["elapsed"]]
writeLines(as.character(c(seconds, labels)), given[2])
"""


class Run(NamedTuple):
    """What ``blockwiseModules`` has found."""

    labels: np.ndarray
    """(n,) The grey module is -1."""
    seconds: float
    """Without the time that R takes to start."""


@cache
def is_installed() -> bool:
    """Whether R is there, and has the package."""
    if not shutil.which("Rscript"):
        return False
    command = ["Rscript", "-e", "library(WGCNA)"]
    return subprocess.run(command, capture_output=True).returncode == 0


def wgcna(values: np.ndarray, signed: bool) -> Run:
    """The modules of a table of samples by variables, in one block.

    The power is the one that the authors recommend for the number of samples. The smallest
    module has 10 variables, or a twentieth of them if that is fewer.
    """
    n_samples, n = values.shape
    network = "signed" if signed else "unsigned"
    power = 9 - int(np.digitize(n_samples, [20, 30, 40]))
    power *= 2 if signed else 1
    min_size = max(min(10, n // 20), 3)
    with tempfile.TemporaryDirectory() as folder:
        script, table, answer = (Path(folder, name) for name in ("run.R", "in", "out"))
        script.write_text(_SCRIPT)
        np.ascontiguousarray(values, dtype=float).tofile(table)
        arguments = [script, table, answer, n_samples, n, network, power, min_size]
        subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, check=True)
        seconds, *labels = np.loadtxt(answer)
    return Run(np.array(labels, dtype=int) - 1, seconds)
