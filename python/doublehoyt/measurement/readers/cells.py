"""Numbers from cells of text, however they are spelled."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from doublehoyt import _extras
from doublehoyt.measurement.readers.names import SECOND, Unit, plain, unit_of_symbol

MISSING = ("", "-", "--", "?", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "#N/A")
_MISSING = {text.casefold() for text in MISSING} | {"err", "error", "inf", "-inf"}
_LONGEST_NUMBER = 400

_NUMBER = re.compile(
    r"(?P<sign>[-+(]?) ?(?P<digits>[.,]?[0-9][0-9.,' ]*?)(?P<exponent>[eEdD][-+]?[0-9]+)?"
    r"(?P<end>[-)]?) ?(?P<symbol>(?:[^\W\d]|[%/])*)"
)
_GROUPED = {mark: re.compile(rf"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+") for mark in ".,' "}
_ONE_MARK = re.compile(r"[-+]?[0-9]*([.,])[0-9]+")
_MINUTES_SECONDS = re.compile(r"([0-9]{1,4}):([0-5][0-9])[.,]([0-9]+)")
_COMPLEX = re.compile(r"\(?[-+0-9.eE ]+[ij]\)?")


class Number(NamedTuple):
    value: float | complex
    unit: Unit | None = None


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def decimal_marks(cells: Iterable[str]) -> list[str]:
    """The marks, one for each cell that has one, which cannot be separating thousands."""
    matches = (_ONE_MARK.match(plain(cell)) for cell in cells if len(cell) < _LONGEST_NUMBER)
    return [
        match[1]
        for match in matches
        if match
        and not _GROUPED[match[1]].fullmatch(match[0].lstrip("+"))
        and not match.string[match.end() :].startswith((".", ","))
    ]


def parse_number(cell: str, decimals: str = ".,") -> Number | None:
    """The number in a cell. A mark that is not in ``decimals`` may separate thousands."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = plain(cell).lstrip("'")
    try:
        if match := _NUMBER.fullmatch(text):
            return _real_number(match, decimals) or _complex_number(text)
        if match := _MINUTES_SECONDS.fullmatch(text):
            return Number(60 * int(match[1]) + float(f"{match[2]}.{match[3]}"), SECOND)
        return _complex_number(text)
    except ValueError:
        return None


def _complex_number(text: str) -> Number | None:
    if not _COMPLEX.fullmatch(text):
        return None
    return Number(complex(text.replace(" ", "").replace("i", "j").replace("+-", "-")))


def _real_number(match: re.Match[str], decimals: str) -> Number | None:
    sign, digits, end, symbol = match["sign"], match["digits"].rstrip(), *match.group(4, 5)
    unit = unit_of_symbol(symbol) if symbol else None
    if (symbol and not unit) or sign + end not in ("", "+", "-", "()"):
        return None
    whole, fraction = digits, ""
    last = max(digits.rfind("."), digits.rfind(","))
    if last >= 0:
        mark = digits[last]
        groups_thousands = _GROUPED[mark].fullmatch(digits) and (
            mark not in decimals or digits.count(mark) > 1
        )
        if not groups_thousands:
            whole, fraction = digits[:last], digits[last + 1 :]
    if any(pattern.fullmatch(whole) for pattern in _GROUPED.values()):
        whole = re.sub(r"\D", "", whole)
    value = float(f"{whole}.{fraction}e{(match['exponent'] or 'e0')[1:]}")
    return Number(-value if sign + end in ("-", "()") else value, unit)


def distinct_cells(cells: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """The distinct texts, and for each cell the index of its text (-1 where it has none)."""
    codes, texts = _extras.require("pandas", "io").factorize(cells)
    return codes, [text if isinstance(text, str) else str(text) for text in texts.tolist()]


def parse_numbers(
    cells: np.ndarray, decimal: str, unit: Unit | None, is_complex: bool = False
) -> np.ndarray:
    """The cells as numbers in ``unit``, with NaN for those that are no such number."""
    if cells.dtype.kind != "O":
        return cells if cells.dtype.kind == "c" else cells.astype(float, copy=False)
    codes, texts = distinct_cells(cells)
    values = np.append(_plain_numbers(texts, decimal, unit), np.nan)
    values = values.astype(complex) if is_complex else values
    others = np.flatnonzero(np.isnan(values[:-1]))
    decimals = decimal + "".join(set(decimal_marks(texts[i] for i in others[:1000])))
    for i in others:
        number = parse_number(texts[i], decimals)
        if number is None or (isinstance(number.value, complex) and not is_complex):
            continue
        if number.unit is None:
            values[i] = number.value
        elif unit is not None and number.unit.base == unit.base:
            values[i] = number.value * (number.unit.scale / unit.scale)
    return values[codes]


def _plain_numbers(texts: list[str], decimal: str, unit: Unit | None) -> np.ndarray:
    """All at once, the cells that hold no more than digits, the decimal mark and the unit."""
    joined = "\n".join(texts) + "\n"
    if joined.count("\n") != len(texts):
        return np.full(len(texts), np.nan)
    for symbol in set(re.findall(r"[0-9]( ?[^\W\d]+)\n", joined[:1000])):
        if unit is not None and unit_of_symbol(symbol) == unit:
            joined = joined.replace(f"{symbol}\n", "\n")
    if decimal == ",":
        joined = joined.replace(".", "?").replace(",", ".")
    texts = joined.replace("_", "?").split("\n")[:-1]
    return np.fromiter(map(_float_or_nan, texts), float, len(texts))


def _float_or_nan(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
