"""Which column holds the readings, and which rows are wanted."""

import numbers
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from doublehoyt.measurement.problems import listed, quoted
from doublehoyt.measurement.readers import cells, encoding, names
from doublehoyt.measurement.readers.table import Column

_IQ_NAMES = (
    ("i", "q"),
    ("re", "im"),
    ("real", "imag"),
    ("real", "imaginary"),
    ("inphase", "quadrature"),
)
_MOST_COLUMNS_LISTED = 30


def describe(columns: Sequence[Column]) -> str:
    def one(column: Column) -> str:
        if column.name:
            return f"{column.index} {column}"
        first = quoted(column.head[0]) if len(column.head) else "nothing"
        return f"{column.index} (no name, begins with {first})"

    return listed(columns, one, _MOST_COLUMNS_LISTED)


def columns_named(columns: Sequence[Column], name: str) -> list[Column]:
    """The closest matches: as written, else in any case, else without the unit or the struct."""
    spelled = encoding.spellings(name)
    loose = {names.folded(spelling) for spelling in spelled} - {""}
    bare = {"".join(names.words_of(spelling)) for spelling in spelled} - {""}
    tests = (
        lambda text: text == name,
        lambda text: names.folded(text) in loose,
        lambda text: "".join(names.words_of(text)) in bare,
        lambda text: names.without_unit(text) in bare,
        lambda text: names.folded(text.rpartition(".")[2]) in loose,
    )
    matches = ([column for column in columns if test(column.name)] for test in tests)
    return next((found for found in matches if found), [])


def find_column(columns: Sequence[Column], key: Any, argument: str) -> Column:
    if isinstance(key, bool) or not isinstance(key, str | numbers.Integral):
        raise TypeError(f"{argument} takes the name or the index of a column, got {key!r}")
    found = columns_named(columns, key) if isinstance(key, str) else []
    if len(found) > 1:
        raise ValueError(f"{key!r} fits the columns {describe(found)}: give {argument} the index")
    if found:
        return found[0]
    text = str(key)
    if text.removeprefix("-").isdecimal() and -len(columns) <= int(text) < len(columns):
        return columns[int(text)]
    raise ValueError(f"{argument} asks for {key!r}, but the columns are {describe(columns)}")


def direction(values: np.ndarray) -> int:
    """1 for values that rise as times do, -1 for ones that fall, else 0."""
    if values.dtype.kind == "c":
        return 0
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return 1 if rises > 4 * falls else -1 if falls > 4 * rises else 0


def is_steady(column: Column) -> bool:
    """Whether the first values go one way at an even pace, as no fading does."""
    values = column.head_values
    if len(values) < 3 or not direction(values):
        return False
    steps = np.diff(values) * direction(values)
    typical = np.median(steps)
    return bool(typical > 0 and np.mean(np.abs(steps - typical) <= 0.5 * typical) > 0.7)


def names_time(column: Column) -> bool:
    if column.unit:
        return column.unit.kind == "time"
    return bool(column.words & names.TIME_WORDS) and not column.words & names.LEVEL_WORDS


def _names_level(column: Column) -> bool:
    if column.words & names.OTHER_LEVEL_WORDS:
        return False
    if column.unit:
        return column.unit.kind in ("db", "power", "amplitude")
    return column.is_complex or bool(column.words & names.LEVEL_WORDS)


def _is_axis(column: Column) -> bool:
    if _names_level(column):
        # A title such as "# amplitude log" can pass for the names of a time and a reading.
        return column.index == 0 and not column.unit and is_steady(column)
    return names_time(column) or bool(column.words & names.AXIS_WORDS) or is_steady(column)


def choose_readings(
    columns: Sequence[Column], wanted: Any, filters: Collection[Column]
) -> list[Column]:
    """One column, or the two that hold I and Q."""
    if isinstance(wanted, tuple | list):
        if len(wanted) != 2:
            raise ValueError(f"column= takes one column, or two for I and Q; got {wanted!r}")
        return [find_column(columns, key, "column=") for key in wanted]
    if wanted is not None:
        return [find_column(columns, wanted, "column=")]
    usable = [
        column
        for column in columns
        if column not in filters
        and (column.is_numeric or (column.is_blank and _names_level(column)))
    ]
    if len(usable) == 1 and not names_time(usable[0]):
        return usable
    named = [column for column in usable if _names_level(column)]
    varying = [column for column in usable if not _is_axis(column)]
    by_name = {names.without_unit(column.name): column for column in usable}
    pairs = [[by_name[i], by_name[q]] for i, q in _IQ_NAMES if i in by_name and q in by_name]
    if len(pairs) == 1 and set(named) <= set(pairs[0]):
        return pairs[0]
    if len(named) == 1 and not pairs and (named[0] in varying or not varying):
        return named
    if not named and len(varying) == 1:
        return varying
    if not varying and not named:
        raise ValueError(
            f"no column looks like readings; the columns are {describe(columns)}. "
            "Choose one with column= (a name or an index)"
        )
    raise ValueError(
        f"the readings could be in the columns {describe(named if len(named) > 1 else usable)}: "
        "choose one with column= (a name or an index)"
    )


def matching_rows(part: cells.Cells, wanted: Any, decimal: str) -> np.ndarray:
    """Which cells equal ``wanted``, or one of its items, as a number or as text."""
    values = wanted if isinstance(wanted, list | tuple | set | range | np.ndarray) else [wanted]
    texts = {_comparable(spelling) for v in values for spelling in encoding.spellings(str(v))}
    amounts = {_amount(str(value), ".") for value in values} - {None}
    if part.codes is not None:
        matches = [_comparable(t) in texts or _amount(t, decimal) in amounts for t in part.texts]
        return np.array(matches, bool)[part.codes]
    if part.values.dtype.kind == "f":
        return np.isin(part.values, np.array(list(amounts), part.values.dtype))
    distinct, codes = np.unique(part.values, return_inverse=True)
    matches = [_comparable(str(v)) in texts or v in amounts for v in distinct.tolist()]
    return np.array(matches, bool)[codes]


def _comparable(text: str) -> str:
    return " ".join(names.plain(text).casefold().split())


def _amount(text: str, decimal: str) -> float | None:
    """Whole numbers stay exact, since long serial numbers differ beyond a double's digits."""
    if text.strip().removeprefix("-").isdecimal() and len(text) < 100:
        return int(text)
    number = cells.parse_number(text, decimal)
    return None if number is None or isinstance(number.value, complex) else number.value


def pooled_sources(columns: Sequence[Column], used: Collection[Column]) -> list[str]:
    """A remark for each column that names several transmitters or antennas whose rows alternate."""
    remarks = []
    for column in columns:
        if column in used or not column.words & names.SOURCE_WORDS or column.is_complex:
            continue
        labels = column.head.tolist()
        changes = int(np.count_nonzero(column.head[1:] != column.head[:-1]))
        if 1 < len(set(labels)) <= min(changes, len(labels)) / 2 and not _names_level(column):
            remarks.append(
                f"rows with different {column} alternate and were pooled; if they are different "
                f"links, keep one with where={{{column}: {quoted(labels[0])}}}"
            )
    return remarks
