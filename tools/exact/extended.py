"""The triple integrals, too slow for mpmath, in NumPy's long double (19 digits or more).

They are (22), (24) and (25) taken directly over both angles, and the error rates and the capacity
from the moment generating function. Each trapezoid rule is refined until two in a row agree to
1e-15. The error falls geometrically, so that of the finer one is near the rounding error.
"""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from mpmath import mp, mpf

from exact import multiprecision
from exact.multiprecision import Channel, Hop

Long = np.longdouble
if np.finfo(Long).eps > 2e-19:
    raise ImportError("long double is too short here; run this on Linux")
PI = 4 * np.arctan(Long(1))
_TAIL = 4.2  # how far a stretched variable runs beyond its span: to exp(-67)


def _long(x: mpf) -> Long:
    return Long(mp.nstr(mpf(x), 24))


def _mpf(x: Long) -> mpf:
    numerator, denominator = x.as_integer_ratio()
    return mpf(numerator) / denominator


def _trapezoid(integrand: Callable[..., np.ndarray], *ranges: Sequence[float]) -> Long:
    """The integral of a positive, analytic function that is negligible outside a box."""
    step, previous, box = Long(0.5), Long(0), np.array(ranges, dtype=float)
    for attempt in range(16):
        axes = [step * np.arange(low // step, high // step + 2) for low, high in box]
        first, *others = np.ix_(*axes)
        sums, slabs = [[] if i == 0 else 0 for i in range(len(axes))], len(first) // 32 + 1
        for slab in np.array_split(first, slabs):
            values = integrand(slab, *others)
            for i in range(len(axes)):
                part = values.sum(axis=tuple(j for j in range(len(axes)) if j != i))
                sums[i] = np.append(sums[i], part) if i == 0 else sums[i] + part
        total = np.sum(sums[0]) * step ** len(axes)
        for i, (axis, marginal) in enumerate(zip(axes, sums, strict=True)):
            kept = np.flatnonzero(marginal > 1e-22 * np.max(marginal))
            if attempt == 0 and (kept[0] == 0 or kept[-1] == len(axis) - 1):
                raise ArithmeticError(f"the integrand is not negligible at the ends of axis {i}")
            box[i] = axis[kept[0]] - step, axis[kept[-1]] + step
        if abs(total - previous) <= 1e-15 * total:
            return total
        step, previous = step * (0.5 if attempt == 0 else 0.75), total
    raise ArithmeticError("the trapezoid rule did not converge")


def _stretched(s: np.ndarray, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    """A variable that follows ``s`` in [low, high] and runs away outside, and its derivative."""
    above, below = np.exp(s - high), np.exp(low - s)
    return s + above - below, 1 + above + below


class _Mixture:
    """A hop as a mixture over ψ, in the stretched variable log tan ψ."""

    def __init__(self, hop: Hop, least_power: mpf, most_power: mpf) -> None:
        self._hop, self._span = hop, hop.angle_span(least_power, most_power)
        self.range = (self._span[0] - _TAIL, self._span[1] + _TAIL)

    def at(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The weight, the mean power S and the variance F of the slope."""
        a, b, beta_x, beta_y = map(_long, self._hop.variances + self._hop.curvatures)
        t, slope = _stretched(s, *self._span)
        tan2 = np.exp(2 * t)
        variance = (beta_x * a + beta_y * b * tan2) / (a + b * tan2)
        return slope / (PI * np.cosh(t)), 2 * (a + b * tan2) / (1 + tan2), variance


def _slope_mean(channel: Channel, r: mpf, most: mpf, function: Callable[..., np.ndarray]) -> mpf:
    """The density at ``r`` times the mean there of a function of the slope's variance.

    No hop's power matters above ``most``.
    """
    one, two = (_Mixture(hop, r**2 / most, most / 100) for hop in channel)
    square = _long(r**2)

    def integrand(u: np.ndarray, s1: np.ndarray, s2: np.ndarray) -> np.ndarray:
        (w1, mean1, f1), (w2, mean2, f2) = one.at(s1), two.at(s2)
        p1, p2 = np.exp(u), square * np.exp(-u)
        density1, density2 = w1 / mean1 * np.exp(-p1 / mean1), w2 / mean2 * np.exp(-p2 / mean2)
        return density1 * density2 * function(p2 * f1 + p1 * f2)

    powers = (mp.log(r**2 / most), mp.log(most))
    return 2 * r * _mpf(_trapezoid(integrand, powers, one.range, two.range))


@cache
def lcr(channel: Channel, r: mpf) -> mpf:
    return _slope_mean(channel, r, 4 * r + 160, np.sqrt) / mp.sqrt(2 * mp.pi)


def joint_pdf(channel: Channel, r: mpf, rdot: mpf) -> mpf:
    half_square = _long(rdot**2 / 2)

    def gaussian(variance: np.ndarray) -> np.ndarray:
        return np.exp(-half_square / variance) / np.sqrt(variance)

    most = 4 * r + (4000 if rdot else 160)
    return _slope_mean(channel, r, most, gaussian) / mp.sqrt(2 * mp.pi)


def lcr_laplace(channel: Channel, r: mpf) -> mpf:
    one, two = (_Mixture(hop, r**2 / 2000, r) for hop in channel)

    def integrand(s1: np.ndarray, s2: np.ndarray) -> np.ndarray:
        (w1, mean1, f1), (w2, mean2, f2) = one.at(s1), two.at(s2)
        mean = mean1 * mean2
        slope = np.sqrt((f2 * mean1 + f1 * mean2) / 2)
        return w1 * w2 * slope * np.exp(-2 * _long(r) / np.sqrt(mean)) / mean

    return 2 * r * _mpf(_trapezoid(integrand, one.range, two.range))


@cache
def _power_law(hop: Hop) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for a mean over the hop's power. `_check_law` tests them."""
    step = Long(3) / 16
    u, slope = _stretched(step * np.arange(-300, 28), -51, 50)
    densities = [_long(multiprecision.log_power_density(*hop.variances, _mpf(x))) for x in u]
    return np.exp(u), step * slope * np.array(densities)


def _mgf_terms(channel: Channel, c: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """x and w such that E[exp(-c R²)] is the sum of w / sqrt(1 + x) along the last axis."""
    powers, weights = _power_law(channel[1]) if len(channel) == 2 else (Long(1), Long(1))
    a, b = map(_long, channel[0].variances)
    s = 2 * np.asarray(c)[..., None] * powers
    return s * (a + b + a * b * s), weights


def _mgf(channel: Channel, c: np.ndarray) -> np.ndarray:
    x, weights = _mgf_terms(channel, c)
    return np.sum(weights / np.sqrt(1 + x), axis=-1)


@cache
def _check_law(channel: Channel) -> None:
    for c in (mpf(0.01), mpf(100), mpf(1e16)):
        if abs(_mpf(_mgf(channel, _long(c))) / multiprecision.mgf(channel, c) - 1) > 1e-17:
            raise ArithmeticError(f"the rule for the power of {channel} is too coarse")


def ergodic_capacity(channel: Channel, snr: mpf) -> mpf:
    """From log(1 + γ) = ∫ (1 - exp(-s γ)) exp(-s) ds / s."""
    _check_law(channel)

    def integrand(v: np.ndarray) -> np.ndarray:
        x, weights = _mgf_terms(channel, _long(snr) * np.exp(v))
        return np.sum(weights * x / (1 + x + np.sqrt(1 + x)), axis=-1) * np.exp(-np.exp(v))

    return _mpf(_trapezoid(integrand, (-55 - mp.log1p(snr), 5))) / mp.log(2)


@cache
def _craig(channel: Channel, c: mpf, start: mpf, branches: int) -> mpf:
    """The integral of mgf(c / sin²θ)^branches dθ / π over cot θ > ``start``."""
    if start < 0:
        return 2 * _craig(channel, c, mpf(0), branches) - _craig(channel, c, -start, branches)
    span = (-5, float(mp.log(2 + start + 1 / mp.sqrt(c))) + 4)
    scale, offset = _long(c), _long(start)

    def integrand(s: np.ndarray) -> np.ndarray:
        t, slope = _stretched(s, *span)
        cosec2 = 1 + (offset + np.exp(t)) ** 2
        return _mgf(channel, scale * cosec2) ** branches * np.exp(t) * slope / cosec2

    return _mpf(_trapezoid(integrand, (span[0] - _TAIL, span[1] + _TAIL))) / mp.pi


def _differing_bits(i: int, j: int) -> int:
    """The Hamming distance between the Gray labels of symbols i and j."""
    return (i ^ (i >> 1) ^ j ^ (j >> 1)).bit_count()


def error_rate(
    channel: Channel, snr: mpf, family: str, order: int, branches: int, of_bits: bool
) -> mpf:
    """Bit errors are counted from the labels: each boundary adds the bits that it changes."""
    _check_law(channel)
    bits = order.bit_length() - 1
    if family in ("dpsk", "fsk"):
        return multiprecision.mgf(channel, snr if family == "dpsk" else snr / 2) / 2

    if family == "psk":

        def beyond(k: int) -> mpf:  # the phase error passes the k-th boundary, on either side
            angle = mpf(min(2 * k - 1, order - 2 * k + 1)) / order
            start = mp.cospi(angle) / mp.sinpi(angle) * (1 if 2 * (2 * k - 1) > order else -1)
            return _craig(channel, snr * mp.sinpi(angle) ** 2, start, branches)

        if not of_bits:
            return beyond(1)
        distance = [
            sum(_differing_bits(i, (i + k) % order) for i in range(order))
            for k in range(order // 2 + 1)
        ]
        rises = {k: distance[k] - distance[k - 1] for k in range(1, len(distance))}
        return mp.fsum(rise * beyond(k) for k, rise in rises.items() if rise) / (order * bits)

    # Square QAM is two PAMs, each with half of the energy.
    rails = 2 if family == "qam" else 1
    levels = 1 << (bits // rails)
    c = 3 * snr / (rails * (levels**2 - 1))
    if of_bits:
        total = mpf(0)
        for k in range(1, levels):
            pairs = ((i, i + k) for i in range(levels - k))
            rise = sum(_differing_bits(i, j) - _differing_bits(i, j - 1) for i, j in pairs)
            total += 2 * rise * _craig(channel, c * (2 * k - 1) ** 2, mpf(0), branches)
        return total / (levels * (bits // rails))
    edge = 2 * (1 - mpf(1) / levels)
    one_rail = edge * _craig(channel, c, mpf(0), branches)
    return 2 * one_rail - edge**2 * _craig(channel, c, mpf(1), branches) if rails == 2 else one_rail
