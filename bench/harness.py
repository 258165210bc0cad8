"""Timing and checking shared by the benchmarks. Every figure is a ratio taken in one run."""

import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np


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
