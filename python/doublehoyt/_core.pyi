import numpy as np

# Runtime

def isa() -> str: ...
def thread_count() -> int: ...
def set_thread_count(count: int, /) -> None: ...
def set_local_thread_limit(limit: int, /) -> int: ...

# Statistics

class Statistic:
    def fill(self, output: np.ndarray, /, *operands: float | np.ndarray) -> None: ...

def named_statistic(name: str, hops: int, /) -> Statistic: ...
def error_statistic(
    family: str,
    order: int,
    bits: bool,
    branches: int,
    hops: int,
    offset_db: float,
    inverse: bool,
    /,
) -> Statistic: ...

# Simulation

MAX_SINUSOIDS: int
FRAME_SYMBOLS: int

def sinusoids(
    components: list[tuple[float, float]], sample_rate: float, count: int, key: int, /
) -> list[tuple[float, np.ndarray, np.ndarray]]: ...
def waveform(
    components: list[tuple[float, float]], sample_rate: float, sinusoids: int, key: int, /
) -> object: ...
def generate(waveform: object, start: int, out: np.ndarray, /) -> None: ...
def measure(
    waveform: object, start: int, count: int, levels: np.ndarray, /
) -> tuple[np.ndarray, np.ndarray]: ...
def count_levels(envelope: np.ndarray, levels: np.ndarray, /) -> tuple[np.ndarray, np.ndarray]: ...
def link_errors(
    q: list[float],
    family: str,
    bits: int,
    branches: int,
    snr: float,
    key: int,
    first_frame: int,
    symbols: int,
    /,
) -> tuple[int, int, int]: ...

# Reading

_CellFormat = tuple[str, str, str]
_Cells = tuple[np.ndarray, np.ndarray, list[bytes]]

def split_rows(
    block: bytes, separator: str, width: int, /
) -> list[tuple[int, bytes, list[bytes]]]: ...
def convert_cells(cells: list[bytes], format: _CellFormat, /) -> _Cells: ...
def read_columns(
    block: bytes,
    separator: str,
    width: int,
    fewest_fields: int,
    most_fields: int,
    requests: list[tuple[int, int, _CellFormat]],
    /,
) -> tuple[list[_Cells], list[tuple[int, int]], int, list[tuple[int, bytes]]]: ...
