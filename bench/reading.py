"""read_trace against pandas.read_csv on clean and quirky files, and its growth with their length.

Run it alone as ``python bench/reading.py [ROWS [NAME ...]]``.
"""

import sys
import tempfile
import tracemalloc
import warnings
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from harness import Row, best_times, check_close, print_table

import doublehoyt as dh

ROWS = 10_000_000
RATE = 1000
# A minute of readings is written once as text, and repeated with the minute filled in.
MINUTE = 60 * RATE
LEVELS = np.round(20 * np.log10(np.random.default_rng(1).rayleigh(size=MINUTE)) - 70, 4)
MISSING_EVERY = 20_000


class Case(NamedTuple):
    """``line`` makes a row from the milliseconds within the minute ("@") and the level."""

    header: str
    line: Callable[[int, float], str]
    pandas_options: dict[str, Any]
    minute: Callable[[int], str] = lambda minute: ""
    encoding: str = "utf-8"
    has_missing: bool = False


def clock(ms: int) -> str:
    return f"@:{ms // 1000:02}.{ms % 1000:03}"


def iso_minute(minute: int) -> str:
    return f"2024-03-05 {minute // 60:02}:{minute % 60:02}"


def dotted_minute(minute: int) -> str:
    return f"05.03.2024 {minute // 60:02}:{minute % 60:02}"


def with_missing(ms: int, level: float) -> str:
    missing = ("", "NaN", "timeout")[ms // MISSING_EVERY]
    return f"~{ms % 10_000:04},{level if ms % MISSING_EVERY != 7 else missing}"


# "~" stands for the leading digits of a time in ms, which change every 10 s.
CASES = {
    "clean": Case("time_ms,rssi", lambda ms, x: f"~{ms % 10_000:04},{x}", {}),
    "one column": Case("rssi", lambda ms, x: f"{x}", {}),
    "spaces": Case("time_ms rssi", lambda ms, x: f" ~{ms % 10_000:04}  {x}", {"sep": r"\s+"}),
    "decimal commas, CRLF": Case(
        "time_ms;rssi\r",
        lambda ms, x: f"~{ms % 10_000:04};{x}\r".replace(".", ","),
        {"sep": ";", "decimal": ","},
    ),
    "missing cells": Case("time_ms,rssi", with_missing, {}, has_missing=True),
    "ISO timestamps": Case("time,rssi", lambda ms, x: f"{clock(ms)},{x}", {}, iso_minute),
    "day-first timestamps": Case("time,rssi", lambda ms, x: f"{clock(ms)},{x}", {}, dotted_minute),
    "quoted, Unicode minus": Case(
        '"time_ms","rssi"', lambda ms, x: f'"~{ms % 10_000:04}","−{-x}"', {}
    ),
    "units in cells": Case("time_ms,level", lambda ms, x: f"~{ms % 10_000:04},{x} dBm", {}),
    "UTF-16": Case(
        "time_ms\trssi", lambda ms, x: f"~{ms % 10_000:04}\t{x}", {"sep": "\t"}, encoding="utf-16"
    ),
}


def write(path: Path, case: Case, count: int) -> None:
    lines = [case.line(ms, level) + "\n" for ms, level in enumerate(LEVELS.tolist())]
    with path.open("w", encoding=case.encoding, newline="") as file:
        file.write(case.header + "\n")
        for first in range(0, count, 10_000):
            text = "".join(lines[first % MINUTE :][: min(10_000, count - first)])
            minute, leading = case.minute(first // MINUTE), str(first // 10_000 + 1)
            file.write(text.replace("@", minute).replace("~", leading))


def read_checked(path: Path, name: str, count: int) -> None:
    trace = dh.read_trace(path)
    levels = np.resize(LEVELS, count)
    if CASES[name].has_missing:
        levels = np.delete(levels, np.s_[7::MISSING_EVERY])
    check_close(name, trace.envelope, 10 ** (levels / 20), rtol=1e-12)
    check_close(name, trace.sample_rate or 0, 0 if name == "one column" else RATE, rtol=1e-9)


def peak_bytes(path: Path) -> int:
    tracemalloc.start()
    try:
        dh.read_trace(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def rows(count: int = ROWS, names: Collection[str] = tuple(CASES)) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", dh.TraceWarning)
        warnings.simplefilter("ignore", pd.errors.DtypeWarning)
        for name in names:
            yield from case_rows(Path(folder), name, count)


def case_rows(folder: Path, name: str, count: int) -> Iterator[Row]:
    case, path, tenth = CASES[name], folder / "whole.csv", folder / "tenth.csv"
    write(path, case, count)
    read_checked(path, name, count)
    ours, theirs = best_times(
        lambda: dh.read_trace(path),
        lambda: pd.read_csv(path, encoding=case.encoding, **case.pandas_options),
        repeats=2,
    )
    yield Row(f"read_trace, {count:,} rows, {name}", ours / theirs, "x pandas.read_csv", 2)
    if name == "clean":
        write(tenth, case, count // 10)
        (short,) = best_times(lambda: dh.read_trace(tenth), repeats=2)
        peak = peak_bytes(path)
        yield Row("read_trace, ten times the rows", ours / short, "x the time", 13)
        yield Row("read_trace, ten times the rows", peak / peak_bytes(tenth), "x the memory", 11)
        yield Row("read_trace, peak memory", peak / count, "bytes a row")


if __name__ == "__main__":
    print_table(rows(int(float(sys.argv[1])) if sys.argv[1:] else ROWS, sys.argv[2:] or CASES))
