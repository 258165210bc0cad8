"""CSV, TSV and text divided by spaces: what its first lines say about the table."""

import itertools
import re
from functools import partial
from pathlib import Path

import numpy as np

from doublehoyt.measurement.problems import counted
from doublehoyt.measurement.readers import dialect, encoding, layout, limits
from doublehoyt.measurement.readers.arrays import table_of_arrays
from doublehoyt.measurement.readers.names import AXIS_WORDS, words_of
from doublehoyt.measurement.readers.table import HEAD_ROWS, Column, Table
from doublehoyt.measurement.readers.text_blocks import TextFormat, read_blocks

_MOST_HEAD_LINES = 20_000
_MOST_HEAD_BLOCKS = 2
_SHORTEST_ROW_VECTOR = 10
_HEAD_BYTES = 100_000


def open_text(path: Path, column: object) -> Table:
    head, size = _head_lines(path), path.stat().st_size
    lines = [encoding.decoded(line) for line in head]
    separator, problems = dialect.find_separator(lines, second_column_wanted=column in (1, "1"))
    widths = [len(dialect.split(line, separator)) for line in lines[-20:]]
    usual_width = max(widths, key=widths.count, default=1)
    records = dialect.records(b"\n".join([*head, b""]), separator, usual_width)
    is_whole_file = sum(len(line) + 2 for line in head) + 3 >= size
    if is_whole_file and _is_row_vector(written := _written_rows(records)):
        return table_of_arrays({"": np.array(written[0], object)})

    found = layout.find_layout([record.cells for record in records])
    data = _written_rows(records[found.start :])
    fields, names = _columns(records, found, data, separator, problems)
    cells = [[_cell(row, group) for group in fields] for row in data]
    usual_mark = "," if separator == ";" and _has_commas(data) else "."
    decimals = layout.decimal_marks(cells, len(fields), usual_mark)
    columns = [
        Column(k, name, np.array([row[k] for row in cells], object), decimals[k])
        for k, name in enumerate(names)
    ]
    # Among spaces an empty cell leaves no mark, so a short row may lack any of its cells.
    are_full = sum(len(row) >= found.width for row in data) >= 0.9 * len(data)
    needs_all = separator == dialect.SPACES and are_full
    text_format = TextFormat(
        separator=separator,
        skipped_lines=records[found.start].line,
        fields=fields,
        fewest_fields=found.width if needs_all else found.value_fields[-1] + 1,
        open_ended=found.value_fields[-1] < fields[-1][0] and not columns[-1].is_blank,
    )
    line_length = np.mean([len(record.text) + 1 for record in records[found.start :]])
    likely_rows = min(int(1.1 * size / line_length), limits.SAMPLES)
    blocks = partial(read_blocks, path, text_format)
    return Table(columns, blocks, problems=problems, likely_rows=likely_rows)


def _written_rows(records: list[dialect.Record]) -> list[list[str]]:
    rows = (record.cells for record in records)
    return [row for row in rows if not (layout.is_blank(row) or layout.is_comment(row))]


def _is_row_vector(rows: list[list[str]]) -> bool:
    return len(rows) == 1 and len(rows[0]) >= _SHORTEST_ROW_VECTOR and layout.is_value(rows[0][0])


def _columns(
    records: list[dialect.Record],
    found: layout.Layout,
    data: list[list[str]],
    separator: str,
    problems: list[str],
) -> tuple[list[list[int]], list[str]]:
    """The fields and the name of each column."""
    header, units = (
        "" if i is None else _uncommented(records[i].text) for i in (found.header, found.units)
    )
    symbols = dialect.split(units, separator)
    if separator == dialect.SPACES:
        fields = dialect.group_fields(data, found.width, 0)
        labels = dialect.split_spaced_header(header, (len(fields), found.width))
        fields = dialect.group_fields(data, found.width, len(labels))
        if len(fields) == 1 and header:
            labels = [header]
        elif len(labels) > len(fields):
            labels = []  # a title, or names that cannot be told apart
        symbols = symbols if len(symbols) == len(fields) else []
    else:
        labels = dialect.split(header, separator) if header else []
        fields = [[k] for k in range(max(found.width, len(labels)))]
    filled = (k for k, group in enumerate(fields) if any(_cell(row, group) for row in data))
    count = 1 + max(filled, default=0)
    is_comment = found.header is not None and layout.is_comment(records[found.header].cells)
    if is_comment and len(labels) not in (len(fields), count):
        labels = []
    if labels and len(labels) == count - 1 and _has_row_numbers(labels[0], data):
        problems.append(
            "the header is one name short, so the first column was taken for row numbers"
        )
        labels = ["row", *labels]
    elif 0 < len(labels) < count:
        problems.append(_short_header(labels, count, data, separator))
    return fields, layout.column_names(labels, symbols, len(fields))


def _has_row_numbers(first_name: str, rows: list[list[str]]) -> bool:
    """R and pandas print row numbers under no name."""
    firsts = [row[0] for row in rows]
    counts = any(firsts == [str(k + start) for k in range(len(rows))] for start in (0, 1))
    return counts and AXIS_WORDS.isdisjoint(words_of(first_name))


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


def _uncommented(line: str) -> str:
    # A lone "#" before a separator is the name of a column that counts rows.
    return re.sub(r"^\s*(?:[#%!]+|//)(?![,;|])[ ]*", "", line)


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
