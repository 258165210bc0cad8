"""What a trace says whatever the model, worked out once for all of them."""

from __future__ import annotations

import functools
from typing import Any

from doublehoyt.fitting.correlation import information, levelled_limit
from doublehoyt.fitting.crossings import Crossings, count_crossings
from doublehoyt.fitting.drift import Drift, find_drift
from doublehoyt.fitting.readings import Readings
from doublehoyt.measurement.trace import Trace

_FEW_EFFECTIVE_SAMPLES = 100
_FEWEST_FOR_A_VERDICT = 15  # with fewer, even Rayleigh and double Rayleigh pass for each other


class Evidence:
    """A trace's readings, effective samples and crossings, and the notes that every fit gets."""

    def __init__(self, data: Any) -> None:
        trace = data if isinstance(data, Trace) else Trace(data)
        self.sample_rate = trace.sample_rate
        self.readings = Readings(trace)
        size = self.readings.size
        self.information = information(self.readings)
        effective, correlated = self.information.effective_samples, self.information.correlated

        self.notes = []
        drift = find_drift(self.readings) if correlated else None
        if drift:
            self.notes.append(_drift_note(drift))
        self.drift_unchecked = correlated and not drift and effective < _FEW_EFFECTIVE_SAMPLES
        if trace is not data:
            self.notes += [f"{text[0].upper()}{text[1:]}." for text in trace.problems]
        self.notes += self.readings.notes
        window = trace.local_mean_window
        if window and (limit := levelled_limit(window, size / effective)) < effective:
            self.notes.append(
                f"Levelling over {window} samples flattens the fading a little, so the trace is "
                f"credited with {limit:.0f} effective samples, not {effective:.0f}. A longer "
                "window, if the drift allows one, gives a sharper fit."
            )
            effective = limit
        self.effective_samples = float(effective)
        # Drift leaves so few effective samples that any model would pass. It must not excuse a
        # misfit, so adequacy is judged by what the fading beneath it is worth, at the least.
        self.samples_for_adequacy = max(effective, drift.periods / 2 if drift else 0)
        self.allows_verdict = self.samples_for_adequacy >= _FEWEST_FOR_A_VERDICT
        if not self.allows_verdict:
            self.notes.append(
                f"With only {effective:.0f} effective samples no model can be tested, so none "
                "counts as adequate."
            )
        elif self.samples_for_adequacy < _FEW_EFFECTIVE_SAMPLES:
            self.notes.append(
                f"With only {effective:.0f} effective samples, a model can be well off the data "
                "and still count as adequate."
            )

    @functools.cached_property
    def crossings(self) -> Crossings | None:
        return count_crossings(self.readings)


def _drift_note(drift: Drift) -> str:
    remedy = f"trace.remove_local_mean({drift.window})"
    if drift.rms_db is None:
        return (
            "The level changes so slowly that the trace cannot tell fading from a drifting local "
            "mean, which would imitate cascaded fading. Record for longer; or, if the slow change "
            f"is drift, remove it with a window of about {drift.window} samples: {remedy}."
        )
    return (
        f"The local mean drifts by {drift.rms_db:.1f} dB RMS, which imitates cascaded fading. "
        f"Remove it with a window of about {drift.window} samples, {remedy}, and fit again. "
        "(A hop that fades far more slowly than the other looks the same.)"
    )
