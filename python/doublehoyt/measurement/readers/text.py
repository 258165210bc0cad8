"""CSV, TSV and text divided by spaces: what its first lines say about the table."""

import itertools
import re
from pathlib import Path

import numpy as np

from doublehoyt import _extras
from doublehoyt.measurement.problems import counted
from doublehoyt.measurement.readers import dialect, encoding, layout
from doublehoyt.measurement.readers.table import HEAD_ROWS, Column, Table
from doublehoyt.measurement.readers.text_blocks import TextFormat, read_blocks

_MOST_HEAD_LINES = 20_000
_HEAD_BYTES = 100_000
# Unless told otherwise, pandas before 3.1 reads 17 digits and counts leading zeros among them.
_LONG_SMALL_NUMBER = re.compile(r"\b0[.,](?=\d{17})0{5}")


def open_text(path: Path, column: object) -> Table:
    _extras.require("pandas", "io")
    head = b"".join(itertools.islice(encoding.line_blocks(path), 2))
    lines = _head_lines(head)
    separator, problems = dialect.find_separator(lines, second_column_wanted=column in (1, "1"))
    rows = [dialect.split(line, separator) for line in lines]
    if b'"' in head:
        width = max(map(len, rows[-3:]), default=1)
        lines = _head_lines(
            dialect.mend_quotes(head[: 2 * _HEAD_BYTES + sum(map(len, lines))], separator, width)
        )
        rows = [dialect.split(line, separator) for line in lines]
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

    decimal = layout.decimal_mark(data, "," if separator == ";" and _has_commas(data) else ".")
    columns = [
        Column(k, name, np.array([_cell(row, fields[k]) for row in data], object), decimal)
        for k, name in enumerate(layout.column_names(labels, symbols, len(fields)))
    ]
    ends_in_words = found.value_fields[-1] < fields[-1][0] and len(fields) - 1 in filled
    text_format = TextFormat(
        separator=separator,
        decimal=decimal,
        skipped_lines=found.start + "".join(lines[: found.start]).count(dialect.INNER_BREAK),
        fields=fields,
        fewest_fields=found.value_fields[-1] + 1,
        open_ended=ends_in_words,
        exact=any(_LONG_SMALL_NUMBER.search(line) for line in lines),
    )
    return Table(
        columns,
        lambda numbers, texts: read_blocks(path, text_format, numbers, texts),
        problems=problems,
    )


def _head_lines(head: bytes) -> list[str]:
    """The first lines, up to where enough of them have held data."""
    lines, rows, size = [], 0, 0
    for raw in head.split(b"\n", _MOST_HEAD_LINES)[:-1]:
        lines.append(encoding.decoded(raw))
        if re.search(rb"\d", raw) and not layout.COMMENT.match(lines[-1]):
            is_setting = re.match(rb"\W*[A-Za-z]", raw) is not None
            rows += 1 if is_setting else 4
            size += len(raw)
        if rows >= 4 * HEAD_ROWS or (size > _HEAD_BYTES and rows >= 40):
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
