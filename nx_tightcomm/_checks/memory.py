"""Refusing at once what could not fit."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CGROUPS = Path("/sys/fs/cgroup")


def check_memory(n_bytes: float, request: str) -> None:
    """Refuse a request for more memory than this process may have, where that is known."""
    if n_bytes > 1e7 and n_bytes > (limit := memory_limit()):
        raise MemoryError(
            f"{request} needs about {_size(n_bytes)} of memory, "
            f"and this process may have {_size(limit)}"
        )


def memory_limit() -> float:
    """The least of the machine's memory, the container's, and the process's own limit."""
    limits = [math.inf]
    if hasattr(os, "sysconf"):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with suppress(ImportError):  # on Windows
        import resource

        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                limits.append(limit)
    groups = [Path()]
    with suppress(OSError, IndexError):
        own = Path(Path("/proc/self/cgroup").read_text().rsplit(":/", 1)[1].strip())
        groups += [own, *own.parents]
    for group in groups:
        for file in (group / "memory.max", "memory" / group / "memory.limit_in_bytes"):
            with suppress(OSError, ValueError):  # none, or "max"
                limits.append(int((_CGROUPS / file).read_text()))
    return min(limits)


def _size(n_bytes: float) -> str:
    return f"{n_bytes / 1e9:,.{int(n_bytes < 1e10)}f} GB"
