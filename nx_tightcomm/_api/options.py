"""Checks of the options that several methods take."""

from typing import Any

from .._checks.arguments import (
    check_choice,
    check_integer,
)


def check_null_model(null_model: str | None, refine: bool = True) -> None:
    check_choice("null_model", null_model, ("auto", "random", None))
    if null_model != "auto" and not refine:
        raise ValueError(
            "the published algorithm takes no null_model; leave refine=False out"
        )


def check_quick(quick: bool, refine: bool = True) -> None:
    check_choice("quick", quick, (False, True))
    if quick and not refine:
        raise ValueError(
            "the published algorithm has no quick mode; leave refine=False out"
        )


def check_sizes(
    min_size: int | None, max_size: int | None = None, refine: bool = True, k: Any = None
) -> int:
    """The fewest members of a community."""
    least = 1 if min_size is None else min_size
    check_integer("min_size", least, 1)
    if max_size is not None:
        check_integer("max_size", max_size, least)
        if k is not None or not refine:
            other = "k" if refine else "refine=False"
            raise ValueError(
                f"max_size picks from the levels, so it cannot go with {other}"
            )
    return least


def check_repel(negative: str, may_repel: bool) -> None:
    """Only the model knows what a hostile tie means."""
    if negative == "repel" and not may_repel:
        raise ValueError(
            'CCME and the published algorithms (refine=False) take no negative="repel"; '
            "use TCD, tight_community_detection, with its defaults"
        )
