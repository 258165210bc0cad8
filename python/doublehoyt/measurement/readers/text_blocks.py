"""Reads the chosen columns of a text file with pandas, a block of lines at a time.

Only a block with an odd cell pays for it, and the other columns never take memory. pandas does not
count the fields of a row when it reads only some, so that is done here.
"""

import io
import itertools
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from doublehoyt import _extras
from doublehoyt.measurement.problems import counted
from doublehoyt.measurement.readers import cells, dialect, encoding, layout
from doublehoyt.measurement.readers.table import Block, damage_reported

_NEWLINE, _QUOTE, _SPACE, _TAB = b'\n" \t'
_COMMENT_LINE = re.compile(rb"\n" + layout.COMMENT.pattern.encode() + rb"[^\n]*")
_LAST_ROWS = 10


class TextFormat(NamedTuple):
    separator: str
    decimal: str
    skipped_lines: int
    fields: list[list[int]]  # of each column
    fewest_fields: int
    open_ended: bool  # the last column is free text, which may hold the separator
    exact: bool

    @property
    def width(self) -> int:
        return self.fields[-1][-1] + 1


def read_blocks(
    path: Path, form: TextFormat, numbers: Collection[int], texts: Collection[int]
) -> Iterator[Block]:
    first_line = form.skipped_lines + 1
    blocks = _without_first_lines(encoding.line_blocks(path), form.skipped_lines)
    for block, following in itertools.pairwise(itertools.chain(blocks, [None])):
        assert block is not None
        lines = _Lines(block, form)
        columns = _parse(lines.block, form, numbers, texts)
        numbering, line_count = lines.numbering()
        is_row = ~lines.blank(columns.values())
        faults = lines.faults(is_row, is_last=following is None)
        if not is_row.all():
            columns = {k: column[is_row] for k, column in columns.items()}
            positions = np.cumsum(is_row) - 1
            faults = {int(positions[i]): fault for i, fault in faults.items()}
            numbering = numbering[is_row]
        yield Block(columns, numbering + first_line, faults)
        first_line += line_count


def _without_first_lines(blocks: Iterator[bytes], count: int) -> Iterator[bytes]:
    for block in blocks:
        if count:
            *skipped, block = block.split(b"\n", count)
            count -= len(skipped)
        if block:
            yield block


class _Lines:
    """The lines of a block: where each ends and how many fields it has."""

    def __init__(self, block: bytes, form: TextFormat) -> None:
        self.form = form
        if any(mark in block for mark in (b"#", b"%", b"/", b"!", b"`")):
            block = _COMMENT_LINE.sub(b"\n", b"\n" + block)[1:]
        quoted = self._quoted(block) if b'"' in block else False
        if quoted is None:
            block = dialect.mend_quotes(block, form.separator, form.width)
            quoted = np.logical_xor.accumulate(np.frombuffer(block, np.uint8) == _QUOTE)
        self.block = block
        chars = np.frombuffer(block, np.uint8)
        is_end = chars == _NEWLINE
        if form.separator == dialect.SPACES:
            is_space = (chars == _SPACE) | (chars == _TAB) | is_end
            is_mark = ~is_space
            is_mark[1:] &= is_space[:-1] if quoted is False else (is_space & ~quoted)[:-1]
        else:
            is_mark = chars == ord(form.separator)
            if quoted is not False:
                is_mark &= ~quoted
        marks = np.flatnonzero(is_mark | is_end)
        end_marks = np.flatnonzero(is_end[marks])
        self.ends = marks[end_marks]
        self.field_counts = np.diff(end_marks, prepend=-1) - (form.separator == dialect.SPACES)

    def _quoted(self, block: bytes) -> np.ndarray | None:
        """Which bytes are within quotes; None unless each pair opens a cell and ends on its line."""
        chars = np.frombuffer(block, np.uint8)
        quotes = np.flatnonzero(chars == _QUOTE)
        inside = np.logical_xor.accumulate(chars == _QUOTE)
        edges = [_NEWLINE, _QUOTE, ord(self.form.separator)]
        edges += [_TAB] if self.form.separator == dialect.SPACES else []
        opens_cells = np.isin(chars[quotes[::2] - 1], edges).all()
        return inside if opens_cells and not (inside & (chars == _NEWLINE)).any() else None

    def cells(self, line: int) -> list[str]:
        start = self.ends[line - 1] + 1 if line else 0
        text = encoding.decoded(self.block[start : self.ends[line]])
        return dialect.split(text, self.form.separator)

    def numbering(self) -> tuple[np.ndarray, int]:
        """Each row's line in the block, counted from 0, and the lines of the file in the block."""
        numbers = np.arange(len(self.ends) + 1)
        if dialect.INNER_BREAK.encode() in self.block:
            chars = np.frombuffer(self.block, np.uint8)
            numbers[1:] += np.searchsorted(
                np.flatnonzero(chars == ord(dialect.INNER_BREAK)), self.ends
            )
        return numbers[:-1], int(numbers[-1])

    def blank(self, columns: Collection[np.ndarray]) -> np.ndarray:
        """Lines of nothing but spaces and separators. A lone "" is a missing reading."""
        if any(c.dtype.kind != "O" and not np.isnan(c).any() for c in columns):
            return np.zeros(len(self.ends), bool)
        padding = b" \t\xc2\xa0" + self.form.separator.encode()
        padding += b'"' if self.form.width > 1 else b""
        chars = np.frombuffer(self.block.translate(None, padding), np.uint8)
        return np.diff(np.flatnonzero(chars == _NEWLINE), prepend=-1) == 1

    def faults(self, is_row: np.ndarray, is_last: bool) -> dict[int, str]:
        form, counts = self.form, self.field_counts
        is_odd = counts < form.fewest_fields
        if not form.open_ended:
            is_odd |= counts > form.width
        faults = {
            line: f"{counted(int(counts[line]), 'field')} instead of {form.width}"
            for line in np.flatnonzero(is_odd & is_row).tolist()
            if counts[line] < form.width or not _is_remark(self.cells(line)[form.width :])
        }
        if is_last:
            last = np.flatnonzero(is_row)[-_LAST_ROWS:].tolist()
            summaries = layout.summary_rows([self.cells(line) for line in last])
            faults.update(dict.fromkeys(last[len(last) - summaries :], "a summary"))
        return faults


def _is_remark(extra_cells: list[str]) -> bool:
    """Whether what follows the last column is empty or words, rather than displaced numbers."""
    return not layout.is_value(next((cell for cell in extra_cells if cell.strip()), ""))


def _parse(
    block: bytes, form: TextFormat, numbers: Collection[int], texts: Collection[int]
) -> dict[int, np.ndarray]:
    pandas = _extras.require("pandas", "io")
    columns = {*numbers, *texts}
    used = {field for k in columns for field in form.fields[k]}
    numeric = {form.fields[k][0] for k in columns - set(texts) if len(form.fields[k]) == 1}
    # pandas takes the number of fields from the first line.
    full_line = form.separator.join("0" * form.width).encode() + b"\n"
    with damage_reported("text table"):
        frame = pandas.read_csv(
            io.BytesIO(full_line + block),
            sep=r"\s+" if form.separator == dialect.SPACES else form.separator,
            decimal="." if form.separator == form.decimal else form.decimal,
            header=None,
            index_col=False,
            usecols=sorted(used),
            dtype=dict.fromkeys(used - numeric, object),
            keep_default_na=False,
            na_values=dict.fromkeys(numeric, cells.MISSING),
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            encoding="latin-1",
            **({"float_precision": "round_trip"} if form.exact else {}),
        )
    parsed = {}
    for k in columns:
        first, *others = (frame[field].to_numpy()[1:] for field in form.fields[k])
        for other in others:
            first = first + " " + other
        parsed[k] = first if first.dtype.kind != "O" or block.isascii() else _decoded(first)
    return parsed


def _decoded(column: np.ndarray) -> np.ndarray:
    codes, texts = cells.distinct_cells(column)
    texts = [t if t.isascii() else encoding.decoded(t.encode("latin-1")) for t in texts]
    return np.array([*texts, ""], object)[codes]
