"""The exact value of a statistic, named and parametrised as in the library."""

import re
from collections.abc import Callable
from typing import Any

from mpmath import mp, mpf

from exact import extended, multiprecision
from exact.multiprecision import Channel, Hop


def exact_value(statistic: str, parameters: dict[str, float], inputs: dict[str, Any]) -> mpf:
    """Each float counts as the binary number that it is, which is what the library sees."""
    hops, rms = [], mpf(1)
    for i in ("",) if "q" in parameters else ("1", "2"):
        doppler = parameters.get(f"doppler{i}", 0)
        doppler_y = parameters.get(f"doppler{i}_y", doppler)
        hops.append(Hop(mpf(parameters[f"q{i}"]), mpf(doppler), mpf(doppler_y)))
        rms *= mp.sqrt(parameters.get(f"omega{i}", 1))
    given = {k: v if isinstance(v, str) or k == "branches" else mpf(v) for k, v in inputs.items()}
    return getattr(_Statistics(tuple(hops), rms), statistic)(**given)


def _linear(db: mpf) -> mpf:
    return 10 ** (db / 10)


def _gaussian_at(x: mpf) -> Callable[[mpf], mpf]:
    return lambda variance: mp.npdf(x, 0, mp.sqrt(variance))


class _Statistics:
    def __init__(self, hops: Channel, rms: mpf) -> None:
        self.hops, self.rms = hops, rms
        self.still = tuple(Hop(hop.q) for hop in hops)  # shares cached values between Dopplers

    def pdf(self, r: mpf) -> mpf:
        return multiprecision.pdf(self.still, r / self.rms) / self.rms

    def logpdf(self, r: mpf) -> mpf:
        return mp.log(self.pdf(r))

    def cdf(self, r: mpf) -> mpf:
        return multiprecision.tail(self.still, r / self.rms, False)

    def sf(self, r: mpf) -> mpf:
        return multiprecision.tail(self.still, r / self.rms, True)

    def logcdf(self, r: mpf) -> mpf:
        return multiprecision.log_tail(self.still, r / self.rms, False)

    def logsf(self, r: mpf) -> mpf:
        return multiprecision.log_tail(self.still, r / self.rms, True)

    def ppf(self, p: mpf) -> mpf:
        return multiprecision.quantile(self.still, p, False) * self.rms

    def isf(self, p: mpf) -> mpf:
        return multiprecision.quantile(self.still, p, True) * self.rms

    def moment(self, n: mpf) -> mpf:
        return multiprecision.moment(self.still, n) * self.rms**n

    def var(self) -> mpf:
        return self.rms**2 - self.moment(mpf(1)) ** 2

    def amount_of_fading(self) -> mpf:
        return self.moment(mpf(4)) / self.rms**4 - 1

    def lcr(self, r: mpf, method: str = "exact") -> mpf:
        if len(self.hops) == 1:
            return multiprecision.slope_mean(self.hops[0], r / self.rms, mp.sqrt) / mp.sqrt(
                2 * mp.pi
            )
        return (extended.lcr if method == "exact" else extended.lcr_laplace)(
            self.hops, r / self.rms
        )

    def adf(self, r: mpf, method: str = "exact") -> mpf:
        return self.cdf(r) / self.lcr(r, method)

    def joint_pdf(self, r: mpf, rdot: mpf) -> mpf:
        r, rdot = r / self.rms, rdot / self.rms
        if len(self.hops) == 1:
            return multiprecision.slope_mean(self.hops[0], r, _gaussian_at(rdot)) / self.rms**2
        return extended.joint_pdf(self.hops, r, rdot) / self.rms**2

    def quadrature_pdf(self, z: mpf, part: str) -> mpf:
        return multiprecision.quadrature_pdf(self.still, z / self.rms, part) / self.rms

    def sep(self, snr_db: mpf, modulation: str, branches: int, of_bits: bool = False) -> mpf:
        order, family = re.split(r"(?<=\d)(?=\D)", modulation)
        snr = _linear(snr_db)
        return extended.error_rate(self.still, snr, family, int(order), branches, of_bits)

    def bep(self, snr_db: mpf, modulation: str, branches: int) -> mpf:
        return self.sep(snr_db, modulation, branches, of_bits=True)

    def required_snr_db(self, modulation: str, branches: int, **target: mpf) -> mpf:
        ((name, rate),) = target.items()

        def excess(snr_db: mpf) -> mpf:
            return mp.log(getattr(self, name)(snr_db, modulation, branches) / rate)

        return mp.findroot(excess, (-30, 120), solver="anderson", tol=1e-17, verify=False)

    def snr_mgf(self, snr_db: mpf, s: mpf) -> mpf:
        return multiprecision.mgf(self.still, -s * _linear(snr_db))

    def snr_pdf(self, snr_db: mpf, gamma: mpf) -> mpf:
        r = self._level(snr_db, gamma)
        return self.pdf(r) * r / (2 * gamma)

    def snr_cdf(self, snr_db: mpf, gamma: mpf) -> mpf:
        return self.cdf(self._level(snr_db, gamma))

    def capacity_pdf(self, snr_db: mpf, capacity: mpf) -> mpf:
        return self.snr_pdf(snr_db, 2**capacity - 1) * 2**capacity * mp.log(2)

    def capacity_cdf(self, snr_db: mpf, capacity: mpf) -> mpf:
        return self.snr_cdf(snr_db, 2**capacity - 1)

    def capacity_lcr(self, snr_db: mpf, capacity: mpf) -> mpf:
        return self.lcr(self._level(snr_db, 2**capacity - 1))

    def capacity_ppf(self, snr_db: mpf, p: mpf) -> mpf:
        return mp.log1p(_linear(snr_db) * (self.ppf(p) / self.rms) ** 2) / mp.log(2)

    def ergodic_capacity(self, snr_db: mpf) -> mpf:
        return extended.ergodic_capacity(self.still, _linear(snr_db))

    def _level(self, snr_db: mpf, gamma: mpf) -> mpf:
        return self.rms * mp.sqrt(gamma / _linear(snr_db))
