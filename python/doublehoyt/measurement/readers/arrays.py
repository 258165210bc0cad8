"""Files of named arrays as tables, and NumPy's .npy and .npz."""

import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from doublehoyt.measurement.problems import quoted
from doublehoyt.measurement.readers import limits, names
from doublehoyt.measurement.readers.table import (
    HEAD_ROWS,
    Block,
    Column,
    Request,
    Table,
    damage_reported,
)

_RATE_NAMES = {"fs", "samplerate", "samprate", "samplingrate", "samplingfrequency", "srate"}
_HERTZ = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}


def table_of_arrays(variables: Mapping[str, np.ndarray]) -> Table:
    """Each vector is a column, and so is each line along the longer axis of a matrix."""
    series: list[tuple[str, np.ndarray]] = []
    rates = set()
    refused = []
    for name, stored in _with_fields_apart(variables):
        array = stored.squeeze()
        if array.size == 1 and array.dtype.kind in "iuf" and (scale := _rate_scale(name)):
            rates.add(float(array) * scale)
        elif array.ndim == 2 and array.size:
            lines = array.T if array.shape[0] >= array.shape[1] else array
            limits.check("the array", len(lines), limits.COLUMNS, "columns")
            series += [(name and f"{name}[{k}]", line) for k, line in enumerate(lines)]
        elif (array.size > 1 and array.ndim == 1) or (array.size == 1 and len(variables) == 1):
            series.append((name, array.reshape(-1)))
        else:
            refused.append(f"{quoted(name) if name else 'the array'} has shape {stored.shape}")
    if not series:
        found = f" ({'; '.join(refused[:10])})" if refused else ""
        raise ValueError(f"there is no vector or matrix of samples{found}")
    for _, array in series:
        limits.check("the recording", len(array), limits.SAMPLES, "samples")

    def blocks(requests: Sequence[Request]) -> Iterator[Block]:
        yield Block([c.converted(_as_cells(series[c.index][1]), kind) for c, kind in requests])

    columns = [
        Column(k, name, _as_cells(array[:HEAD_ROWS]), length=len(array))
        for k, (name, array) in enumerate(series)
    ]
    table = Table(columns, blocks)
    if len(rates) == 1 and 0 < min(rates) < np.inf:
        table.sample_rate = rates.pop()
    elif rates:
        table.problems.append(
            f"the file gives the sample rate as {sorted(rates)}, which was not used"
        )
    return table


def _with_fields_apart(variables: Mapping[str, np.ndarray]) -> Iterator[tuple[str, np.ndarray]]:
    for name, array in variables.items():
        if array.dtype.names:
            fields = {f"{name}.{key}" if name else key: array[key] for key in array.dtype.names}
            yield from _with_fields_apart(fields)
        else:
            yield name, array


def _rate_scale(name: str) -> float | None:
    last_part = name.rpartition(".")[2]
    if names.without_unit(last_part) not in _RATE_NAMES:
        return None
    return _HERTZ.get(names.words_of(last_part)[-1], 1.0)


def _as_cells(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    return array.astype(object) if array.dtype.kind == "U" else np.asarray(array)


def open_npy(path: Path) -> Table:
    with path.open("rb") as file:
        _refuse_objects(file.read(1 << 16))
    with damage_reported(".npy file"):
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    return table_of_arrays({"": array})


def open_npz(path: Path) -> Table:
    with damage_reported(".npz file"), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limits.check("the unpacked archive", size, limits.FILE_BYTES)
    with damage_reported(".npz file of plain arrays"), np.load(path, allow_pickle=False) as stored:
        variables = {name: np.asarray(stored[name]) for name in stored.files}
    return table_of_arrays(variables)


def _refuse_objects(start: bytes) -> None:
    if b"'|O'" in start.partition(b"}")[0]:
        raise ValueError(
            "the array holds pickled Python objects, which are never loaded because that can run "
            "code: save the readings as a plain numeric array"
        )
