"""The one way from Python into the core's statistics: check, broadcast, allocate, fill."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from doublehoyt import _checks, _core
from doublehoyt._checks import Values

named_statistic = cache(_core.named_statistic)


def allocate(shape: tuple[int, ...], dtype: type = float) -> np.ndarray:
    try:
        return np.empty(shape, dtype)
    except (MemoryError, ValueError) as error:
        raise MemoryError(f"cannot allocate a result of shape {shape}: {error}") from None


def evaluate(
    statistic: _core.Statistic,
    name: str,
    points: Any,
    parameters: Sequence[Values],
    shape: tuple[int, ...],
) -> Values:
    """The statistic at ``points``, called ``name`` in errors, for parameters of that shape."""
    if not isinstance(points, float):
        points = _checks.real_array(name, points)
        shape = _checks.broadcast_shape({name: points.shape, "the parameters": shape})
    output = allocate(shape)
    if isinstance(points, np.ndarray) and points.dtype != np.float64:
        if points.shape == shape:
            output[...] = points  # converted in place, so that no second array is needed
            points = output
        else:
            points = _checks.without_repeats(points).astype(float)
    statistic.fill(output, points, *parameters)
    return output if shape else output[()]
