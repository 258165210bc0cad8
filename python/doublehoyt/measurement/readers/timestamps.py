"""Seconds from dates and clock times.

Parsing every timestamp would take longer than reading the file. So the seconds are taken from the
bytes as arrays, and pandas parses what is left only where it changes: once a minute.
"""

import re
import warnings
from typing import NamedTuple

import numpy as np

from doublehoyt import _extras

_LONGEST = 48
_DAY = 86_400
_DATE = r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}|\d{1,2}[- ][a-z]{3,9}[- ,]+\d{2,4}|[a-z]{3,9} +\d{1,2}(?:,? \d{4})?)"
_CLOCK = r"(\d{1,4}):(\d\d)(?::\d\d(?:[.,:]\d+)?)? ?(?:([ap])m)?(?: ?(?:z|[a-z]{3,4}|[-+]\d\d:?(?:\d\d)?))?"
DATE = re.compile(_DATE, re.IGNORECASE)
CLOCK = re.compile(_CLOCK, re.IGNORECASE)
TIMESTAMP = re.compile(
    rf"(?:(?:[a-z]{{3}},? )?{_DATE}[T_, ]+)?{_CLOCK}(?: \d{{4}})?", re.IGNORECASE
)


class Stamps(NamedTuple):
    """Runs of timestamps within one minute, and the seconds of each timestamp."""

    minutes: np.ndarray
    run_lengths: np.ndarray
    seconds: np.ndarray


def split_stamps(cells: np.ndarray) -> Stamps:
    try:
        text = cells.astype(f"S{_LONGEST}")
    except UnicodeEncodeError:
        spaced = (re.sub(r"\s", " ", str(cell)).encode("ascii", "replace") for cell in cells)
        text = np.array(list(spaced), f"S{_LONGEST}")
    chars = text.view(np.uint8).reshape(len(text), _LONGEST)
    seconds = np.zeros(len(text))
    first_colons = (chars == ord(":")).argmax(axis=1)
    for colon in np.flatnonzero(np.bincount(first_colons)[: _LONGEST - 8]):
        rows = first_colons == colon
        if rows.all():
            seconds = _take_seconds(chars[:, colon + 3 :])
        else:
            part = chars[rows]
            seconds[rows] = _take_seconds(part[:, colon + 3 :])
            chars[rows] = part
    changed = np.zeros(len(text), bool)
    changed[:1] = True
    for word in chars.view(np.uint64).T:
        changed[1:] |= word[1:] != word[:-1]
    starts = np.flatnonzero(changed)
    return Stamps(text[starts], np.diff(starts, append=len(text)), seconds)


def _take_seconds(chars: np.ndarray) -> np.ndarray:
    """The seconds of rows that begin ":ss.fff", which become ":00" and NULs."""
    zero = np.uint8(ord("0"))
    tens, ones = chars[:, 1] - zero, chars[:, 2] - zero
    has_seconds = (chars[:, 0] == ord(":")) & (tens <= 6) & (ones <= 9)
    seconds = (10.0 * tens + ones) * has_seconds
    chars[:, 1] -= tens * has_seconds
    chars[:, 2] -= ones * has_seconds
    mark = chars[:, 3]
    in_fraction = has_seconds & ((mark == ord(".")) | (mark == ord(",")) | (mark == ord(":")))
    mark *= ~in_fraction
    for place in range(1, chars.shape[1] - 3):
        digit = chars[:, 3 + place] - zero
        in_fraction &= digit <= 9
        if not in_fraction.any():
            break
        seconds += (digit * in_fraction) * 10.0**-place
        chars[:, 3 + place] *= ~in_fraction
    return seconds


def join_stamps(parts: list[Stamps]) -> np.ndarray:
    """Seconds from the first minute, with NaN for what is no timestamp."""
    minutes, run_lengths, seconds = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    distinct, order = np.unique(minutes, return_inverse=True)
    texts = [text.replace(b"\0", b"").decode("latin-1").strip() for text in distinct.tolist()]
    if 2 * sum(bool(CLOCK.fullmatch(texts[i])) for i in order[:100]) > len(order[:100]):
        starts = np.array([_time_of_day(text) for text in texts])[order]
        known = ~np.isnan(starts)
        starts[known] = np.unwrap(starts[known], period=_DAY)
    else:
        starts = _dated(texts, order)
    known_starts = starts[~np.isnan(starts)]
    origin = known_starts[0] if len(known_starts) else 0.0
    seconds += np.repeat(starts - origin, run_lengths)
    return seconds


def _time_of_day(text: str) -> float:
    if not (match := CLOCK.fullmatch(text)):
        return np.nan
    hour = int(match[1]) % 12 + 12 * (match[3] in "pP") if match[3] else int(match[1])
    return 3600.0 * hour + 60 * int(match[2])


def _dated(texts: list[str], order: np.ndarray) -> np.ndarray:
    pandas = _extras.require("pandas", "io")
    # Without a format, pandas would take its format from a first cell that may be no timestamp.
    cells = pandas.Series([t.replace("_", " ") if TIMESTAMP.fullmatch(t) else None for t in texts])

    def parsed(**options: object) -> np.ndarray:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            warnings.simplefilter("ignore", FutureWarning)
            times = pandas.to_datetime(cells, errors="coerce", utc=True, **options)
        since = times - pandas.Timestamp(0, tz="UTC")
        return np.asarray(since.dt.total_seconds(), float)[order]

    starts = parsed(format="ISO8601")
    if not np.isnan(starts).all():
        return starts
    # Day or month first matters only where the date changes, and there one of them runs on.
    readings = [parsed(dayfirst=True), parsed(dayfirst=False)]
    return min(readings, key=lambda s: (np.isnan(s).sum(), np.abs(np.diff(s[~np.isnan(s)])).sum()))
