"""CSV, TSV and text divided by spaces: what its first lines say about the table."""

import itertools
import re
from functools import partial
from pathlib import Path

import numpy as np

from doublehoyt.measurement.problems import counted
from doublehoyt.measurement.readers import dialect, encoding, layout, limits
from doublehoyt.measurement.readers.table import HEAD_ROWS, Column, Table
from doublehoyt.measurement.readers.text_blocks import TextFormat, read_blocks

_MOST_HEAD_LINES = 20_000
_MOST_HEAD_BLOCKS = 2
_HEAD_BYTES = 100_000


def open_text(path: Path, column: object) -> Table:
    head = _head_lines(path)
    lines = [encoding.decoded(line) for line in head]
    separator, problems = dialect.find_separator(lines, second_column_wanted=column in (1, "1"))
    widths = [len(dialect.split(line, separator)) for line in lines[-20:]]
    records = dialect.records(
        b"\n".join([*head, b""]), separator, max(widths, key=widths.count, default=1)
    )
    lines, rows = [record.text for record in records], [record.cells for record in records]
    found = layout.find_layout(rows)
    data = [
        row for row in rows[found.start :] if not (layout.is_blank(row) or layout.is_comment(row))
    ]
    header, units = (_uncommented(lines, i) for i in (found.header, found.units))

    if separator == dialect.SPACES:
        fields = dialect.group_fields(data, found.width, 0)
        labels = dialect.split_spaced_header(header, (len(fields), found.width))
        fields = dialect.group_fields(data, found.width, len(labels))
        symbols = dialect.split(units, separator)
        if len(fields) == 1 and header:
            labels = [header]
        elif len(labels) > len(fields):
            labels = []  # a title, or names that cannot be told apart
        symbols = symbols if len(symbols) == len(fields) else []
    else:
        labels, symbols = (dialect.split(line, separator) for line in (header, units))
        labels = labels if header else []
        fields = [[k] for k in range(max(found.width, len(labels)))]
    filled = [k for k, group in enumerate(fields) if any(_cell(row, group) for row in data)]
    if found.header is not None and layout.is_comment(rows[found.header]):
        labels = labels if len(labels) in (len(fields), filled[-1] + 1) else []
    if labels and len(labels) <= filled[-1]:
        problems.append(_short_header(labels, filled[-1] + 1, data, separator))

    cells = [[_cell(row, group) for group in fields] for row in data]
    usual_mark = "," if separator == ";" and _has_commas(data) else "."
    decimals = layout.decimal_marks(cells, len(fields), usual_mark)
    columns = [
        Column(k, name, np.array([row[k] for row in cells], object), decimals[k])
        for k, name in enumerate(layout.column_names(labels, symbols, len(fields)))
    ]
    ends_in_words = found.value_fields[-1] < fields[-1][0] and len(fields) - 1 in filled
    text_format = TextFormat(
        separator=separator,
        skipped_lines=records[found.start].line,
        fields=fields,
        fewest_fields=found.value_fields[-1] + 1,
        open_ended=ends_in_words,
    )
    data_lines = lines[found.start :]
    likely_rows = int(
        1.1 * path.stat().st_size * len(data_lines) / sum(len(line) + 1 for line in data_lines)
    )
    blocks = partial(read_blocks, path, text_format)
    return Table(columns, blocks, problems=problems, likely_rows=min(likely_rows, limits.SAMPLES))


def _head_lines(path: Path) -> list[bytes]:
    """The first lines, up to where enough of them have held data."""
    lines: list[bytes] = []
    rows = size = 0
    blocks = itertools.islice(encoding.line_blocks(path), _MOST_HEAD_BLOCKS)
    for line in itertools.chain.from_iterable(block.splitlines() for block in blocks):
        lines.append(line)
        if re.search(rb"\d", line) and not layout.COMMENT.match(line.decode("latin-1")):
            may_be_setting = re.match(rb"\W*[A-Za-z]", line) is not None
            rows += 1 if may_be_setting else 4
            size += len(line)
        has_enough = rows >= 4 * HEAD_ROWS or (size > _HEAD_BYTES and rows >= 40)
        if has_enough or len(lines) == _MOST_HEAD_LINES:
            break
    return lines


def _uncommented(lines: list[str], index: int | None) -> str:
    if index is None:
        return ""
    # A lone "#" before a separator is the name of a column that counts rows.
    return re.sub(r"^\s*(?:[#%!]+|//)(?![,;|])[ ]*", "", lines[index])


def _cell(row: layout.Row, fields: list[int]) -> str:
    return " ".join(row[k] for k in fields if k < len(row)).strip()


def _has_commas(rows: list[list[str]]) -> bool:
    return any(re.fullmatch(r"\s*\d+,\d+\s*", cell) for row in rows for cell in row)


def _short_header(labels: list[str], width: int, rows: list[list[str]], separator: str) -> str:
    mismatch = f"the header has {counted(len(labels), 'name')} but the rows have {width} fields"
    if separator == "," and not any("." in cell for row in rows for cell in row):
        raise ValueError(
            f"{mismatch}, so commas may be both separators and decimal marks: save the file with "
            "semicolons or decimal points, or name every column"
        )
    return f"{mismatch}; names were matched from the left"
