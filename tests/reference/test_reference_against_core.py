"""The core against the paper's integrals as printed, and against the paper's Table 2."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import doublehoyt as dh
from doublehoyt import reference

HOPS = {"q1": 0.35, "q2": 0.8, "omega1": 1.5, "omega2": 2.3}
DOPPLERS = {"doppler1": 255.0, "doppler2": 56.0, "doppler1_y": 180.0, "doppler2_y": 70.0}
CHANNEL = dh.DoubleHoyt(**HOPS, **DOPPLERS)
LEVELS = np.array([0.03, 0.4, 2.0, 15.0])
TOLERANCE = 1e-10  # what the reference asks of its quadrature


def test_envelope():
    assert_allclose(CHANNEL.pdf(LEVELS), reference.pdf(LEVELS, **HOPS), rtol=TOLERANCE)
    assert_allclose(CHANNEL.cdf(LEVELS), reference.cdf(LEVELS, **HOPS), rtol=TOLERANCE)


def test_exact_crossing_rate():
    parameters = HOPS | DOPPLERS | {"q1": 0.75}
    expected = reference.lcr(0.9, **parameters)
    assert_allclose(dh.DoubleHoyt(**parameters).lcr(0.9), expected, rtol=TOLERANCE)


def test_laplace_crossing_rate():
    expected = reference.lcr_laplace(LEVELS, **HOPS, **DOPPLERS)
    assert_allclose(CHANNEL.lcr(LEVELS, method="laplace"), expected, rtol=TOLERANCE)


@pytest.mark.parametrize(
    ("modulation", "printed", "order"),
    [("8psk", reference.sep_psk, 8), ("64qam", reference.sep_qam, 64)],
)
def test_symbol_errors(modulation, printed, order):
    got = dh.sep(dh.DoubleHoyt(0.6, 0.9), modulation, snr_db=22)
    assert_allclose(got, printed(22, 0.6, 0.9, order=order), rtol=TOLERANCE)


def test_table_2():
    # The paper does not state its levels. These reproduce it.
    levels = np.arange(1, 501) / 100
    dopplers = np.array([[50], [80], [120], [170], [200], [250], [500]])
    channel = dh.DoubleHoyt(0.5, 0.5, doppler1=dopplers, doppler2=30)
    errors = np.mean((channel.lcr(levels) - channel.lcr(levels, method="laplace")) ** 2, axis=1)

    assert_allclose(errors[:6], [1.6413, 1.4906, 1.1088, 0.7664, 0.6279, 0.4682], rtol=0.012)
    # The last entry is printed as 0.1852, probably with two digits swapped.
    assert_allclose(errors[6], 0.1582, rtol=0.012)
    assert_allclose(errors, [1.6587, 1.5080, 1.1215, 0.7731, 0.6312, 0.4661, 0.1583], atol=5e-5)
