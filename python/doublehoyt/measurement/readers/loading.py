"""Goes through the blocks of a table once, keeping the wanted rows of the wanted columns."""

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from doublehoyt.measurement.problems import MOST_LISTED, listed, quoted
from doublehoyt.measurement.readers import cells, limits, selection
from doublehoyt.measurement.readers.table import Block, Column, Request, Table, joined


@dataclass
class Places:
    """Says where in the file the sample at some position came from."""

    line_word: str
    rows: np.ndarray | None = None  # None when no row was filtered out
    # Lines run on from each of these rows, so only the breaks are stored.
    break_rows: list[int] = field(default_factory=list)
    break_lines: list[int] = field(default_factory=list)

    def add_lines(self, first_row: int, lines: np.ndarray) -> None:
        if not len(lines):
            return
        runs_on = lines[-1] - lines[0] == len(lines) - 1
        breaks = np.array([0]) if runs_on else np.flatnonzero(np.diff(lines, prepend=-1) != 1)
        self.break_rows += (breaks + first_row).tolist()
        self.break_lines += lines[breaks].tolist()

    def __call__(self, position: int) -> str:
        row = int(position if self.rows is None else self.rows[position])
        if not self.break_rows:
            return f"row {row}"
        run = bisect.bisect_right(self.break_rows, row) - 1
        return f"row {row} ({self.line_word} {self.break_lines[run] + row - self.break_rows[run]})"


@dataclass
class Loaded:
    readings: np.ndarray  # NaN where the row holds none
    excuses: dict[int, str]  # what the first few such rows hold instead
    times: list[np.ndarray]
    place: Places


def load(
    table: Table, readings: Sequence[Column], times: Sequence[Column], where: Mapping[Column, Any]
) -> Loaded:
    requests: list[Request] = [(column, "number") for column in readings]
    requests += [(column, column.time_kind) for column in times]
    requests += [(column, "text") for column in where]
    place = Places(table.line_word)
    excuses: dict[int, str] = {}
    reading_parts, row_parts = [], []
    time_parts: list[list[cells.Cells]] = [[] for _ in times]
    row_count = kept_count = 0
    for block in table.blocks(requests):
        size = len(block.cells[0].values)
        if block.lines is not None:
            place.add_lines(row_count, block.lines)
        if where:
            tests = zip(block.cells[-len(where) :], where.items(), strict=True)
            masks = [
                selection.matching_rows(part, v, column.decimal) for part, (column, v) in tests
            ]
            is_wanted = np.logical_and.reduce(masks)
            row_parts.append(np.flatnonzero(is_wanted) + row_count)
            block = block.keeping(is_wanted)
        row_count += size
        limits.check("the recording", row_count, limits.SAMPLES, "rows or more")
        values = _readings_of(block, readings)
        if len(excuses) < MOST_LISTED:
            for position in np.flatnonzero(~np.isfinite(values))[:MOST_LISTED].tolist():
                excuses[kept_count + position] = _excuse(block, len(readings), position)
        reading_parts.append(values)
        kept_count += len(values)
        for column, parts, part in zip(
            times, time_parts, block.cells[len(readings) :], strict=False
        ):
            parts.append(part if column.is_timestamp else cells.Cells(column.numbers(part)))
    if not row_count:
        raise ValueError("there are no rows of data")
    if not kept_count:
        raise ValueError(f"no row matches where=: {'; '.join(map(_offer, where.items()))}")
    place.rows = joined(row_parts) if where else None
    seconds = [column.times(parts) for column, parts in zip(times, time_parts, strict=True)]
    return Loaded(joined(reading_parts), excuses, seconds, place)


def _readings_of(block: Block, columns: Sequence[Column]) -> np.ndarray:
    values, *others = map(Column.numbers, columns, block.cells)
    if others:
        if any(column.is_complex for column in columns):
            raise ValueError("the two columns of column= must be real: I and Q")
        values = values.astype(complex)
        values.imag = others[0]
    if block.faults:
        values = values.copy()
        values[list(block.faults)] = np.nan
    return values


def _excuse(block: Block, column_count: int, position: int) -> str:
    if position in block.faults:
        return block.faults[position]
    texts = [part.written(position) for part in block.cells[:column_count]]
    return "no value" if {"", "nan"}.intersection(texts) else quoted(", ".join(texts))


def _offer(condition: tuple[Column, Any]) -> str:
    column, value = condition
    seen = list(dict.fromkeys(column.head.tolist()))
    return f"{value!r} was asked of {column}, whose first rows hold {listed(seen, quoted)}"
