"""Timing and checking shared by the benchmarks. Every figure is a ratio taken in one run."""

import multiprocessing
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

import doublehoyt as dh

# Given a number of shares of a job, returns the work to time and the check of its answer.
Prepare = Callable[[int], tuple[Callable[[], object], Callable[[], None]]]


class Row(NamedTuple):
    """One line of the table. A target is an upper bound, or a lower one with ``at_least``."""

    work: str
    value: float
    unit: str
    target: float | None = None
    at_least: bool = False

    @property
    def missed(self) -> bool:
        if self.target is None:
            return False
        return self.value < self.target if self.at_least else self.value > self.target


def best_times(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The least seconds that each work takes. They run in turns, so that drift hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for i, work in enumerate(works):
            start = time.perf_counter()
            work()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def check_close(work: str, got: Any, expected: Any, rtol: float, atol: float = 0.0) -> None:
    """Stop the benchmark when a timed answer is wrong."""
    np.testing.assert_allclose(got, expected, rtol=rtol, atol=atol, equal_nan=False, err_msg=work)


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep the core and the BLAS on one thread."""
    threads = dh.info()["threads"]
    dh.set_num_threads(1)
    try:
        with threadpool_limits(1):
            yield
    finally:
        dh.set_num_threads(threads)


def in_new_process(function: Callable[..., float], *arguments: Any, **environment: str) -> float:
    """The result of a function of this folder, with more environment variables set."""
    module = Path(function.__code__.co_filename)
    code = f"import {module.stem}; print({module.stem}.{function.__name__}(*{arguments!r}))"
    command = [sys.executable, "-c", code]
    return float(subprocess.check_output(command, cwd=module.parent, env=os.environ | environment))


def peak_megabytes() -> float:
    """On Linux. Unlike getrusage, this does not start from the peak of the parent process."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def _seconds_for_shares(prepare: Prepare, threads: int, barrier: Any) -> float:
    dh.set_num_threads(threads)
    work, check = prepare(threads)
    barrier.wait(timeout=120)
    (seconds,) = best_times(work, repeats=2)
    barrier.wait(timeout=120)
    check()
    return seconds


def two_threads(work: str, prepare: Prepare) -> Iterator[Row]:
    """Two shares of a job on two threads, beside one thread and beside two processes."""
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(2, context) as pool:
        alone, together = manager.Barrier(1), manager.Barrier(2)
        rounds = [
            (
                pool.submit(_seconds_for_shares, prepare, 1, alone).result() * 2,
                pool.submit(_seconds_for_shares, prepare, 2, alone).result(),
                max(pool.map(_seconds_for_shares, [prepare] * 2, [1, 1], [together] * 2)),
            )
            for _ in range(7)
        ]
    one, two, processes = np.min(rounds, axis=0)
    yield Row(f"{work}, two threads", one / two, "times as fast as one")
    yield Row(f"{work}, two threads", processes / two, "of the speed of two processes", 0.9, True)


def format_row(row: Row) -> str:
    value = f"{row.value:,.0f}" if row.value >= 1000 else f"{row.value:.3g}"
    target = "" if row.target is None else f"{'>=' if row.at_least else '<='} {row.target:g}"
    return f"| {row.work} | {value} | {row.unit} | {target}{' MISSED' if row.missed else ''} |"


def print_table(rows: Iterable[Row]) -> list[Row]:
    """Print a Markdown table as the rows arrive."""
    print("| Work | Measured | Unit | Target |\n| --- | ---: | --- | --- |")
    printed = []
    for row in rows:
        print(format_row(row), flush=True)
        printed.append(row)
    return printed
