"""What the name of a column, or the symbol beside a number, says about the quantity."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """``kind`` is "db", "power", "amplitude", "time" or "other". Units of one base convert."""

    kind: str
    base: str
    scale: float = 1.0


SECOND = Unit("time", "s")
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15}
_TIME_SYMBOLS = {
    1.0: "s sec secs second seconds с",
    1e-3: "ms msec msecs millis millisec millisecond milliseconds мс",
    1e-6: "us μs usec μsec usecs micros microsecond microseconds",
    1e-9: "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    60.0: "min minute minutes",
    3600.0: "h hr hour hours",
}
_UNITS = {
    **{name: Unit("db", "dB") for name in ("db", "dbm", "decibel", "decibels", "дб", "дбм")},
    **{f"db{end}": Unit("db", f"dB{end}") for end in ("w", "fs", "v", "mv", "uv", "μv", "c", "i")},
    **{f"{p}w": Unit("power", "W", scale) for p, scale in _PREFIXES.items()},
    **{f"{p}v": Unit("amplitude", "V", scale) for p, scale in _PREFIXES.items()},
    **dict.fromkeys(("watt", "watts"), Unit("power", "W")),
    **dict.fromkeys(("volt", "volts", "vrms"), Unit("amplitude", "V")),
    **{n: Unit("time", "s", scale) for scale, ns in _TIME_SYMBOLS.items() for n in ns.split()},
    **{n: Unit("other", n) for n in ("m", "cm", "mm", "km", "hz", "khz", "mhz", "ghz", "%", "deg")},
}
_DOUBTFUL_SUFFIXES = {"min", "us"}
_BRACKETS = re.compile(r"[(\[{<]([^()\[\]{}<>]*)[)\]}>]")
_MINUS_SIGNS = str.maketrans(dict.fromkeys("−–—‐‑‒", "-"))


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DB_WORDS = _words("rssi rss rsrp rscp rxlev rcpi")
POWER_WORDS = _words("power pwr")
AMPLITUDE_WORDS = _words("amplitude amplitudes ampl amp envelope env magnitude mag")
LEVEL_WORDS = (
    DB_WORDS | POWER_WORDS | AMPLITUDE_WORDS | _words("level signal strength gain gains pegel")
)
LOSS_WORDS = _words("loss pathloss attenuation")
OTHER_LEVEL_WORDS = _words("tx transmit noise snr sinr rsrq battery batt supply phase threshold")
TIME_WORDS = _words(
    "t ts time times timestamp timestamps stamp datetime date elapsed epoch unix utc uptime "
    "zeit temps tiempo tempo tijd время 时间 時間 時刻"
)
AXIS_WORDS = _words("f freq frequency distance dist index idx n no nr sample row seq step count")
SOURCE_WORDS = _words("serial id tag epc mac bssid ssid node device antenna channel link pci")
NEUTRAL_WORDS = _words("a u au arb rms peak raw abs normalized normalised")
LINEAR_WORDS = _words("linear lin")


def plain(text: str) -> str:
    """``text`` with typographic minus signs, spaces and full-width forms made ordinary."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS).replace("\ufeff", "")
    return text.strip()


def unit_of_symbol(symbol: str) -> Unit | None:
    return _UNITS.get(plain(symbol).casefold().strip("()[] ").replace(" ", "").removesuffix("/m"))


def words_of(name: str) -> list[str]:
    """The words in lower case: "rxPower_dBm2" gives rx, power, dbm and 2."""
    name = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|dB|[A-Z]{3})|(?<=[A-Z]{3})(?=dB)", " ", plain(name))
    return re.findall(r"[^\W\d_]+|\d+|%", name.casefold())


def folded(name: str) -> str:
    """The name without case, spaces or underscores."""
    return re.sub(r"[\s_]+", "", plain(name).casefold())


def without_unit(name: str) -> str:
    words = words_of(_BRACKETS.sub(" ", plain(name)))
    return "".join(words[:-1] if len(words) > 1 and words[-1] in _UNITS else words)


def bracketed(name: str) -> list[str]:
    return _BRACKETS.findall(plain(name))


def unit_in(name: str) -> Unit | None:
    """The unit that a name such as "Level (dBm)", "time_ms" or "milliseconds" spells out."""
    for symbol in bracketed(name):
        if unit := unit_of_symbol(symbol):
            return unit
    words = words_of(name)
    for word in reversed(words):
        unit = _UNITS.get(word)
        if unit and (unit.kind == "db" or (len(word) > 2 and word not in _DOUBTFUL_SUFFIXES)):
            return unit
    if not words or (unit := _UNITS.get(words[-1])) is None:
        return None
    # One letter may as well name an axis or a polarisation (rssi_h, level_v, quaternion_w).
    backing = {
        "time": TIME_WORDS,
        "power": POWER_WORDS | {"p"},
        "amplitude": AMPLITUDE_WORDS | {"voltage"},
    }.get(unit.kind, AXIS_WORDS)
    is_clear = len(words[-1]) > 1 and words[-1] not in _DOUBTFUL_SUFFIXES
    return unit if is_clear or backing.intersection(words) else None
