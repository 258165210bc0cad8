"""The statistics that every channel has."""

from __future__ import annotations

from typing import Any, ClassVar

from doublehoyt import _checks
from doublehoyt._parameters import Frozen, Hop


class Channel(Frozen):
    """A product of one or two Hoyt hops: the base of `Hoyt` and `DoubleHoyt`."""

    _suffixes: ClassVar[tuple[str, ...]]
    _hops: tuple[Hop, ...]
    shape: tuple[int, ...]
    """The shape to which the parameters broadcast."""

    def __init__(self, *hops: Hop) -> None:
        named = {}
        for suffix, hop in zip(self._suffixes, hops, strict=True):
            named[f"q{suffix}"] = hop.q
            named[f"omega{suffix}"] = hop.omega
            named[f"doppler{suffix}"] = hop.doppler
            named[f"doppler{suffix}_y"] = hop.doppler_y
        self._set(_hops=hops, shape=_checks.common_shape(**named), **named)

    def _arguments(self) -> dict[str, Any]:
        fields = ("q{}", "omega{}", "doppler{}", "doppler{}_y")
        return {
            field.format(suffix): hop[i]
            for i, field in enumerate(fields)
            for suffix, hop in zip(self._suffixes, self._hops, strict=True)
            if hop[i] is not None and (field != "doppler{}_y" or hop.doppler_y is not hop.doppler)
        }

    def _timed_hops(self, purpose: str) -> tuple[Hop, ...]:
        """The hops, once it is known that each has a Doppler frequency."""
        pairs = zip(self._suffixes, self._hops, strict=True)
        missing = [f"doppler{suffix}" for suffix, hop in pairs if hop.doppler is None]
        if missing:
            raise ValueError(
                f"{purpose} needs the channel's Doppler frequencies: "
                f"give {' and '.join(missing)} in Hz (0 for a hop at rest)"
            )
        return self._hops


def checked_channel(channel: Any) -> Channel:
    if not isinstance(channel, Channel):
        raise TypeError(f"the channel must be a DoubleHoyt or a Hoyt, got {channel!r}")
    return channel
