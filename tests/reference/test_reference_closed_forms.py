"""The plain reference against closed forms and against values that mpmath integrates."""

import ast
import inspect

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special

from doublehoyt import reference

LEVELS = np.array([0.01, 0.7, 6.0])
POWERS = {"omega1": 0.5, "omega2": 8.0}


def test_double_rayleigh_envelope():
    x = 2 * LEVELS / np.sqrt(4.0)
    assert_allclose(reference.pdf(LEVELS, 1, 1, **POWERS), x * special.k0(x), rtol=1e-12)
    assert_allclose(reference.cdf(LEVELS, 1, 1, **POWERS), 1 - x * special.k1(x), rtol=1e-10)


def test_cdf_is_the_integral_of_pdf():
    mass = integrate.fixed_quad(reference.pdf, 0.5, 1.0, args=(0.4, 0.7), n=12)[0]
    assert_allclose(np.diff(reference.cdf([0.5, 1.0], 0.4, 0.7)), mass, rtol=1e-10)


@pytest.mark.parametrize("rate", [reference.lcr, reference.lcr_laplace])
def test_double_rayleigh_with_a_hop_at_rest(rate):
    rho = 0.7 / 2
    expected = np.sqrt(2) * np.pi * 30 * rho * np.exp(-2 * rho)
    assert_allclose(rate(0.7, 1, 1, doppler1=0, doppler2=30, **POWERS), expected, rtol=1e-10)


@pytest.mark.parametrize("snr_db", [-10, 25])
def test_double_rayleigh_bpsk(snr_db):
    def given_one_hop(power):
        snr = power * 10 ** (snr_db / 10)
        return (1 - mpmath.sqrt(snr / (1 + snr))) / 2 * mpmath.exp(-power)

    expected = float(mpmath.quad(given_one_hop, [0, 0.01, 1, mpmath.inf]))
    assert_allclose(reference.sep_psk(snr_db, 1, 1, order=2), expected, rtol=1e-9)


def test_4qam_is_qpsk():
    qpsk = reference.sep_psk(10, 1, 1, order=4)
    assert_allclose(reference.sep_qam(10, 1, 1, order=4), qpsk, rtol=1e-9)


def test_arguments_broadcast():
    assert reference.pdf([[1.0], [2.0]], [0.8, 0.9, 1.0], 1).shape == (2, 3)
    assert isinstance(reference.pdf(1, 1, 1), np.float64)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: reference.pdf(1, 0, 1), "0 < q <= 1"),
        (lambda: reference.cdf(-1, 1, 1), "r must be positive"),
        (lambda: reference.lcr(1, 1, 1, doppler1=-1, doppler2=1), "at least 0"),
        (lambda: reference.lcr_laplace(1, 1, 1, doppler1=1, doppler2=1, omega2=0), "omega"),
        (lambda: reference.sep_psk(10, 1, 1, order=1), "order"),
        (lambda: reference.sep_qam(10, 1, 1, order=8), "square"),
    ],
)
def test_bad_input_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_imports_nothing_of_the_library():
    nodes = ast.walk(ast.parse(inspect.getsource(reference)))
    imports = [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)]
    assert not [line for line in imports if "doublehoyt" in line or "from ." in line]
