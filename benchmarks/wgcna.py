"""WGCNA, from Debian's r-cran-wgcna, as its authors advise it to be run."""

import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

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
_PRESERVATION = """
suppressMessages(library(WGCNA))
given <- commandArgs(trailingOnly = TRUE)
read <- function(path) list(data = as.matrix(read.csv(path)))
seconds <- system.time(
  found <- modulePreservation(
    list(first = read(given[1]), second = read(given[2])),
    list(first = scan(given[3], quiet = TRUE)),
    networkType = "signed", nPermutations = 50, randomSeed = 1, quickCor = 1,
    savePermutedStatistics = FALSE, verbose = 0
  )
)[["elapsed"]]
z <- found$preservation$Z[[1]][[2]]
modules <- as.character(seq_len(max(scan(given[3], quiet = TRUE))))
writeLines(as.character(c(seconds, z[modules, "Zsummary.pres"])), given[4])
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


def wgcna(values: np.ndarray, signed: bool, share_of_power: float = 1) -> Run:
    """The modules of a table of samples by variables, in one block.

    The power is a share of the one that the authors recommend for genes in so many samples.
    The smallest module has 10 variables, or a twentieth of them if that is fewer.
    """
    n_samples, n = values.shape
    network = "signed" if signed else "unsigned"
    power = 9 - int(np.digitize(n_samples, [20, 30, 40]))
    power = max(round(power * (2 if signed else 1) * share_of_power), 1)
    min_size = max(min(10, n // 20), 3)
    with tempfile.TemporaryDirectory() as folder:
        script, table, answer = (Path(folder, name) for name in ("run.R", "in", "out"))
        script.write_text(_SCRIPT)
        np.ascontiguousarray(values, dtype=float).tofile(table)
        arguments = [script, table, answer, n_samples, n, network, power, min_size]
        subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, check=True)
        seconds, *labels = np.loadtxt(answer)
    return Run(np.array(labels, dtype=int) - 1, seconds)


def preservation(first: Any, second: Any, labels: np.ndarray) -> tuple[float, np.ndarray]:
    """The seconds of ``modulePreservation`` on two frames, and each module's Zsummary.

    It draws 50 permutations, a quarter of what its tutorial does.
    """
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, name) for name in ("run.R", "1", "2", "labels", "out")]
        paths[0].write_text(_PRESERVATION)
        first.to_csv(paths[1], index=False)
        second.to_csv(paths[2], index=False)
        np.savetxt(paths[3], labels + 1, "%d")
        subprocess.run(["Rscript", *map(str, paths)], capture_output=True, check=True)
        seconds, *z = np.loadtxt(paths[4])
    return seconds, np.array(z)
