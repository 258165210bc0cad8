"""Wording for what was odd in a recording, and in which rows."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

MOST_LISTED = 10
_LONGEST_QUOTE = 60


class TraceWarning(UserWarning):
    """Samples were left out of a trace. ``trace.problems`` says the same."""


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    """Text from a file, cut short and with control characters escaped."""
    text = str(text)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(
    items: Sequence[Any] | np.ndarray,
    describe: Callable[[Any], str] = str,
    most: int = MOST_LISTED,
) -> str:
    """The first few items, and how many more there are."""
    text = ", ".join(describe(item) for item in items[:most])
    return text if len(items) <= most else f"{text} and {len(items) - most} more"


def gaps_between(kept: np.ndarray) -> np.ndarray:
    """For a mask of kept rows, whether rows were left out just before each kept one."""
    return np.concatenate(([False], ~kept[:-1]))[: len(kept)][kept]
