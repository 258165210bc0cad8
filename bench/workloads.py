"""The statistics that are timed, their points, and the yardstick U."""

from collections.abc import Callable
from typing import Any

import numpy as np
from harness import best_times, check_close
from scipy.special import k0

import doublehoyt as dh

MILLION = 10**6
ORDINARY = (0.5, 0.8, 20.0, 30.0)  # q1, q2 and the two Doppler frequencies

Call = Callable[[dh.DoubleHoyt, Any], Any]
OF_LEVEL: dict[str, Call] = {
    name: getattr(dh.DoubleHoyt, name) for name in ("pdf", "cdf", "sf", "lcr", "adf")
}
OF_SNR: dict[str, Call] = {
    "sep": lambda ch, db: dh.sep(ch, "16qam", snr_db=db),
    "bep": lambda ch, db: dh.bep(ch, "64qam", snr_db=db, branches=2),
    "ergodic capacity": lambda ch, db: dh.Capacity(ch, snr_db=db).mean(),
}
CALLS: dict[str, Call] = {**OF_LEVEL, **OF_SNR, "ppf": dh.DoubleHoyt.ppf}


def points(name: str, n: int, lowest_db: float = -40) -> np.ndarray:
    """Levels up to 10 dB, SNRs from 0 to 40 dB, or probabilities, in random order."""
    rng = np.random.default_rng(1)
    if name in OF_LEVEL:
        return 10 ** (rng.uniform(lowest_db, 10, n) / 20)
    return rng.uniform(0, 40, n) if name in OF_SNR else rng.random(n)


def channels(n: int) -> tuple[np.ndarray, ...]:
    rng = np.random.default_rng(2)
    return (*rng.uniform(0.05, 1, (2, n)), *rng.uniform(10, 500, (2, n)))


class Work:
    """A call that builds its channel anew, so that set-up is timed, and that keeps its answer."""

    def __init__(self, name: str, x: Any, parameters: tuple[Any, ...] = ORDINARY) -> None:
        self.name, self.x, self.parameters = name, x, parameters
        self.answer: Any = None

    def __call__(self) -> Any:
        q1, q2, f1, f2 = self.parameters
        self.answer = None  # frees the last answer first, as a user's loop would
        self.answer = CALLS[self.name](dh.DoubleHoyt(q1, q2, doppler1=f1, doppler2=f2), self.x)
        return self.answer

    def check(self) -> None:
        """Hold a spread of the answers against scalar calls with the hops swapped."""
        arrays = np.broadcast_arrays(self.answer, self.x, *self.parameters)
        for i in np.linspace(0, arrays[0].size - 1, 40).astype(int):
            got, x, q1, q2, f1, f2 = (array.flat[i] for array in arrays)
            check_close(self.name, got, Work(self.name, x, (q2, q1, f2, f1))(), 1e-12)


def checked_times(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    times = best_times(*works, repeats=repeats)
    for work in works:
        if isinstance(work, Work):
            work.check()
    return times


_YARDSTICK_LEVELS = 2 * points("pdf", 200_000)


def in_units(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """Each work's time in U, the time of one `scipy.special.k0` value, taken in turns with it."""
    *times, yardstick = checked_times(*works, lambda: k0(_YARDSTICK_LEVELS), repeats=repeats)
    return [time / yardstick * _YARDSTICK_LEVELS.size for time in times]
