"""The unit of the readings, and which of them no channel can have given."""

from typing import NamedTuple

import numpy as np

from doublehoyt.measurement.readers import names
from doublehoyt.measurement.readers.table import Column

UNITS = ("amplitude", "power", "db")
_ASK_FOR_UNIT = 'give unit="db", "power" or "amplitude"'
_PROBED_READINGS = 20_000
_DB_PER_DECADE = {"amplitude": 20, "power": 10}

# The widest model, double Hoyt with q1 = q2 = 0, falls this far below its strong readings in about
# 1 sample of 1e13. And its strongest reading is never this far above all the others.
_DEEPEST_FADE_DB = 300
_HIGHEST_LONE_PEAK_DB = 30
_LONGEST_GLITCH = 3
_LARGEST_DB = 1500  # beyond it a power squared leaves the range of a double
_HIGHEST_RECEIVED_DBM = 50


class Scale(NamedTuple):
    unit: str
    is_loss: bool = False
    remarks: tuple[str, ...] = ()


def _probe(values: np.ndarray) -> np.ndarray:
    """Some of the finite values, from all along the recording."""
    probe = values[:: len(values) // _PROBED_READINGS + 1]
    probe = probe[np.isfinite(probe)]
    return probe if len(probe) else values[np.isfinite(values)]


def _stated_unit(column: Column) -> str | None:
    in_name = names.unit_in(column.name)
    if column.unit:
        agrees = in_name is None or in_name.kind == column.unit.kind
        return column.unit.kind if agrees and column.unit.kind in UNITS else None
    notes = {word for text in names.bracketed(column.name) for word in names.words_of(text)}
    if any(not (w.isdigit() or w in names.NEUTRAL_WORDS | names.LINEAR_WORDS) for w in notes):
        return None  # a unit that is not known here
    if column.words & {"log", "squared", "sq"}:
        return None
    hints = {"db": names.DB_WORDS, "power": names.POWER_WORDS, "amplitude": names.AMPLITUDE_WORDS}
    kinds = [kind for kind, words in hints.items() if column.words & words]
    if len(kinds) != 1 or (kinds == ["db"] and column.words & names.LINEAR_WORDS):
        return None
    return kinds[0]


def decide_scale(column: Column, values: np.ndarray, given: str | None) -> Scale:
    if values.dtype.kind == "c":
        if given not in (None, "amplitude"):
            raise ValueError(f"the samples are complex gains, so unit={given!r} cannot apply")
        return Scale("amplitude")
    probe = _probe(values)
    found = f"{column} holds values from {probe.min():.6g} to {probe.max():.6g}"
    negative_share = np.mean(probe < 0)
    stated = _stated_unit(column)
    unit = given or stated
    remarks = []
    if unit is None:
        if negative_share < 0.9 or (column.unit and column.unit.kind != "db"):
            raise ValueError(f"{found}, and the file does not settle their unit: {_ASK_FOR_UNIT}")
        unit = "db"
        remarks.append(f"{column} has no unit and was read as dB, since its values are negative")
    elif unit != "db" and negative_share > 0.1 and np.count_nonzero(probe < 0) > 1:
        raise ValueError(
            f'{found}, but a linear {unit} cannot be negative; if they are in dB, give unit="db"'
        )
    elif given and column.unit and stated and stated != given:
        remarks.append(f"{column} was read with unit={given!r}, though the file says {stated!r}")
    elif not (given or column.unit) and unit != "db" and 10 <= probe.min() <= probe.max() <= 200:
        remarks.append(f'{found}, read as linear {unit} by its name; for dB, give unit="db"')
    if unit == "db" and np.median(np.abs(probe)) > _LARGEST_DB:
        raise ValueError(f"{found}, which cannot be dB: check column= and unit=")
    is_loss = unit == "db" and bool(column.words & names.LOSS_WORDS) and bool(negative_share < 0.5)
    if is_loss:
        remarks.append(f"{column} is a loss, so its sign was reversed")
    return Scale(unit, is_loss, tuple(remarks))


def impossible_readings(values: np.ndarray, unit: str) -> np.ndarray:
    """The positions of the finite readings that no model gives, whatever its mean level does."""
    if unit == "db":
        levels = values
        strong = np.quantile(_probe(values), 0.75, method="lower")
        impossible = (values < max(strong - _DEEPEST_FADE_DB, -_LARGEST_DB)) | (
            values > _LARGEST_DB
        )
    else:
        impossible = values < 0
        with np.errstate(divide="ignore", invalid="ignore"):
            levels = np.log10(values)
        levels *= _DB_PER_DECADE[unit]
    impossible[_lone_peaks(levels, could_be_dbm=unit == "db")] = True
    rows = np.flatnonzero(impossible)
    return rows[np.isfinite(values[rows])]


def _lone_peaks(levels: np.ndarray, could_be_dbm: bool) -> np.ndarray:
    """The readings above a wide band of levels in which the whole recording has none."""
    none = np.empty(0, int)
    probe = _probe(levels)
    if len(probe) < 3:
        return none
    start = levels[:_PROBED_READINGS]
    jumps = np.abs(np.diff(start[np.isfinite(start)]))
    # A short recording, or widely scattered readings, can leave a wide band empty by chance.
    scatter = np.quantile(jumps, 0.4) if len(jumps) > 10 else 0
    band = max(_HIGHEST_LONE_PEAK_DB, 5 * scatter) + 400 / len(probe)
    floor = np.quantile(probe, 0.75, method="lower")
    if not np.any(levels > floor + band):
        return none
    upper = np.sort(levels[(levels >= floor) & (levels < np.inf)])
    below_band = upper[:-1][np.diff(upper) > band]
    if not len(below_band):
        return none
    peaks = np.flatnonzero(levels > below_band[0])
    # A longer stretch that fades is the mean level rising, as when a transmitter comes on.
    runs = np.split(peaks, np.flatnonzero(np.diff(peaks) > _LONGEST_GLITCH) + 1)
    is_negative_log = could_be_dbm and below_band[0] < 0
    glitches = [
        run
        for run in runs
        if len(run) <= _LONGEST_GLITCH
        or levels[run].min() == levels[run].max()
        or (is_negative_log and levels[run].min() > _HIGHEST_RECEIVED_DBM)
    ]
    if len(glitches) < len(runs):
        return peaks[levels[peaks] > _HIGHEST_RECEIVED_DBM] if is_negative_log else none
    return peaks


def floor_remarks(values: np.ndarray) -> list[str]:
    """Says so when readings pile up on the lowest value, where fading would thin out."""
    distinct, counts = np.unique(_probe(values), return_counts=True)
    share = counts[0] / counts.sum()
    if len(distinct) < 10 or counts[0] < max(10, 3 * counts[1:4].max()) or share < 0.02:
        return []
    return [
        f"{share:.0%} of the readings are the lowest value, {distinct[0]:g}, and were kept; "
        "if that is the receiver's floor, the deep fades are missing"
    ]


def as_amplitudes(values: np.ndarray, unit: str) -> np.ndarray:
    """Converts in place what was read into memory, and copies what is still mapped from a file."""
    values = np.require(values, requirements=["C", "W", "A"])
    if unit == "db":
        values /= 20
        return np.power(10.0, values, out=values)
    return np.sqrt(values, out=values) if unit == "power" else values
