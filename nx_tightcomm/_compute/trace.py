"""Following a run: each step, with its time, on the logger "nx_tightcomm" at DEBUG."""

import logging
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

logger = logging.getLogger("nx_tightcomm")
_NOTHING = nullcontext()


def is_tracing() -> bool:
    """Whether a message would be shown, and so is worth computing."""
    return logger.isEnabledFor(logging.DEBUG)


def step(name: str) -> AbstractContextManager[None]:
    """Say how long the block took."""
    return _timed(name) if is_tracing() else _NOTHING


@contextmanager
def _timed(name: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    logger.debug("%s took %.3f s", name, time.perf_counter() - start)
