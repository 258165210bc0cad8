"""How far a fitted CDF is from the measured one, and whether chance explains it."""

import math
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
    unit, size = model.at(point), readings.size

    def fitted(logs: np.ndarray) -> np.ndarray:
        # Rounding that has lost its grid acts as uniform noise on the level.
        shifts = np.array([-1, 1] if readings.blur else [0]) * readings.blur / math.sqrt(3)
        with np.errstate(divide="ignore", over="ignore"):
            return unit.cdf(np.exp(logs - point[-1] + shifts[:, None])).mean(axis=0)

    through = readings.below / size
    before = through - readings.counts / size
    lower_edges = (
        np.where(np.isinf(readings.low), -np.inf, readings.values)
        if readings.blur
        else readings.low
    )

    # Both CDFs rise, so the values at the ends of a block bound the distance within it. Only the
    # blocks that could hold the largest distance are divided further.
    ks, last = 0.0, len(through) - 1
    length = 8 ** max(0, int(math.log(len(through), 8)) - 2)
    firsts = np.arange(0, len(through), length)
    while True:
        lasts = np.minimum(firsts + length - 1, last)
        at_first, at_last = fitted(lower_edges[firsts]), fitted(readings.edges[lasts])
        ks = np.abs(np.r_[at_first - before[firsts], at_last - through[lasts]]).max(initial=ks)
        if length == 1:
            break
        could_exceed = np.maximum(through[lasts] - at_first, at_last - before[firsts]) > ks
        length //= 8
        firsts = (firsts[could_exceed, None] + length * np.arange(8)).ravel()
        firsts = firsts[firsts <= last]

    probes = np.unique(readings.index(_PROBES))
    probes = probes[probes < last]
    measured, expected = through[probes], fitted(readings.edges[probes])
    # Weighting by the mean of the two CDFs keeps a single wild sample from deciding.
    pooled = (measured + expected) / 2
    widths = np.diff(measured, prepend=0) / 2 + np.diff(measured, append=1) / 2
    anderson_darling = (measured - expected) ** 2 / (pooled * (1 - pooled)) @ widths
    adequate = (
        ks * math.sqrt(effective_samples) <= _KOLMOGOROV_LIMIT
        and anderson_darling * effective_samples <= _ANDERSON_DARLING_LIMIT
    )
    return Goodness(float(ks), bool(adequate))
