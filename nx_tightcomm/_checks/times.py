"""Times as people write them: what they mean, their order, and their bins."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from numbers import Real
from typing import Any

import numpy as np

from .values import as_text

_NUMBER = r"[-+]?\d+(?:\.\d+)?"
_COUNTED = re.compile(r"(\D*?)((?:(?<!\S)-)?\d+(?:\.\d+)?)(\D*)")
_INTERVAL = re.compile(r"[\[(]\s*([^,]+),.*[\])]")
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?([-/.])\d\d?\1\d\d(\d\d)?\b.*")
_YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
_MONTH_AND_YEAR = re.compile(r"([^\W\d]+)[-' ]+(\d\d)")
_CYCLES = (
    ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ("winter", "spring", "summer", "autumn fall"),
)
_SECONDS = {
    "s sec second": 1,
    "m min minute": 60,
    "h hr hour": 3600,
    "d day": 86_400,
    "w wk week": 604_800,
}
_MONTHS = {"mo month": 1, "q quarter": 3, "y yr year": 12}
_MONDAY = datetime(1970, 1, 5)


def meanings(names: Sequence[Any], must_be_dates: bool = False) -> list[Any] | None:
    """Keys that put the names in order of time, or None if no order is known.

    A key is a number, a ``datetime`` or a tuple. ``must_be_dates`` says that the very dates
    matter, and not only their order.
    """
    texts = list(map(_start_as_text, names))
    readers: list[Callable[[list[str]], list[Any]]] = [
        lambda own: list(map(float, own)),
        lambda own: [_in_utc(datetime.fromisoformat(text)) for text in own],
        lambda own: _days_and_months(own, must_be_dates),
    ]
    if not must_be_dates:
        readers += [_counts, _durations, _years_first, _cycles]
    for read in [*readers, _spelt_dates]:
        try:
            return read(texts)
        except _AmbiguousError:
            raise
        except (ValueError, OverflowError):
            continue
    return None


def bins_of(names: Sequence[Any], every: Any) -> list[Any]:
    """The start of each time's bin. Dates that are text give ISO text.

    Numbers count as seconds where ``every`` is a duration.
    """
    amount, unit = _width(every)
    times = meanings(names, must_be_dates=True)
    if times is None:
        raise ValueError(
            f"every (--every) needs numbers or dates, and the times include {names[0]!r}"
        )
    starts: list[Any]
    if isinstance(times[0], float):
        if unit == "months":
            raise ValueError(f"every={every!r} needs dates, and the times are numbers")
        floors = np.floor(np.divide(times, amount) + 1e-9) * amount
        starts = [int(own) if own % 1 == 0 else float(f"{own:.12g}") for own in floors]
    elif unit is None:
        raise ValueError(
            f"the times are dates, so every needs a unit, as in '{amount:g}D' or "
            f"'{amount:g}h'"
        )
    elif unit == "months":
        months = [(12 * own.year + own.month - 1) // amount * amount for own in times]
        starts = [date(int(own // 12), int(own % 12) + 1, 1) for own in months]
    else:
        width = timedelta(seconds=amount)
        origin = datetime.combine(min(times).date(), time())
        origin = origin if width % timedelta(weeks=1) else _MONDAY
        starts = [origin + (own - origin) // width * width for own in times]
        starts = starts if width % timedelta(days=1) else [own.date() for own in starts]
    return list(map(str, starts)) if isinstance(names[0], str) else starts


class _AmbiguousError(ValueError):
    """Dates have two readings."""


def _start_as_text(name: Any) -> str:
    """Of a period or an interval, also one that has been saved as text, its start."""
    name = getattr(name, "start_time", getattr(name, "left", name))
    name = name.astype("m8[us]").item() if isinstance(name, np.timedelta64) else name
    if isinstance(name, timedelta):
        return str(name.total_seconds())
    text = as_text(name)
    return interval[1].strip() if (interval := _INTERVAL.fullmatch(text)) else text


def _in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def _days_and_months(texts: list[str], must_be_dates: bool) -> list[datetime]:
    """Dates such as 11/05/2023. With dots, the day is first."""
    if not all(map(_DAY_OR_MONTH_FIRST.fullmatch, texts)):
        raise ValueError
    leading = [list(map(int, re.findall(r"\d+", text)[:2])) for text in texts]
    may_be_month = np.max(leading, axis=0) <= 12
    may_be_month[0] &= not (may_be_month[1] and "." in texts[0][:3])
    readings = [
        [_parsed(text, is_day_first=bool(place)) for text in texts]
        for place in np.flatnonzero(may_be_month)
    ]
    if not readings:
        raise ValueError
    orders = [sorted(range(len(texts)), key=own.__getitem__) for own in readings]
    if orders[0] != orders[-1] or (must_be_dates and readings[0] != readings[-1]):
        text = next(text for text, (a, b) in zip(texts, leading, strict=True) if a != b)
        raise _AmbiguousError(
            f"in dates such as {text!r}, the day or the month may come first, and the "
            "order of the snapshots depends on it; write them as year-month-day, for "
            "example with pandas.to_datetime(times, dayfirst=True) or dayfirst=False"
        )
    return readings[0]


def _counts(texts: list[str]) -> list[float]:
    """One number among the same words, as in wave10 or Day -1."""
    matches = list(filter(None, map(_COUNTED.fullmatch, texts)))
    words = {(own[1].strip().casefold(), own[3].strip().casefold()) for own in matches}
    is_clock = any(after in ("am", "pm") for _, after in words)  # 12 comes before 1
    if len(matches) < len(texts) or len(words) > 1 or is_clock:
        raise ValueError
    return [float(own[2]) for own in matches]


def _durations(texts: list[str]) -> list[float]:
    """Such as 30min, 6h and 2d."""
    widths = list(map(_width, texts))
    return [amount * (30.44 * 86_400 if unit == "months" else 1) for amount, unit in widths]


def _years_first(texts: list[str]) -> list[tuple[int, ...]]:
    """Numbers in the same pattern, as in 2023Q3, W08 2024 or S2E10. A year leads."""
    if len({re.sub(r"\d+", "0", text).casefold() for text in texts}) > 1:
        raise ValueError
    keys = []
    for text in texts:
        numbers = list(map(int, re.findall(r"\d+", text)))
        ends_in_year = len(numbers) == 2 and _YEAR.search(text) and numbers[0] < 1000
        keys.append(tuple(numbers[::-1] if ends_in_year else numbers))
    if not keys[0] or re.search(r"(?i)\d ?[ap]m\b", texts[0]):
        raise ValueError
    return keys


def _cycles(texts: list[str]) -> list[tuple[int, int]]:
    """Days of the week, or seasons, perhaps with a year."""
    years = [int(own[0]) if (own := _YEAR.search(text)) else 0 for text in texts]
    words = [_YEAR.sub("", text).strip(" -_.,").casefold() for text in texts]
    for cycle in _CYCLES:
        place = {
            spelling: step
            for step, names in enumerate(cycle)
            for name in names.split()
            for spelling in (name, name[:3])
        }
        if all(word in place for word in words):
            return [(year, place[word]) for year, word in zip(years, words, strict=True)]
    raise ValueError


def _spelt_dates(texts: list[str]) -> list[datetime]:
    """Such as Nov 2023, 5 March 2024 or 2:30 pm. In spreadsheets, Nov-23 is a month."""
    short = list(filter(None, map(_MONTH_AND_YEAR.fullmatch, texts)))
    if len(short) == len(texts) and all(" " not in text for text in texts):
        texts = [f"{own[1]} 20{own[2]}" for own in short]
    if any(len(text) < 3 for text in texts):  # dateutil passes over some single letters
        raise ValueError
    return [_parsed(text, is_day_first=False) for text in texts]


def _parsed(text: str, is_day_first: bool) -> datetime:
    from dateutil import parser  # slow to import

    return _in_utc(parser.parse(text, default=datetime(2000, 1, 1), dayfirst=is_day_first))


def _width(every: Any) -> tuple[float, str | None]:
    """An amount, and its unit: "seconds", "months", or None for a bare number."""
    amount, unit = np.nan, None
    if isinstance(every, timedelta | np.timedelta64):
        amount, unit = float(_start_as_text(every)), "seconds"
    elif isinstance(every, Real) and not isinstance(every, bool):
        amount = float(every)
    elif isinstance(every, str) and (
        match := re.fullmatch(rf"({_NUMBER})?\s*([A-Za-z]*)", every.strip())
    ):
        # As in pandas, a capital M stands for months.
        word = "mo" if match[2] in ("M", "ME", "MS") else match[2].lower()
        amount = np.nan if word or not match[1] else float(match[1])
        for kind, units in (("seconds", _SECONDS), ("months", _MONTHS)):
            for spellings, size in units.items():
                if {word, word.removesuffix("s") * (len(word) > 2)} & set(
                    spellings.split()
                ):
                    amount, unit = float(match[1] or 1) * size, kind
    if not 0 < amount < np.inf or (unit == "months" and amount % 1):
        raise ValueError(
            "every must be a positive number, a timedelta, or text such as '30min', '2h', "
            f"'1D', '1W', '3M' or '1Y', not {every!r}"
        )
    return amount, unit
