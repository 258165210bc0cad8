"""What every format is turned into: named columns, whose cells come in blocks of rows."""

import contextlib
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from doublehoyt.measurement.problems import quoted
from doublehoyt.measurement.readers import cells, names, timestamps

HEAD_ROWS = 300


@dataclass(eq=False)
class Column:
    """A column, as far as its name and its first cells (``head``) tell.

    Cells are an array of numbers, or an object array of text.
    """

    index: int
    name: str
    head: np.ndarray
    decimal: str = "."
    length: int | None = None  # where the columns of a file may differ in length

    def __str__(self) -> str:
        return quoted(self.name) if self.name else f"column {self.index}"

    @cached_property
    def words(self) -> frozenset[str]:
        return frozenset(names.words_of(self.name))

    @cached_property
    def _texts(self) -> list[str]:
        if self.head.dtype.kind != "O":
            return []
        return [names.plain(cell) for cell in self.head if not cells.is_missing(cell)]

    @cached_property
    def _numbers(self) -> list[cells.Number]:
        return [number for text in self._texts if (number := cells.parse_number(text))]

    @cached_property
    def is_timestamp(self) -> bool:
        if self.head.dtype.kind != "O":
            return self.head.dtype.kind in "Mm"
        count = sum(bool(timestamps.TIMESTAMP.fullmatch(text)) for text in self._texts)
        return 2 * count > len(self._texts)

    @cached_property
    def is_numeric(self) -> bool:
        if self.head.dtype.kind != "O":
            return self.head.dtype.kind in "iufc"
        return 2 * len(self._numbers) > len(self._texts)

    @cached_property
    def is_blank(self) -> bool:
        return self.head.dtype.kind == "O" and not self._texts

    @cached_property
    def is_complex(self) -> bool:
        count = sum(isinstance(number.value, complex) for number in self._numbers)
        return self.head.dtype.kind == "c" or 2 * count > len(self._numbers)

    @cached_property
    def unit(self) -> names.Unit | None:
        """The unit that most cells carry, or else the one in the name."""
        units = Counter(number.unit for number in self._numbers).most_common(1)
        return (units[0][0] if units else None) or names.unit_in(self.name)

    @cached_property
    def head_values(self) -> np.ndarray:
        """The finite numbers among the first cells; seconds, if they are timestamps."""
        values = self.seconds([self.time_part(self.head)])
        return values[np.isfinite(values)]

    def numbers(self, block: np.ndarray) -> np.ndarray:
        return cells.parse_numbers(block, self.decimal, self.unit, self.is_complex)

    def time_part(self, block: np.ndarray) -> np.ndarray | timestamps.Stamps:
        """A block of times, in the compact form that ``seconds`` joins."""
        if not self.is_timestamp:
            return self.numbers(block)
        if block.dtype.kind in "Mm":
            known = block[~np.isnat(block)]
            return (block - (known if len(known) else block)[:1]) / np.timedelta64(1, "s")
        return timestamps.split_stamps(block)

    def seconds(self, parts: list) -> np.ndarray:
        if isinstance(parts[0], timestamps.Stamps):
            return timestamps.join_stamps(parts)
        return joined(parts)


class Block(NamedTuple):
    """Consecutive data rows. ``faults`` says, by position, why a row is no reading."""

    cells: Mapping[int, np.ndarray]
    lines: np.ndarray | None = None
    faults: Mapping[int, str] = {}


@dataclass
class Table:
    """``blocks(numbers, texts)`` reads two sets of columns; the second are kept as written."""

    columns: list[Column]
    blocks: Callable[[Collection[int], Collection[int]], Iterator[Block]]
    sample_rate: float | None = None
    gaps: Collection[int] = ()
    problems: list[str] = field(default_factory=list)
    losses: list[str] = field(default_factory=list)  # problems that also deserve a warning
    line_word: str = "line"


def joined(parts: list[np.ndarray]) -> np.ndarray:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


@contextlib.contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Turns the many errors that libraries raise on a damaged file into ValueError."""
    try:
        yield
    except (ImportError, MemoryError, PermissionError):
        raise
    except Exception as error:
        cause = "".join(c if c.isprintable() else " " for c in str(error)[:200])
        raise ValueError(
            f"this is not a readable {kind}; it may be damaged or cut short "
            f"({type(error).__name__}: {cause})"
        ) from error
