"""Pickles written by each release still open, and hold what they held.

    python tests/test_stored_objects.py

writes those of the installed version. Run it for a release, under the oldest NumPy, and never
rewrite an older file.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest

import doublehoyt as dh

FOLDER = Path(__file__).parent / "data"


def objects():
    channel = dh.DoubleHoyt(0.3, 0.6, omega1=2, doppler1=20, doppler2=30, doppler2_y=40)
    simulator = dh.Simulator(channel, 2000, seed=7)
    trace = dh.Trace(simulator.generate(400), 2000)
    levels = channel.level(np.arange(-20, 6, 5))
    return {
        "channel": channel,
        "hop": dh.Hoyt([0.1, 0.2]),
        "capacity": dh.Capacity(channel, snr_db=10),
        "simulator": simulator,
        "trace": trace,
        "curves": trace.measure(levels),
        "run": dh.simulate_link(channel, "qpsk", snr_db=5, symbols=1000, seed=1),
        "fit": dh.fit(trace, "rayleigh"),
        "curve fit": dh.fit_curves(levels, cdf=channel.cdf(levels)),
    }


@pytest.mark.parametrize("version", ["0.1.0"])
def test_stored_objects_open(version):
    stored, fresh = pickle.loads((FOLDER / f"stored-{version}.pickle").read_bytes()), objects()
    for name in ("channel", "hop", "capacity"):
        assert stored[name] == fresh[name]
    for read in (
        lambda held: held["simulator"].generate(10),
        lambda held: held["trace"].gains,
        lambda held: held["trace"].sample_rate,
        lambda held: held["curves"].lcr,
        lambda held: (held["run"].sep, held["run"].symbols, *held["run"].bep_interval),
        lambda held: held["fit"].cdf(1.0),
        lambda held: held["fit"].to_dict()["parameters"]["omega"],
        lambda held: held["curve fit"].cdf(1.0),
    ):
        np.testing.assert_allclose(read(stored), read(fresh), rtol=1e-6)


if __name__ == "__main__":
    with open(FOLDER / f"stored-{dh.__version__}.pickle", "xb") as file:
        pickle.dump(objects(), file)
