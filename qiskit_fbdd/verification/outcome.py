"""What one check measures."""

from __future__ import annotations

from typing import NamedTuple

TOLERANCE = 1e-8
MPS_TOLERANCE = 1e-6
"""Aer's matrix product states drop Schmidt values under 1e-8, so they cannot show less."""


class Outcome(NamedTuple):
    """A comparison with the ideal result; ``leak`` is the norm left with some ancilla set."""

    distance: float
    fidelity: float
    leak: float
    exhaustive: bool
    tolerance: float = TOLERANCE
