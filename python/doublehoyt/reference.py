"""The paper's integrals as printed, in plain Python with SciPy's adaptive quadrature.

This module shares nothing with the compiled core, so each checks the other. It is for reading and
testing, and keeps the limits of the printed forms:

- They divide by ``q``, so ``q`` must be above 0, and they slow down as it gets small.
- `cdf` subtracts from 1, so its error is absolute: deep fades lose digits.
- A value takes from milliseconds to seconds.

Each integral is asked for a relative error of 1e-10. Arguments broadcast. Equation numbers are
those of Hajri et al., IEEE Access 6, 2018, doi:10.1109/ACCESS.2018.2820746.
"""

import functools
from collections.abc import Callable
from math import cos, exp, inf, log, pi, sin, sqrt
from typing import Any

import numpy as np
from scipy import integrate, special

__all__ = ["cdf", "lcr", "lcr_laplace", "pdf", "sep_psk", "sep_qam"]

_HALF_TURN = (0.0, pi)


def _elementwise(function: Callable[..., float]) -> Callable[..., Any]:
    @functools.wraps(function)
    def over_arrays(*args: Any, **kwargs: Any) -> Any:
        # The quadrature probes tails where terms overflow or underflow, which does no harm.
        with np.errstate(all="ignore"):
            return np.vectorize(function, otypes=[float])(*args, **kwargs)[()]

    return over_arrays


@_elementwise
def pdf(r: float, q1: float, q2: float, *, omega1: float = 1, omega2: float = 1) -> float:
    """The density of the envelope at the amplitude ``r > 0``, equation (11).

    >>> print(f"{pdf(1.0, 0.5, 0.8):.8f}")
    0.41870274
    """
    _check_positive(r=r, omega1=omega1, omega2=omega2)
    (a1, b1), (a2, b2) = _a_and_b(q1), _a_and_b(q2)

    def integrand(theta1: float, theta2: float) -> float:
        root = sqrt((a1 - b1 * cos(theta1)) * (a2 - b2 * cos(theta2)))
        return special.k0(r / (2 * sqrt(omega1 * omega2)) * root)

    factor = sqrt(a1 * a2) / (pi**2 * omega1 * omega2) * r
    return factor * _integral(integrand, _HALF_TURN, _HALF_TURN)


@_elementwise
def cdf(r: float, q1: float, q2: float, *, omega1: float = 1, omega2: float = 1) -> float:
    """The probability that the envelope is below the amplitude ``r > 0``, equation (16).

    >>> print(f"{cdf(1.0, 0.5, 0.8):.8f}")
    0.73815473
    """
    _check_positive(r=r, omega1=omega1, omega2=omega2)
    (a1, b1), (a2, b2) = _a_and_b(q1), _a_and_b(q2)

    def integrand(theta1: float, theta2: float) -> float:
        root = sqrt((a1 - b1 * cos(theta1)) * (a2 - b2 * cos(theta2)))
        return special.k1(r / (2 * sqrt(omega1 * omega2)) * root) / root

    factor = 2 / pi**2 * sqrt(a1 * a2 / (omega1 * omega2)) * r
    return 1 - factor * _integral(integrand, _HALF_TURN, _HALF_TURN)


@_elementwise
def lcr(
    r: float,
    q1: float,
    q2: float,
    *,
    doppler1: float,
    doppler2: float,
    omega1: float = 1,
    omega2: float = 1,
    doppler1_y: float | None = None,
    doppler2_y: float | None = None,
) -> float:
    """Downward crossings a second of the amplitude ``r > 0``, equation (24). Dopplers are in Hz.

    >>> print(f"{lcr(1.0, 1, 1, doppler1=20, doppler2=30):.6f}")
    22.538289
    """
    _check_positive(r=r)
    hop1, hop2 = _Hop(q1, omega1, doppler1, doppler1_y), _Hop(q2, omega2, doppler2, doppler2_y)

    def over_y(theta1: float, theta2: float) -> float:
        f1, f2, decay1, decay2 = hop1.f(theta1), hop2.f(theta2), hop1.g(theta1), hop2.g(theta2)

        # The variable is log y, in which no peak is too narrow for the quadrature to find.
        def integrand(log_y: float) -> float:
            y = exp(log_y)
            slope = sqrt((r / y) ** 2 * f2 + y**2 * f1)
            return slope * exp(-(decay1 * (r / y) ** 2 + decay2 * y**2))

        # Outside these limits the exponent is more than 40 below its peak.
        cutoff = 2 * r * sqrt(decay1 * decay2) + 40
        return _integral(integrand, (log(r * sqrt(decay1 / cutoff)), log(cutoff / decay2) / 2))

    factor = sqrt(hop1.a * hop2.a) / (sqrt(2) * pi**2.5 * omega1 * omega2) * r
    return factor * _integral(over_y, _HALF_TURN, _HALF_TURN)


@_elementwise
def lcr_laplace(
    r: float,
    q1: float,
    q2: float,
    *,
    doppler1: float,
    doppler2: float,
    omega1: float = 1,
    omega2: float = 1,
    doppler1_y: float | None = None,
    doppler2_y: float | None = None,
) -> float:
    """Laplace's approximation of `lcr`, equation (25).

    >>> print(f"{lcr_laplace(1.0, 0.5, 0.8, doppler1=20, doppler2=30):.6f}")
    20.748059
    """
    _check_positive(r=r)
    hop1, hop2 = _Hop(q1, omega1, doppler1, doppler1_y), _Hop(q2, omega2, doppler2, doppler2_y)

    def integrand(theta1: float, theta2: float) -> float:
        decay1, decay2 = hop1.g(theta1), hop2.g(theta2)
        slope = sqrt(hop2.f(theta2) / (2 * decay1) + hop1.f(theta1) / (2 * decay2))
        return slope * exp(-2 * sqrt(decay1 * decay2) * r)

    factor = sqrt(hop1.a * hop2.a) / (2 * pi**2 * omega1 * omega2) * r
    return factor * _integral(integrand, _HALF_TURN, _HALF_TURN)


@_elementwise
def sep_psk(snr_db: float, q1: float, q2: float, *, order: int) -> float:
    """The symbol error probability of coherent M-PSK with M = ``order``, equation (31).

    ``snr_db`` is the mean received SNR per symbol.

    >>> print(f"{sep_psk(20, 0.5, 0.8, order=8):.8f}")
    0.10082512
    """
    if not (order >= 2 and order % 1 == 0):
        raise ValueError(f"order must be a whole number from 2 up, got {order}")
    return _f1(1, (order - 1) * pi / order, sin(pi / order) ** 2, snr_db, q1, q2)


@_elementwise
def sep_qam(snr_db: float, q1: float, q2: float, *, order: int) -> float:
    """The symbol error probability of square M-QAM with M = ``order``, equation (37).

    ``snr_db`` is the mean received SNR per symbol.

    >>> print(f"{sep_qam(20, 0.5, 0.8, order=16):.8f}")
    0.16009109
    """
    if not (order >= 4 and sqrt(order) % 1 == 0):
        raise ValueError(f"order must be a square number from 4 up, got {order}")
    g, edge = 3 / (2 * (order - 1)), 1 - 1 / sqrt(order)
    return _f1(4 * edge, pi / 2, g, snr_db, q1, q2) - _f1(4 * edge**2, pi / 4, g, snr_db, q1, q2)


def _f1(a: float, alpha: float, g: float, snr_db: float, q1: float, q2: float) -> float:
    """Equation (38), of which (31) is a case too."""
    snr = 10 ** (snr_db / 10)
    _check_positive(snr=snr)
    (a1, b1), (a2, b2) = _a_and_b(q1), _a_and_b(q2)

    def integrand(theta1: float, theta2: float, theta3: float) -> float:
        x = sin(theta3) ** 2 / (16 * g * snr) * (a1 - b1 * cos(theta1)) * (a2 - b2 * cos(theta2))
        # Γ(0, x) exp(x) is Tricomi's U(1, 1, x), which serves where exp(x) would overflow.
        return sin(theta3) ** 2 * (special.exp1(x) * exp(x) if x < 500 else special.hyperu(1, 1, x))

    factor = a * sqrt(a1 * a2) / (4 * pi**3 * g * snr)
    return factor * _integral(integrand, _HALF_TURN, _HALF_TURN, (0, alpha))


class _Hop:
    """The quantities of one hop that (24) and (25) use."""

    def __init__(self, q: float, omega: float, doppler: float, doppler_y: float | None) -> None:
        _check_positive(omega=omega)
        doppler_y = doppler if doppler_y is None else doppler_y
        if not (0 <= doppler < inf and 0 <= doppler_y < inf):
            raise ValueError(f"Dopplers must be finite and at least 0, got {doppler}, {doppler_y}")
        self.q, self.omega, self.a = q, omega, _a_and_b(q)[0]
        self.beta_x = 2 / (1 + q**2) * omega * (pi * doppler) ** 2
        self.beta_y = 2 * q**2 / (1 + q**2) * omega * (pi * doppler_y) ** 2

    def f(self, theta: float) -> float:
        """F(θ) of (23)."""
        return self.beta_y + (self.beta_x - self.beta_y) * cos(theta) ** 2

    def g(self, theta: float) -> float:
        """G(θ) of (23), times the factor √A / (2 q Ω) that it has in the exponent of (24)."""
        shape = self.q**2 * cos(theta) ** 2 + sin(theta) ** 2
        return sqrt(self.a) / (2 * self.q * self.omega) * shape


def _a_and_b(q: float) -> tuple[float, float]:
    """A and B, as defined below (9)."""
    if not 0 < q <= 1:
        raise ValueError(f"the printed integrals need 0 < q <= 1, got {q}; DoubleHoyt allows 0")
    return ((1 + q**2) / q) ** 2, (1 - q**4) / q**2


def _check_positive(**values: float) -> None:
    for name, value in values.items():
        if not 0 < value < inf:
            raise ValueError(f"{name} must be positive and finite, got {value}")


def _integral(integrand: Callable[..., float], *ranges: tuple[float, float]) -> float:
    return integrate.nquad(integrand, ranges, opts={"epsabs": 0, "epsrel": 1e-10, "limit": 200})[0]
