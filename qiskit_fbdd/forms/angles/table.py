"""The angle of every input, listed."""

from __future__ import annotations

import zlib

import numpy as np

from ...diagrams.building.amplitudes import as_numbers
from ...work import array_size

TOLERANCE = 1e-9
"""How far any one angle may move when a table is put in another form."""

_UNIT_TOLERANCE = 1e-10
"""How far a modulus may be from 1, as in Qiskit's ``DiagonalGate``."""

_LARGE_ANGLE = 1e5
"""Sums of larger angles round by over 1e-11, so those are first reduced by whole turns. The
exponential does that exactly, which subtracting multiples of a rounded 2 pi does not."""


class AngleTable:
    """Input ``x`` gets the phase ``exp(i angles[x])``, where qubit ``k`` is bit ``k`` of ``x``.

    Adding a multiple of 2 pi to any angle leaves the gate as it is.
    """

    def __init__(self, angles: np.ndarray) -> None:
        self.angles = np.array(angles, dtype=float)
        large = np.abs(self.angles) > _LARGE_ANGLE
        self.angles[large] = np.angle(np.exp(1j * self.angles[large]))
        self.angles.flags.writeable = False
        self.num_vars = len(angles).bit_length() - 1
        self.size = array_size(len(angles))
        # Adding zero turns -0.0 into the 0.0 that it equals. Unlike the hash of bytes, a checksum
        # is the same in the process that unpickles the table.
        self._hash = zlib.crc32((self.angles + 0.0).data)

    @classmethod
    def of_diagonal(cls, diagonal: object) -> AngleTable:
        """Read a user's list of complex numbers of modulus 1."""
        entries = _checked(diagonal, "the diagonal's entries", least=2)
        if (errors := np.abs(np.abs(entries) - 1)).max() > _UNIT_TOLERANCE:
            worst = int(errors.argmax())
            raise ValueError(
                f"entry {worst} of the diagonal has modulus {abs(entries[worst]):.12g}, not 1: "
                "for angles, pass np.exp(1j * angles)"
            )
        return cls(np.angle(entries))

    @classmethod
    def of_rotations(cls, angle_list: object) -> AngleTable:
        """Read a user's angles of Rz on qubit 0, one for each value of the other qubits."""
        angles = _checked(angle_list, "the angles", least=1)
        if angles.imag.any():
            raise ValueError(f"angle {np.flatnonzero(angles.imag)[0]} is not real")
        return cls(np.outer(angles.real, [-0.5, 0.5]).ravel())

    @property
    def is_rotation(self) -> bool:
        """Whether qubit 0 negates the angle, as the target of a multiplexed Rz does."""
        return self.num_vars > 1 and np.array_equal(self.angles[::2], -self.angles[1::2])

    def power(self, exponent: float) -> AngleTable:
        """Return the table of a power. A fraction scales the angles taken in (-pi, pi]."""
        if exponent == int(exponent):
            return AngleTable(exponent * self.angles)
        principal = wrapped(self.angles)  # An angle that rounding took to -pi counts as pi.
        return AngleTable(exponent * np.where(principal < 1e-12 - np.pi, np.pi, principal))

    def __deepcopy__(self, memo: dict[int, object]) -> AngleTable:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AngleTable) and np.array_equal(self.angles, other.angles)

    def __hash__(self) -> int:
        return self._hash


def wrapped(angles: np.ndarray) -> np.ndarray:
    """Return the same phases as angles from -pi to pi."""
    return angles - 2 * np.pi * np.rint(angles / (2 * np.pi))


def _checked(values: object, what: str, least: int) -> np.ndarray:
    array = as_numbers(values, what).astype(complex)
    if array.ndim != 1:
        raise ValueError(f"{what} must be a flat list, not an array of shape {array.shape}")
    if len(array) < least or len(array) & len(array) - 1:
        raise ValueError(
            f"the number of {what} must be a power of two from {least} up, not {len(array)}"
        )
    if len(bad := np.flatnonzero(~np.isfinite(array))):
        raise ValueError(f"{what} must be finite, but number {bad[0]} is NaN or infinite")
    return array
