"""How far a fitted CDF is from the measured one, and whether chance explains it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from doublehoyt.fitting.models import Model
from doublehoyt.fitting.readings import Readings

# With only the level fitted, a true model exceeds either limit about 3 times in 1000. The tables
# for a fully specified distribution would be far too lenient.
_KOLMOGOROV_LIMIT = 1.5
_ANDERSON_DARLING_LIMIT = 2.5
_PROBES = special.expit(np.linspace(-10, 10, 401))


class Goodness(NamedTuple):
    ks: float
    adequate: bool


def goodness(
    model: Model, point: np.ndarray, readings: Readings, effective_samples: float
) -> Goodness:
    """Kolmogorov's distance, which judges the body, with Anderson and Darling's for the tails."""
    unit = model.at(point)

    def fitted(logs: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore", over="ignore"):
            return unit.cdf(np.exp(logs - point[-1]))

    probes = np.unique(np.minimum(readings.index(_PROBES), len(readings.values) - 2))
    if readings.blur:
        # Off its grid the staircase of rounding is in no known place, so it is averaged away. The
        # model is blurred with the variance of that average and of the rounding.
        logs, shift = readings.values[probes], readings.blur * math.sqrt(2 / 3)
        measured = _averaged_cdf(readings, logs)
        expected = (fitted(logs - shift) + fitted(logs + shift)) / 2
        ks = np.abs(measured - expected).max()
    else:
        measured, expected = readings.below[probes] / readings.size, fitted(readings.high[probes])
        ks = _largest_distance(readings, fitted)

    # Weighting by the mean of the two CDFs keeps a single wild sample from deciding.
    pooled = (measured + expected) / 2
    widths = np.diff(measured, prepend=0) / 2 + np.diff(measured, append=1) / 2
    anderson_darling = (measured - expected) ** 2 / (pooled * (1 - pooled)) @ widths
    adequate = (
        ks * math.sqrt(effective_samples) <= _KOLMOGOROV_LIMIT
        and anderson_darling * effective_samples <= _ANDERSON_DARLING_LIMIT
    )
    return Goodness(float(ks), bool(adequate))


def _largest_distance(readings: Readings, fitted: Callable[[np.ndarray], np.ndarray]) -> float:
    """The exact distance, from the fitted CDF at a small share of the readings.

    Both CDFs rise, so their values at the ends of a block bound the distance within it. Only the
    blocks that could hold the largest distance are divided further.
    """
    count, distance = len(readings.values), 0.0
    length = 8 ** max(0, int(math.log(count, 8)) - 2)
    firsts = np.arange(0, count, length)
    while len(firsts):
        lasts = np.minimum(firsts + length, count) - 1
        before = (readings.below[firsts] - readings.counts[firsts]) / readings.size
        through = readings.below[lasts] / readings.size
        at_first, at_last = fitted(readings.low[firsts]), fitted(readings.high[lasts])
        distance = np.abs(np.r_[at_first - before, at_last - through]).max(initial=distance)
        if length == 1:
            break
        could_exceed = np.maximum(through - at_first, at_last - before) > distance
        length //= 8
        firsts = (firsts[could_exceed, None] + length * np.arange(8)).ravel()
        firsts = firsts[firsts < count]
    return distance


def _averaged_cdf(readings: Readings, logs: np.ndarray) -> np.ndarray:
    """The mean of the measured CDF over one rounding step around each log level."""
    ends = logs + np.array([[-readings.blur], [readings.blur]])
    passed = np.searchsorted(readings.values, ends)
    sums = np.r_[0, np.cumsum(readings.counts * readings.values)]
    integrals = ends * np.r_[0, readings.below][passed] - sums[passed]
    return (integrals[1] - integrals[0]) / (2 * readings.blur * readings.size)
