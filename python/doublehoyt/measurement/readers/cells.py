"""Numbers from cells of text, however they are spelled."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from doublehoyt.measurement.readers.encoding import decoded
from doublehoyt.measurement.readers.names import SECOND, Unit, plain, unit_of_symbol

_MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "null", "none", "err", "error"}
_MISSING |= {"inf", "-inf", "infinity", "-infinity"}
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
    symbol: str = ""


class Cells(NamedTuple):
    """Part of a column. A cell is its value, unless its code is an index into ``texts``."""

    values: np.ndarray
    codes: np.ndarray | None = None
    texts: Sequence[str] = ()

    @classmethod
    def from_core(cls, values: np.ndarray, codes: np.ndarray, texts: list[bytes]) -> "Cells":
        if not texts:
            return cls(values)
        return cls(values, codes, [decoded(text).replace('""', '"') for text in texts])

    def keeping(self, mask: np.ndarray) -> "Cells":
        return Cells(
            self.values[mask], None if self.codes is None else self.codes[mask], self.texts
        )

    def written(self, position: int) -> str:
        code = -1 if self.codes is None else self.codes[position]
        return str(self.values[position]) if code < 0 else self.texts[code]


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


def marks_left_by_grouping(cells: Sequence[str]) -> list[str]:
    """The other mark, where one separates thousands: in "1.234.567", or "990" beside "1.010"."""
    has_hundreds = any(re.fullmatch(r"[1-9][0-9]{2}", cell) for cell in cells)
    for mark, other in (".,", ",."):
        grouped = [cell for cell in cells if _GROUPED[mark].fullmatch(cell)]
        if (has_hundreds and len(grouped) > 2) or any(cell.count(mark) > 1 for cell in grouped):
            return [other]
    return []


@functools.lru_cache(1024)  # the first rows are looked at many times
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
    return Number(-value if sign + end in ("-", "()") else value, unit, symbol)


def parse_numbers(cells: Cells, decimal: str, unit: Unit | None, is_complex: bool) -> np.ndarray:
    """The cells as numbers in ``unit``, with NaN for those that are no such number."""
    if cells.codes is None:
        return (
            cells.values
            if cells.values.dtype.kind == "c"
            else cells.values.astype(float, copy=False)
        )
    parsed = np.full(len(cells.texts), np.nan, complex if is_complex else float)
    decimals = decimal + "".join(set(decimal_marks(cells.texts[:1000])))
    for code, text in enumerate(cells.texts):
        number = parse_number(text, decimals)
        if number is None or (isinstance(number.value, complex) and not is_complex):
            continue
        if number.unit is None:
            parsed[code] = number.value
        elif unit is not None and number.unit.base == unit.base:
            parsed[code] = number.value * (number.unit.scale / unit.scale)
    return np.where(cells.codes < 0, cells.values, parsed[cells.codes])
