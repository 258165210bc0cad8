"""Tells the format of a file, from its first bytes where it can and else from its name."""

import stat
import zipfile
from pathlib import Path

from doublehoyt.measurement.readers import arrays, encoding, iq, limits, matlab, text, workbook
from doublehoyt.measurement.readers.table import Table, damage_reported

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook: save it as .xlsx or CSV",
    b"\x1f\x8b\x08": "packed with gzip: unpack it first",
    b"BZh91AY": "packed with bzip2: unpack it first",
    b"\xfd7zXZ": "packed with xz: unpack it first",
    b"%PDF-": "a PDF document",
}
_PICKLE_SUFFIXES = (".pkl", ".pickle", ".p")


def open_table(path: Path, column: object, sheet: str | int | None) -> Table:
    suffix = path.suffix.lower()
    if not path.exists() and Path(f"{path}.sigmf-meta").exists():
        return open_table(Path(f"{path}.sigmf-meta"), column, sheet)
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise IsADirectoryError(f"{str(path)!r} is a folder, not a recording")
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("this is a pipe or a device: save the recording to a file first")
    if not status.st_size:
        raise ValueError("the file is empty")
    limits.check("the file", status.st_size, limits.FILE_BYTES)
    with path.open("rb") as file:
        start = file.read(4096)

    if start.startswith(b"PK\x03\x04"):
        with damage_reported("workbook or .npz file"), zipfile.ZipFile(path) as archive:
            members = archive.namelist()
        if any(member.startswith("xl/") for member in members):
            return workbook.open_workbook(path, sheet, column)
        if not all(member.endswith(".npy") for member in members):
            raise ValueError("this zip archive is no .xlsx or .npz file: unpack it, or save as CSV")
    if sheet is not None:
        raise ValueError("sheet= is for workbooks, and this is not one")
    if suffix in iq.SIGMF_SUFFIXES:
        return iq.open_sigmf(path)
    if start.startswith(b"PK\x03\x04"):
        return arrays.open_npz(path)
    if start.startswith(b"\x93NUMPY"):
        return arrays.open_npy(path)
    if b"\x89HDF\r\n\x1a\n" in (start[:8], start[512:520]):
        return matlab.open_hdf5(path)
    if start.startswith(b"MATLAB 5.0"):
        return matlab.open_matlab(path)
    for magic, what in _REFUSED.items():
        if start.startswith(magic) and suffix not in iq.FLOAT32_SUFFIXES:
            raise ValueError(f"the file is {what}")
    is_pickle = start[0] == 0x80 and suffix not in iq.FLOAT32_SUFFIXES + iq.LOOSE_SUFFIXES
    if is_pickle or suffix in _PICKLE_SUFFIXES:
        raise ValueError("a pickle is never loaded, because that can run code: save as .npy or CSV")
    if suffix in iq.FLOAT32_SUFFIXES and not (start.isascii() and b"\0" not in start):
        return iq.open_raw(path)
    if encoding.looks_like_text(start):
        return text.open_text(path, column)
    if suffix == ".mat":
        return matlab.open_matlab(path)
    if suffix in iq.LOOSE_SUFFIXES:
        return iq.open_raw(path)
    raise ValueError(
        "the content is not text, .xlsx, .npy, .npz or MATLAB data; "
        "raw float32 I/Q needs a name such as .cf32, and SigMF .sigmf-data"
    )
