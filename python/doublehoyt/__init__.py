"""Double Hoyt fading: outage, crossing rates, error rates, waveforms and fits.

Equation numbers are those of Hajri et al., IEEE Access 6, 2018, doi:10.1109/ACCESS.2018.2820746.
"""

import importlib
from typing import TYPE_CHECKING, Any

from doublehoyt.channels import DoubleHoyt, Hoyt, doppler_hz
from doublehoyt.link import bep, required_snr_db, sep
from doublehoyt.runtime import __version__, info, set_num_threads
from doublehoyt.snr import Capacity, Snr

if TYPE_CHECKING:
    from doublehoyt.curves import Curves
    from doublehoyt.link_simulation import LinkRun, simulate_link
    from doublehoyt.measurement.problems import TraceWarning
    from doublehoyt.measurement.readers import read_trace
    from doublehoyt.measurement.trace import Trace
    from doublehoyt.simulator import Simulator

# Loaded on first use, which keeps SciPy and the extras out of `import doublehoyt`.
_LAZY_NAMES: dict[str, str] = {
    "Curves": "curves",
    "LinkRun": "link_simulation",
    "Simulator": "simulator",
    "read_trace": "measurement.readers",
    "Trace": "measurement.trace",
    "TraceWarning": "measurement.problems",
    "simulate_link": "link_simulation",
}
_LAZY_MODULES = ("plot", "reference")

__all__ = [
    "Capacity",
    "Curves",
    "DoubleHoyt",
    "Hoyt",
    "LinkRun",
    "Simulator",
    "Snr",
    "Trace",
    "TraceWarning",
    "__version__",
    "bep",
    "doppler_hz",
    "info",
    "read_trace",
    "required_snr_db",
    "sep",
    "set_num_threads",
    "simulate_link",
]


def __getattr__(name: str) -> Any:
    if name in _LAZY_MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name not in _LAZY_NAMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f"{__name__}.{_LAZY_NAMES[name]}"), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
