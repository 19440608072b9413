"""What one method of a check finds: an ``Outcome``, or that it cannot finish."""

from __future__ import annotations

import math
from typing import NamedTuple

TOLERANCE = 1e-8
"""The largest error of a right circuit, whose angles are rounded."""

MPS_TOLERANCE = 1e-6
"""Rounding adds up over a matrix product's many factorings, so it cannot show less."""


class Inconclusive(Exception):
    """A method cannot finish this circuit. The message says why, and what would help."""


class Outcome(NamedTuple):
    """A comparison with the ideal result, from which the ``VerificationReport`` is made."""

    distance: float
    fidelity: float
    leak: float
    """The norm of the part of the output in which some ancilla is 1."""
    exhaustive: bool
    tolerance: float = TOLERANCE
    error: float | None = None
    """What must stay under the tolerance, if that is not the distance."""
    margin: float = 0.0
    """What sampling may add to the error of a right circuit."""
    doubt: str = ""
    """Why these figures settle nothing, and what would. It makes the check inconclusive."""
    method: str = ""
    """The name to report, if it is not the method's own."""

    @property
    def passes(self) -> bool:
        """Whether the circuit was shown to be right."""
        return not self.doubt and self.is_close and bool(self.leak < self.tolerance)

    @property
    def is_close(self) -> bool:
        """Whether the output is as close to the ideal as it must be."""
        error = self.distance if self.error is None else self.error
        return bool(error < self.tolerance + self.margin)


def shortfall(overlap: complex, fidelity: float) -> float:
    """Return how far an overlap is from being real and at least ``sqrt(fidelity)``."""
    return max(math.sqrt(fidelity) - overlap.real, abs(overlap.imag))
