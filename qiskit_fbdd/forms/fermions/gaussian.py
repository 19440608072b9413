"""Fermionic Gaussian states: Slater determinants, and states with pairing.

Mode ``k`` has the Majorana operators ``g[2k] = Z...Z X`` and ``g[2k + 1] = Z...Z Y``. Up to its
phase, a Gaussian state is fixed by its covariance matrix, the expectations of ``-i g[a] g[b]``.
"""

from __future__ import annotations

import hashlib
import math
from functools import cached_property
from itertools import combinations

import numpy as np

from ...diagrams.building import amplitudes
from ...diagrams.core.limits import LimitError
from ...diagrams.table import NodeTable
from ...process import tuned_process

MAX_MINORS = 1 << 18
"""Enough for 10 particles in 20 modes, whose diagram takes several seconds to build."""

_ENTRIES_AT_ONCE = 1 << 21
"""Minors are worked out in batches of 32 MB."""


class GaussianState:
    """A pure state of free fermions, as a value.

    Attributes:
        covariance: The real antisymmetric matrix of the module's description.
        reference: A basis state, as an integer, whose amplitude is not small.
        phase: The angle of that amplitude.
        has_hadamards: Whether a Hadamard gate on every qubit follows.
    """

    def __init__(
        self, covariance: np.ndarray, reference: int, phase: float, has_hadamards: bool = False
    ) -> None:
        self.covariance, self.reference, self.phase = covariance, reference, phase
        self.has_hadamards = has_hadamards
        self.num_vars = len(covariance) // 2

    @property
    def size(self) -> int:
        """NumPy reads a row of the matrix in about the time that Python reads a node."""
        return 2 * self.num_vars

    @cached_property
    def _key(self) -> tuple[object, ...]:
        digest = hashlib.blake2b(self.covariance.tobytes()).digest()
        return digest, self.reference, self.phase, self.has_hadamards

    def __deepcopy__(self, memo: dict[int, object]) -> GaussianState:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GaussianState) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


class SlaterDeterminant(GaussianState):
    """The state whose amplitudes are the minors of orthonormal ``orbitals``, modes by particles."""

    def __init__(self, orbitals: np.ndarray, has_hadamards: bool = False) -> None:
        self.orbitals = orbitals
        density = orbitals @ orbitals.conj().T
        covariance = np.kron(np.eye(len(orbitals)) - 2 * density.real, [[0, 1], [-1, 0]])
        covariance -= np.kron(2 * density.imag, np.eye(2))
        rows = _independent_rows(orbitals)
        phase = float(np.angle(np.linalg.slogdet(orbitals[rows])[0]))
        super().__init__(covariance, sum(1 << row for row in rows), phase, has_hadamards)

    @classmethod
    @tuned_process()
    def of(cls, matrix: object, normalize: bool) -> SlaterDeterminant:
        """Check a user's orbitals, and return their state."""
        if amplitudes.is_sparse(matrix):
            matrix = matrix.toarray()  # type: ignore[attr-defined]
        given = amplitudes.as_numbers(matrix, "the orbitals")
        if given.ndim != 2 or not len(given) or given.shape[1] > len(given):
            raise ValueError(
                f"the orbitals have shape {given.shape}, but need a row for each mode and a column "
                "for each particle, and no more particles than modes: if each orbital is a row, "
                "pass the transpose"
            )
        orbitals = given.astype(complex if given.dtype.kind in "cO" else float)
        if not np.isfinite(orbitals).all():
            row, column = np.argwhere(~np.isfinite(orbitals))[0]
            raise ValueError(f"the orbitals' entry in row {row}, column {column} is not finite")
        scales = np.abs(orbitals).max(axis=0)
        scaled = orbitals / np.where(scales, scales, 1)
        if scaled.size and np.linalg.matrix_rank(scaled) < len(scales):
            raise ValueError(
                "the orbitals are linearly dependent, so every amplitude is zero: "
                "give each particle a column that is independent of the others"
            )
        epsilon = amplitudes.machine_epsilon(given.dtype)
        with np.errstate(all="ignore"):
            error = np.abs(orbitals.conj().T @ orbitals - np.eye(len(scales))).max(initial=0)
        if not normalize and not error <= max(1e-10, 32 * epsilon):
            raise ValueError(
                f"the orbitals are not orthonormal: their overlaps are off by up to {error:.3g}. "
                "Pass normalize=True to rescale the state"
            )
        return cls(orthonormal(scaled))

    @property
    def num_minors(self) -> int:
        """The number of amplitudes that the number of particles allows."""
        return math.comb(*self.orbitals.shape)

    def minors(self) -> dict[int, complex]:
        """Return those amplitudes, before any Hadamard gates.

        Raises:
            LimitError: They are too many.
        """
        modes, particles = self.orbitals.shape
        if self.num_minors > MAX_MINORS:
            raise LimitError(
                f"{particles} particles in {modes} modes have over {MAX_MINORS:,} amplitudes, too "
                "many for a diagram: method 'givens' needs none"
            )
        # Where most modes are full, the empty ones are fewer to list: Jacobi's complementary minor.
        matrix, flipped, factor = self.orbitals, 0, 1.0
        if 2 * particles > modes:
            holes = np.linalg.qr(matrix, mode="complete")[0][:, particles:]
            factor = np.linalg.det(np.hstack([matrix, holes]))
            factor *= (-1) ** sum(range(particles, modes))
            matrix, flipped = holes.conj() * (-1) ** np.arange(modes)[:, None], (1 << modes) - 1
        subsets = list(combinations(range(modes), matrix.shape[1]))
        batches = 1 + len(subsets) * matrix.shape[1] ** 2 // _ENTRIES_AT_ONCE
        parts = np.array_split(np.array(subsets, dtype=int), batches)
        values = factor * np.concatenate([np.linalg.det(matrix[rows]) for rows in parts])
        return {flipped ^ sum(1 << q for q in s): v for s, v in zip(subsets, values.tolist())}

    def to_table(self) -> NodeTable:
        """Return the state's diagram.

        Raises:
            LimitError: It has too many amplitudes.
        """
        assert not self.has_hadamards  # Such a state came from amplitudes, and never goes back.
        terms = {x: value for x, value in self.minors().items() if abs(value) > 1e-15}
        return amplitudes.from_mapping(terms, self.num_vars, normalize=True, tolerance=None)


def orthonormal(orbitals: np.ndarray) -> np.ndarray:
    """Return orthonormal columns whose minors are those of ``orbitals`` times a positive number."""
    basis, triangle = np.linalg.qr(orbitals)
    return basis * (triangle.diagonal() / np.abs(triangle.diagonal()))


def _independent_rows(orbitals: np.ndarray) -> list[int]:
    """Return the rows of a large minor, in order, by taking the longest that is left each time."""
    rest, rows = orbitals.copy(), []
    for _ in range(orbitals.shape[1]):
        lengths = np.linalg.norm(rest, axis=1)
        rows.append(row := int(lengths.argmax()))
        rest -= np.outer(rest @ rest[row].conj(), rest[row] / lengths[row] ** 2)
    return sorted(rows)
