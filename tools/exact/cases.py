"""The cases of the table: corners of the domain, chosen to be hard."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

Parameters = dict[str, float]
Case = tuple[str, Parameters, dict[str, Any]]


def _double(q1: float, q2: float, *dopplers: float, **omegas: float) -> Parameters:
    names = ("doppler1", "doppler2", "doppler1_y", "doppler2_y")
    return {"q1": q1, "q2": q2, **omegas, **dict(zip(names, dopplers, strict=False))}


def _single(q: float, *dopplers: float, **omega: float) -> Parameters:
    return {"q": q, **omega, **dict(zip(("doppler", "doppler_y"), dopplers, strict=False))}


def _level(channel: Parameters, db: float) -> float:
    rms = math.prod(math.sqrt(v) for name, v in channel.items() if name.startswith("omega"))
    return float(f"{rms * 10 ** (db / 20):.5g}")


HIGHWAY = _double(0.8704, 0.9638, omega1=1.4567, omega2=2.317)
SINGLES = [
    _single(0),
    _single(1e-9, omega=3e-200),
    _single(1e-3),
    _single(0.2, omega=7e250),
    _single(0.999999),
    _single(1),
]
DOUBLES = [
    _double(0, 0),
    _double(1e-9, 0),
    _double(1e-9, 1e-9),
    _double(1e-3, 1e-9, omega1=2e-150, omega2=5e-130),
    _double(0, 0.4, omega1=3e200, omega2=1e-220),
    _double(0.03, 1e-3),
    _double(1e-5, 1),
    _double(0.1, 0.4, omega1=1e140, omega2=6e150),
    HIGHWAY,
    _double(0.999999, 1),
]


def envelope() -> Iterator[Case]:
    for channel in SINGLES + DOUBLES:
        # At the first level and the last, only the logs are within the range of a float.
        beyond = [-3200] if channel in (SINGLES[2], SINGLES[5], DOUBLES[-1]) else []
        for db in (*beyond, -200, -171, -88, -47, -13, 0.5, 14, 27, 40, 66):
            for name in ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf"):
                plain_one = (name == "sf" and db < -20) or (name == "cdf" and db > 20)
                if not plain_one:
                    yield name, channel, {"r": _level(channel, db)}


def quantiles() -> Iterator[Case]:
    for channel in SINGLES + DOUBLES[::2] + DOUBLES[-1:]:
        for p in (1e-17, 1e-3, 0.5, 1 - 1e-12):
            yield "ppf", channel, {"p": p}
        for p in (1e-290, 1e-9, 0.99):
            yield "isf", channel, {"p": p}
    for channel in (*SINGLES, DOUBLES[-1]):
        yield "ppf", channel, {"p": 1e-120}


def moments() -> Iterator[Case]:
    for channel in SINGLES + DOUBLES:
        has_gaussian_hop = any(v == 0 for name, v in channel.items() if name.startswith("q"))
        for n in (-1.99, -1.5, -1, -0.999, -0.3, 1e-3, 1, 3, 4, 17.5, 120):
            if n > -1 or not has_gaussian_hop:
                yield "moment", channel, {"n": n}
        yield "var", channel, {}
        yield "amount_of_fading", channel, {}


MOVING_SINGLES = [
    _single(0, 30),
    _single(1e-9, 30, omega=3e-200),
    _single(1e-9, 1e-3, 1e6),
    _single(1e-3, 0, 50),
    _single(1e-3, 50, 0),
    _single(0.2, 1e5, 0.1, omega=7e250),
    _single(0.6, 1, 1000),
    _single(1, 0, 40),
    _single(1, 40),
]
MOVING_DOUBLES = [
    _double(0, 0, 20, 30),
    _double(0, 0, 0, 30),
    _double(1e-9, 1e-9, 20, 30),
    _double(1e-9, 0.4, 1e-3, 1e5),
    _double(1e-3, 1e-9, 1e4, 1e-2, omega1=2e-150, omega2=5e-130),
    _double(0, 0.4, 50, 0),
    _double(0.03, 1e-3, 0, 50),
    _double(0.03, 1e-3, 1, 2, 1e4, 1e6),
    _double(0.03, 1e-3, 0, 0, 20, 30),
    _double(1e-5, 1, 0, 1, 500, 0),
    _double(0.1, 0.4, 300, 100, 0, 0, omega1=1e140, omega2=6e150),
    _double(0.1, 0.4, 1e3, 1, 1e-2, 1e3),
    HIGHWAY | {"doppler1": 255.1942, "doppler2": 55.9692},
    _double(0.999999, 1, 0, 0, 0, 70),
    _double(0.999999, 1, 1, 1e8),
]


def crossings() -> Iterator[Case]:
    for channel in MOVING_SINGLES:
        for db in (-200, -171, -88, -47, -13, 0.5, 14, 27):
            for name in ("lcr", "adf"):
                yield name, channel, {"r": _level(channel, db), "method": "exact"}
    for i, channel in enumerate(MOVING_DOUBLES):
        for db in (-200, -88, -13, 14) if i % 2 == 0 else (-171, -47, 0.5, 40):
            for name, method in itertools.product(("lcr", "adf"), ("exact", "laplace")):
                yield name, channel, {"r": _level(channel, db), "method": method}


def slopes() -> Iterator[Case]:
    """The slope is given in units of the RMS level times the largest Doppler frequency."""

    def cases(channel: Parameters, points: list[tuple[float, float]]) -> Iterator[Case]:
        fastest = max(v for name, v in channel.items() if name.startswith("doppler"))
        for db, slope in points:
            rdot = float(f"{slope * fastest * _level(channel, 0):.5g}")
            yield "joint_pdf", channel, {"r": _level(channel, db), "rdot": rdot}

    for channel in MOVING_SINGLES:
        q, x_doppler = channel["q"], channel["doppler"]
        weak = q if channel.get("doppler_y", 0) * q > x_doppler else 1
        points = [(-200, 1e-3 * weak), (-47, -2 * weak), (0.5, 90 * weak), (20, 1e-6 * weak)]
        yield from cases(channel, points)
    for i, points in {
        0: [(-200, 0), (-47, 3), (0.5, -1500)],
        2: [(-171, 0.1), (14, 400)],
        3: [(-88, 1e-6), (0.5, 20)],
        5: [(-47, 0), (-13, 700), (40, 1)],
        7: [(-47, 1e-5), (0.5, 0.1)],
        10: [(-88, 2), (0.5, 1e-3)],
        11: [(-13, 0), (14, -900)],
        12: [(-200, 0), (-200, 1000), (-13, 1), (40, 800)],
        13: [(-13, 0.01), (0.5, 300)],
        14: [(-88, 1e-9), (0.5, 5)],
    }.items():
        yield from cases(MOVING_DOUBLES[i], points)


def components() -> Iterator[Case]:
    for channel in SINGLES[1:4] + DOUBLES:
        qs = [v for name, v in channel.items() if name.startswith("q")]
        for part, spread in (("real", 1), ("imag", max(qs))):
            for db in (-200, -47, 0.5, 27, 50) if spread else ():
                z = float(f"{spread * _level(channel, db):.5g}")
                yield "quadrature_pdf", channel, {"z": -z if db == -47 else z, "part": part}
            if min(qs) > 0:
                yield "quadrature_pdf", channel, {"z": 0.0, "part": part}


LINKS = [
    ("2psk", 1), ("2psk", 64), ("4psk", 2), ("8psk", 1), ("16psk", 7), ("256psk", 1),
    ("256psk", 64), ("4qam", 1), ("16qam", 3), ("256qam", 16), ("4096qam", 1), ("4096qam", 64),
    ("2pam", 1), ("8pam", 4), ("64pam", 1), ("64pam", 33), ("2dpsk", 1), ("2fsk", 1),
]  # fmt: skip
SNRS_DB = (-30, -8.5, 11, 34, 61, 90)


def error_rates() -> Iterator[Case]:
    singles, doubles = itertools.cycle(SINGLES[:5]), itertools.cycle(DOUBLES[:9])
    for i, (modulation, branches) in enumerate(LINKS):
        channels = (next(singles), next(doubles), DOUBLES[(7 * i + 2) % 10])
        for k, channel in enumerate(channels):
            for snr_db, name in itertools.product(SNRS_DB[k // 2 :: 1 + min(k, 1)], ("sep", "bep")):
                link = {"modulation": modulation, "branches": branches}
                yield name, channel, {"snr_db": snr_db, **link}
    for channel in (SINGLES[2], DOUBLES[2], HIGHWAY):
        for target, modulation, branches in (
            ({"bep": 1e-4}, "4psk", 1),
            ({"bep": 0.45}, "16qam", 2),
            ({"sep": 1e-30}, "8psk", 16),
        ):
            yield (
                "required_snr_db",
                channel,
                target | {"modulation": modulation, "branches": branches},
            )


def snr_and_capacity() -> Iterator[Case]:
    for channel in SINGLES + DOUBLES:
        for snr_db, s in ((-30, -1e-3), (11, -0.3), (90, -1), (90, -1e9)):
            yield "snr_mgf", channel, {"snr_db": snr_db, "s": s}
        for snr_db in (-30, 11, 34, 90):
            yield "ergodic_capacity", channel, {"snr_db": snr_db}
    for channel in (MOVING_SINGLES[1], MOVING_SINGLES[6], MOVING_DOUBLES[5], MOVING_DOUBLES[12]):
        for snr_db, gamma, capacity in ((-30, 1e-9, 1e-9), (11, 100, 2.5), (90, 1, 37)):
            for name in ("snr_pdf", "snr_cdf"):
                yield name, channel, {"snr_db": snr_db, "gamma": gamma}
            for name in ("capacity_pdf", "capacity_cdf", "capacity_lcr"):
                yield name, channel, {"snr_db": snr_db, "capacity": capacity}
            yield "capacity_ppf", channel, {"snr_db": snr_db, "p": 1e-3}


def all_cases() -> Iterator[Case]:
    for family in (
        envelope, quantiles, moments, crossings, slopes, components, error_rates, snr_and_capacity
    ):  # fmt: skip
        yield from family()
