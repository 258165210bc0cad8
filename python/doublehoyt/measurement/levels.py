"""The slow mean and the rounding of a series of levels."""

import numpy as np

_PROBED_SAMPLES = 20_000
_USUAL_STEPS_DB = (1.0, 0.5, 0.25, 0.2, 0.125, 0.1, 0.05, 0.01)


def moving_mean(values: np.ndarray, window: int) -> np.ndarray:
    """The mean over a centred window, which is cut short at both ends of the series.

    Each window is the tail of one block plus the head of the next. A running sum would subtract,
    and so lose a weak stretch that comes after a strong one.
    """
    count, before = len(values), window // 2
    blocks = np.zeros((count // window + 2, window))
    blocks.reshape(-1)[before : before + count] = values
    sums = np.empty((len(blocks) - 1, window))
    np.cumsum(blocks[:-1, ::-1], axis=1, out=sums[:, ::-1])
    sums[:, 1:] += np.cumsum(blocks[1:, :-1], axis=1)
    first = np.arange(-before, count - before)
    return sums.reshape(-1)[:count] / (np.minimum(first + window, count) - np.maximum(first, 0))


def rounding_step_db(envelope: np.ndarray) -> float | None:
    """The spacing of the grid in dB on which the amplitudes lie, whatever its offset."""
    probe = envelope[:: len(envelope) // _PROBED_SAMPLES + 1]
    probe = probe[probe > 0]
    levels = np.unique(20 * np.log10(probe))
    levels = levels[np.diff(levels, prepend=-np.inf) > 1e-4]
    if len(levels) < 3:
        return None
    offsets = levels - levels[-1]
    smallest = float(np.diff(levels).min())
    # Many levels cannot lie near a grid by chance, so they may have been saved with few digits.
    tolerance = 0.03 if len(levels) >= 10 else 1e-4

    def fits(step: float) -> bool:
        return bool(np.abs(offsets / step - np.rint(offsets / step)).max() < tolerance)

    usual = next((step for step in _USUAL_STEPS_DB if fits(step)), None)
    has_repeats = len(levels) >= 6 and 2 * len(levels) <= len(probe)
    if has_repeats and smallest > 1.5 * (usual or _USUAL_STEPS_DB[-1]):
        step = float(f"{offsets[0] / np.rint(np.diff(levels) / -smallest).sum():.7g}")
        if fits(step):
            return step
    return usual
