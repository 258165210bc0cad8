"""Stands for the compiled core of the chosen vector path. ``_core.pyi`` describes it."""

import sys

from doublehoyt._isa import load_core

sys.modules[__name__] = load_core()
