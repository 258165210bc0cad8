import json
import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import sigmf

import doublehoyt as dh

CHANNEL = dh.DoubleHoyt(0.5, 0.8, doppler1=20, doppler2=30)
RUN = "simulate --q 0.5 0.8 --doppler 20 30 --sample-rate 4000"


def stream(n, dtype, seed=1):
    return dh.Simulator(CHANNEL, 4000, seed=seed, dtype=dtype).generate(n)


def test_npy_is_the_simulators_stream_across_blocks(cli):
    result = cli(f"{RUN} --samples 1.1e6 --seed 0 --out run.npy")
    np.testing.assert_array_equal(np.load("run.npy"), stream(1_100_000, complex, 0), strict=True)
    assert "seed 0" in result.out
    assert os.listdir() == ["run.npy"]


@pytest.mark.parametrize("out", ["run.cf32", "run.iq", "other.name --format cf32"])
def test_raw_is_interleaved_float32(cli, out):
    cli(f"{RUN} --duration 0.25 --start 500 --seed 1 --out {out}")
    parts = np.fromfile(out.split()[0], "<f4")
    np.testing.assert_array_equal(parts[::2] + 1j * parts[1::2], stream(1500, np.complex64)[500:])


@pytest.mark.parametrize("dtype", ["complex64", "complex128"])
@pytest.mark.filterwarnings("error:Found undeclared extensions")
def test_sigmf_is_valid_and_its_metadata_rebuilds_a_fresh_stream(cli, dtype):
    line = "simulate --q 0.5 0.8 --speed 30 25 --carrier 5.9e9 --sample-rate 1e5 --samples 999"
    cli(f"{line} --start 7 --sinusoids 32 --dtype {dtype} --out a.b.sigmf-data")
    recording = sigmf.fromfile("a.b.sigmf-meta")  # checks the SHA-512 too
    recording.validate()
    assert recording.sample_count == 999
    metadata = json.loads(Path("a.b.sigmf-meta").read_text())
    assert metadata["captures"][0]["core:frequency"] == 5.9e9
    fields = metadata["global"]
    assert "core:sha512" in fields
    assert float(fields["doublehoyt:seed"]) == fields["doublehoyt:seed"]
    simulator = dh.Simulator(
        getattr(dh, fields["doublehoyt:model"])(**fields["doublehoyt:channel"]),
        fields["core:sample_rate"],
        seed=fields["doublehoyt:seed"],
        sinusoids=fields["doublehoyt:sinusoids"],
        dtype=dtype,
    )
    simulator.seek(fields["doublehoyt:start"])
    np.testing.assert_array_equal(np.fromfile("a.b.sigmf-data", dtype), simulator.generate(999))


def test_fresh_seeds_differ_and_are_reported(cli):
    seeds = [int(cli(f"{RUN} --samples 9 --out {n}.npy").out.split()[-1]) for n in "ab"]
    assert seeds[0] != seeds[1]
    np.testing.assert_array_equal(np.load("b.npy"), stream(9, complex, seeds[1]))


def test_stdout_carries_the_samples_alone(spawn):
    out, err = spawn(f"{RUN} --samples 100 --seed 1 --out -").communicate()
    assert (out, err) == (stream(100, np.complex64).tobytes(), b"")


def test_memory_does_not_grow_with_the_length(cli):
    cli(f"{RUN} --samples 1 --out warm.npy")
    tracemalloc.start()
    try:
        cli(f"{RUN} --samples 2e7 --format npy --out {os.devnull}")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20e6  # the stream is 320 MB


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--samples 1.5 --out a.npy", "whole number"),
        ("--samples -3 --out a.npy", "whole number"),
        ("--samples 0 --out a.npy", "--samples must be"),
        ("--samples 1e999999999 --out a.npy", "whole number"),
        ("--duration inf --out a.npy", "--duration"),
        ("--samples 9 --start 1e30 --out a.npy", "--start"),
        ("--samples 9 --sample-rate 0 --out a.npy", "sample_rate"),
        ("--samples 9 --sample-rate 2e12 --out a.sigmf-data", "in SigMF"),
        ("--samples 9 --out a.txt", "cannot tell the format"),
        ("--samples 9 --out a.npy --format cf32", "contradicts"),
        ("--samples 9 --out a --format sigmf", ".sigmf-data"),
        ("--samples 9 --out - --format sigmf", "pair of files"),
        ("--samples 9 --out a.cf32 --dtype complex128", "complex64"),
        ("--samples 9 --out missing/a.npy", "no folder missing"),
        ("--samples 9 --out . --format npy", "is a folder"),
        ("--samples 9 --out ''", "empty"),
        ("--out a.npy", "--samples"),
    ],
)
def test_bad_input_writes_nothing(refused, options, cause):
    assert cause in refused(f"{RUN} {options}")
    assert os.listdir() == []


def test_doppler_is_required(refused):
    assert "needs --doppler" in refused("simulate --q 1 --sample-rate 1 --samples 1 --out a.npy")
