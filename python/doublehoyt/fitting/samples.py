"""Fit one model to a trace, or rank them all."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from doublehoyt.fitting.doppler import fit_dopplers
from doublehoyt.fitting.evidence import Evidence
from doublehoyt.fitting.goodness import goodness
from doublehoyt.fitting.likelihood import Likelihood
from doublehoyt.fitting.models import MODELS, Model, checked_model
from doublehoyt.fitting.profile import intervals_from, unresolved_q_notes
from doublehoyt.fitting.results import Fit, Ranking

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from doublehoyt.measurement.trace import Trace

# The deviance that a needless parameter gains by chance one time in a hundred.
_LEAST_PRICE = 6.63


def fit(data: Trace | ArrayLike, model: str = "double-hoyt") -> Fit:
    """The maximum likelihood fit of a model to an envelope, with 95% profile intervals.

    Parameters
    ----------
    data : Trace, or array of shape (n,)
        At least 20 linear amplitudes or complex gains, in the order of their recording and at any
        scale. With a sample rate, the first five models get Doppler frequencies in Hz too.
    model
        ``"double-hoyt"``, ``"hoyt-rayleigh"``, ``"double-rayleigh"``, ``"hoyt"``, ``"rayleigh"``,
        ``"rice"``, ``"nakagami"``, ``"weibull"`` or ``"lognormal"``.

    Read the result's ``adequate`` and ``notes`` before its ``parameters``.

    Examples
    --------
    >>> import doublehoyt as dh
    >>> result = dh.fit(dh.DoubleHoyt(0.2, 0.6).rvs(100_000, rng=1))
    >>> low, high = result.intervals["q1"]
    >>> result.adequate, 0.15 < low < 0.2 < high < 0.25
    (True, True)
    """
    return _fit(checked_model(model), Evidence(data))


def compare(data: Trace | ArrayLike) -> Ranking:
    """Fit all nine models to ``data``, which is as for `fit`, and rank them.

    A further parameter must gain ``log(effective_samples)`` in deviance, and at least 6.63, so a
    simpler model wins unless the data demands more.

    Examples
    --------
    >>> import doublehoyt as dh
    >>> dh.compare(dh.DoubleHoyt(1, 1).rvs(5000, rng=1)).best
    'double-rayleigh'
    """
    evidence = Evidence(data)
    fits = sorted(
        (_fit(model, evidence) for model in MODELS.values()),
        key=lambda result: (not result.adequate, result.score),
    )
    first, notes = fits[0], list(evidence.notes)
    if first.adequate:
        notes = list(first.notes)
        rivals = [other.model for other in fits[1:] if _is_rival(other, first)]
        if rivals:
            notes.append(
                f"The data does not clearly favour {first.model} over {', '.join(rivals)}."
            )
    elif evidence.allows_verdict:
        nearest = min(fits, key=lambda result: result.ks)
        notes.append(f"No model is adequate; the nearest by KS distance is {nearest.model}.")
    best = first.model if first.adequate else None
    return Ranking({result.model: result for result in fits}, best, notes)


def _is_rival(other: Fit, first: Fit) -> bool:
    """Whether ``other`` is nearly as good; or, if it has ``first`` as a special case, better."""
    if first.model == "rayleigh":
        contains = other.model in ("hoyt", "rice", "nakagami", "weibull")
    else:
        general, special = MODELS[other.model], MODELS[first.model]
        contains = general.cascaded and special.cascaded and general.size > special.size
    margin = -2 if contains else _LEAST_PRICE
    return other.adequate and other.aic - first.aic < margin


def _fit(model: Model, evidence: Evidence) -> Fit:
    readings, effective = evidence.readings, evidence.effective_samples
    likelihood = Likelihood(model, readings, effective)
    best = likelihood.best
    shapes = [best]
    for index in range(len(model.shapes)):
        shapes += likelihood.interval_ends(index, evidence.information.critical_deviance)
    levels = likelihood.interval_ends(model.size - 1, evidence.information.critical_level_deviance)
    named = [model.parameters(point, readings.log_unit) for point in shapes + levels]
    parameters = named[0]
    intervals = intervals_from(named[:-2]) | {"omega": intervals_from(named)["omega"]}
    channel = model.channel(parameters)
    ks, close = goodness(model, best, readings, evidence.samples_for_adequacy)

    notes = list(evidence.notes)
    if not close:
        notes.append(
            f"The {model.name} model does not describe the data, so its parameters and their "
            "intervals mean little."
        )
    elif model.cascaded and evidence.drift_unchecked:
        notes.append(
            "The trace is too short to rule out a drifting local mean, which imitates cascaded "
            "fading."
        )
    notes += unresolved_q_notes(intervals)
    if model.dopplers and evidence.sample_rate:
        if crossings := evidence.crossings:
            dopplers = fit_dopplers(model, shapes, crossings, evidence.sample_rate)
            parameters |= dopplers.values
            intervals |= dopplers.intervals
            notes += dopplers.notes
            channel = channel if crossings.fault else model.channel(parameters)
        else:
            notes.append("No level is crossed between gaps, so there is no Doppler frequency.")

    deviance = -2 * likelihood.loglik * effective / readings.size
    price = max(math.log(effective), _LEAST_PRICE)
    penalty = price * model.size
    if model.name == "hoyt":
        # The one-sided Gaussian, q = 0, has no free shape. Nakagami's family passes through it
        # too, and with a shape that is free to either side would otherwise win there by chance.
        penalty += min(likelihood.constrained(0, 1.0, best)[1] - 0.75 * price, 0)
    return Fit(
        model=model.name,
        channel=channel,
        parameters=parameters,
        intervals=intervals,
        notes=notes,
        samples=readings.size,
        effective_samples=effective,
        loglik=likelihood.loglik,
        aic=deviance + 2 * model.size,
        score=float(deviance + penalty),
        ks=ks,
        adequate=close and evidence.allows_verdict,
    )
