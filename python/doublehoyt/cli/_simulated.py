"""The simulations that `demo` and `figures` set beside theory."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

import doublehoyt as dh

# Deep fades are short, and a coarser sampling misses their crossings.
_SAMPLES_PER_DOPPLER_PERIOD = 400


def simulator_for(channel: dh.DoubleHoyt, seed: int) -> dh.Simulator:
    rate = _SAMPLES_PER_DOPPLER_PERIOD * (channel.doppler1 + channel.doppler2)
    return dh.Simulator(channel, np.round(rate, -3), seed=seed)


def link_runs(
    channel: Any, modulation: str, snrs_db: Iterable[int], symbols: int, seed: int
) -> dict[float, Any]:
    """An independent run at each SNR."""
    return {
        snr: dh.simulate_link(channel, modulation, snr_db=snr, symbols=symbols, seed=[seed, index])
        for index, snr in enumerate(snrs_db)
    }
