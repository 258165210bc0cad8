"""The parser, and the kinds of value that options take."""

import argparse
import math
import os
import re
import sys
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

MAX_POINTS = 10_000_000
_MAX_DIGITS = 100


class Parser(argparse.ArgumentParser):
    """A parser whose errors are one line, and that takes ``-40:10:5`` for a value."""

    def __init__(self, **options: Any) -> None:
        # Without abbreviations, a new option cannot break a script.
        super().__init__(
            formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options
        )
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")

    def print_help(self, file: Any = None) -> None:
        # The base class hides a failure to write.
        (file or sys.stdout).write(self.format_help())


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="overwrite files that exist")


def add_folder(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument(
        "--out",
        type=path,
        default=default,
        metavar="DIR",
        help="the folder to write to, made if it is missing (default: %(default)s)",
    )
    add_force(parser)


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("text", "csv", "json"),
        default="text",
        help="aligned text (the default), or CSV or JSON at full precision",
    )


def path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(os.path.expanduser(text))  # shells leave the tilde of --out=~/run.npy


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number")
    return value


def count(text: str) -> int:
    """A whole number from 0, read exactly, which may be written like 1e8."""
    try:
        value = Decimal(text)
        if value.is_finite() and value.adjusted() < _MAX_DIGITS and 0 <= value == int(value):
            return int(value)
    except InvalidOperation:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0, such as 5 or 1e6")


def points(text: str) -> np.ndarray:
    """Numbers and ranges ``START:STOP[:STEP]``, separated by commas."""
    return np.concatenate(
        [_range(item) if ":" in item else [number(item)] for item in text.split(",")]
    )


def _range(text: str) -> np.ndarray:
    fields = [number(field) for field in text.split(":")]
    if len(fields) > 3 or not all(map(math.isfinite, fields)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a finite range START:STOP:STEP")
    # Decimal fractions, so that 0:0.3:0.1 reaches its end, and that end is the float 0.3.
    start, stop, step = (Fraction(repr(field)) for field in [*fields, 1.0][:3])
    if step == 0 or (stop - start) / step < 0:
        raise argparse.ArgumentTypeError(
            f"in {text!r}, steps of {float(step):g} never lead from {float(start):g} to "
            f"{float(stop):g}; a range is START:STOP:STEP"
        )
    size = (stop - start) // step + 1
    if size > MAX_POINTS:
        raise argparse.ArgumentTypeError(f"{text!r} has more than {MAX_POINTS:,} points")
    scale = math.lcm(start.denominator, step.denominator)
    first, stride = int(start * scale), int(step * scale)
    return np.fromiter(((first + i * stride) / scale for i in range(size)), float, size)
