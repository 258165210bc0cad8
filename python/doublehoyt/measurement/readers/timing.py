"""The time column: which it is, its unit, and the sample rate and gaps that it shows."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from doublehoyt.measurement.problems import counted, listed
from doublehoyt.measurement.readers import names, selection
from doublehoyt.measurement.readers.table import Column

_UNIX_SECONDS = (6e8, 3e9)  # from 1989 to 2065
_SHEET_DAYS = (30_000, 60_000)  # from 1982 to 2064
_DAY = 86_400.0
_PROBED_STEPS = 100_000
_GAP_STEPS = 1.5
_GAP_DEVIATIONS = 6


class TimeAxis(NamedTuple):
    """One column, or whole seconds and their fraction. ``scales`` are None for an unknown unit."""

    columns: list[Column]
    scales: list[float] | None
    remark: str = ""

    def analyse(
        self, values: list[np.ndarray], has_reading: np.ndarray, place: Callable[[int], str]
    ) -> "Timing":
        """The rate and gaps that the values of these columns show. They are overwritten."""
        scales = self.scales or [1.0]
        times = values[0] if len(values) == 1 else values[0] + values[1] * scales[1]
        times = np.require(times, float, ["C", "W", "A"])
        holes = _fill_holes(times)
        timing = _analyse(times, place, scales[0], " s" if self.scales else "")
        if len(holes := holes[has_reading[holes]]):
            remark = f"{counted(len(holes), 'reading')} with no time, kept: {listed(holes, place)}"
            timing.problems.insert(0, remark)
        return timing if self.scales else timing._replace(sample_rate=None)


class Timing(NamedTuple):
    sample_rate: float | None
    gaps: np.ndarray  # positions of the rows that follow a gap
    problems: list[str]


def find_time_axis(
    columns: Sequence[Column], used: Collection[Column], length: int | None, is_sheet: bool
) -> TimeAxis | None:
    """Of the columns that could be times, the one in order, of known unit, and finest."""
    free = [
        column
        for column in columns
        if column not in used and column.length == length and not column.is_complex
    ]
    axes = [axis for k in range(len(free)) if (axis := _as_axis(free[k:], is_sheet))]

    def merit(axis: TimeAxis) -> tuple[bool, bool, bool, int]:
        values = axis.columns[0].head_values
        distinct = len(values) if len(axis.columns) > 1 else len(np.unique(values))
        return bool(selection.direction(values)), axis.scales is not None, not axis.remark, distinct

    return max(axes, key=merit, default=None)


def _as_axis(columns: Sequence[Column], is_sheet: bool) -> TimeAxis | None:
    """The first of these columns as a time axis, perhaps with the second as its fraction."""
    column = columns[0]
    if column.is_timestamp:
        return TimeAxis([column], [1.0])
    if not column.is_numeric or len(values := column.head_values) < 2:
        return None
    is_named = selection.names_time(column)
    in_order = not np.any(values[1:] < values[:-1]) or selection.direction(values) != 0
    if not in_order and not (is_named and column.words & names.TIME_WORDS):
        return None  # a duration, such as a latency in ms
    middle = float(np.median(values))
    scale = column.unit.scale if is_named and column.unit else None
    could_be_clock = not (column.unit or column.words & (names.AXIS_WORDS | names.SOURCE_WORDS))
    if scale is None and could_be_clock and (is_named or not column.name):
        unix = (
            s for s in (1, 1e-3, 1e-6, 1e-9) if _UNIX_SECONDS[0] < middle * s < _UNIX_SECONDS[1]
        )
        scale = next(unix, None)
    if scale is not None:
        if scale == 1 and len(columns) > 1 and (fraction := _fraction_scale(values, columns[1])):
            return TimeAxis([column, columns[1]], [1.0, fraction])
        return TimeAxis([column], [scale])
    step = float(np.median(np.abs(np.diff(values))))
    has_fractions = 0 < step < 1
    if step < 1e-3 and has_fractions and _SHEET_DAYS[0] < middle < _SHEET_DAYS[1]:
        # A spreadsheet's days, or seconds since midnight: one of them gives a round step or rate.
        mean_step = abs(values[-1] - values[0]) / (len(values) - 1) or step
        could_be_seconds = _is_round(mean_step)
        is_dated = is_sheet or bool(column.words & {"date", "datetime"})
        if is_named and not could_be_seconds and (is_dated or _is_round(mean_step * _DAY)):
            return TimeAxis([column], [_DAY])
        has_fractions = could_be_seconds
    if is_named and has_fractions:
        return TimeAxis([column], [1.0])
    if is_named:
        remark = f"{column} has no unit, so the sample rate is unknown: give sample_rate="
        return TimeAxis([column], None, remark)
    if not column.name and has_fractions and selection.is_steady(column):
        remark = f"{column} was taken for time in seconds; if it is not, give sample_rate="
        return TimeAxis([column], [1.0], remark)
    return None


def _is_round(step: float) -> bool:
    return any(abs(float(f"{x:.2g}") / x - 1) < 1e-3 for x in (step, 1 / step))


def _fraction_scale(seconds: np.ndarray, column: Column) -> float | None:
    """The unit of a column that holds the parts of these whole seconds, as ROS and C log them."""
    unit = column.unit
    if not (column.is_numeric and unit and unit.kind == "time" and unit.scale < 1):
        return None
    parts = column.head_values * unit.scale
    if len(parts) != len(seconds):
        parts, seconds = parts[:2], seconds[:2]  # a missing cell has put them out of step
    are_parts = len(parts) == len(seconds) and np.all(
        (parts >= 0) & (parts < 1) & (seconds % 1 == 0)
    )
    return unit.scale if are_parts and selection.direction(seconds + parts) else None


def _analyse(times: np.ndarray, place: Callable[[int], str], scale: float, unit: str) -> Timing:
    """The rate is the reciprocal of the mean step, without gaps. ``times`` is overwritten."""
    problems: list[str] = []
    order = selection.direction(times)
    if not order:
        problems.append("the times stand still or are out of order, so they give no sample rate")
        return Timing(None, np.empty(0, int), problems)
    if order < 0:
        problems.append("the times run backwards; the rows were kept in the order of the file")
    origin = abs(scale * float(np.nan_to_num(times[len(times) // 2])))
    with np.errstate(over="ignore"):
        steps = np.subtract(times[1:], times[:-1], out=times[:-1])
        steps *= order * scale
    probe = _forward_steps(steps)
    typical = float(np.quantile(probe, 0.5, method="lower")) if len(probe) else 0.0
    if not 1e-100 < typical < 1e100:
        return Timing(None, np.empty(0, int), [*problems, "the times give no sample rate"])
    deviation = float(np.quantile(np.abs(probe - typical), 0.5, method="lower"))
    longest = max(_GAP_STEPS * typical, typical + _GAP_DEVIATIONS * deviation)
    if _is_rounding(steps[:_PROBED_STEPS], typical):
        longest = 2.5 * typical
    elif np.mean((np.abs(probe - typical) > 0.1 * typical) & (probe <= longest)) > 0.05:
        low, high = np.percentile(probe, [5, 95])
        problems.append(
            f"the times are irregular (9 steps in 10 are from {low:.3g} to {high:.3g}{unit}); "
            "the rows were not resampled"
        )

    odd = np.flatnonzero(~((steps > 0) & (steps <= longest)))
    gaps, backs, repeats = odd[steps[odd] > 0], odd[steps[odd] < 0], odd[steps[odd] == 0]
    if len(gaps):
        where = listed(gaps, lambda i: f"{steps[i]:.6g}{unit} before {place(i + 1)}")
        problems.append(f"{counted(len(gaps), 'gap')} in time: {where}")
    if len(backs):
        where = listed(backs, lambda i: f"by {-steps[i]:.6g}{unit} at {place(i + 1)}")
        problems.append(f"the time goes back in {counted(len(backs), 'row')}: {where}")
    if len(repeats):
        where = listed(repeats + 1, place)
        problems.append(f"the time repeats in {counted(len(repeats), 'row')}, kept: {where}")

    first, stop = 0, len(steps)
    if 3 * len(repeats) > len(steps) and len(ticks := np.flatnonzero(steps > 0)) > 1:
        # A coarse clock: the rows of its first and last tick may span only part of it.
        first, stop = int(ticks[0]) + 1, int(ticks[-1]) + 1
    uncounted = odd[(steps[odd] != 0) & (odd >= first) & (odd < stop)]
    steps[uncounted] = 0
    rate = _rate(stop - first - len(uncounted), float(steps[first:stop].sum()), origin)
    return Timing(rate, np.union1d(gaps, backs) + 1, problems)


def _fill_holes(times: np.ndarray) -> np.ndarray:
    """Interpolates missing times, but for those at the ends, and returns their positions."""
    known = np.isfinite(times)
    rows = np.flatnonzero(~known)
    beside = np.union1d(rows - 1, rows + 1)
    beside = beside[(beside >= 0) & (beside < len(times))]
    beside = beside[known[beside]]
    if len(beside):
        times[rows] = np.interp(rows, beside, times[beside], left=np.nan, right=np.nan)
    return rows


def _forward_steps(steps: np.ndarray) -> np.ndarray:
    if len(steps) > _PROBED_STEPS:
        # Evenly spaced probes could fall in step with a pattern in the times.
        probe = steps[np.random.default_rng(0).integers(len(steps), size=_PROBED_STEPS)]
        if np.count_nonzero(probe > 0) > 100:
            return probe[probe > 0]
    return steps[steps > 0]


def _is_rounding(steps: np.ndarray, typical: float) -> bool:
    """Whether double steps recur evenly, as when 750 Hz is logged in whole milliseconds."""
    is_last_digit = abs(math.log10(typical) - round(math.log10(typical))) < 1e-3
    spacings = np.diff(np.flatnonzero(np.abs(steps - 2 * typical) < 0.01 * typical))
    if not is_last_digit or len(spacings) < 10:
        return False
    usual = np.median(spacings)
    return bool(usual <= 50 and np.mean(np.abs(spacings - usual) <= 1) > 0.9)


def _rate(count: int, duration: float, origin: float) -> float | None:
    """The rate with as few digits as the rounding of the times allows: 1000, not 999.9999."""
    if not (duration > 0 and 0 < count / duration < math.inf):
        return None
    rate = count / duration
    tolerance = 1e-10 + 4 * math.ulp(origin + duration) / duration
    shortened = (float(f"{rate:.{digits}g}") for digits in range(1, 18))
    return next(short for short in shortened if abs(short / rate - 1) <= min(tolerance, 1e-4))
