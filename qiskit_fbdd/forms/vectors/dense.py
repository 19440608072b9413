"""A state as the list of all its amplitudes."""

from __future__ import annotations

import hashlib
from functools import cached_property

import numpy as np

from ...diagrams.building import amplitudes
from ...diagrams.table import NodeTable
from ...work import array_size

MAX_SHORT_QUBITS = 16
"""A longer vector's diagram, or its full decomposition, can take many seconds or be refused."""

_SPARSE_SHARE = 1 / 32
"""With fewer nonzeros than this share, a diagram is small, and shows the structure as well."""

_MAX_LOOK_SIZE = 1 << 17
"""Over 20 qubits, the planner's rules read only the length at first, and ask for each pass."""

_SINGLE = float(np.finfo(np.float32).eps)
"""The relative rounding of single precision, the coarsest for which a vector is kept."""


class DenseVector:
    """A unit vector in which qubit ``k`` is bit ``k`` of the index, as a value."""

    def __init__(self, values: np.ndarray, epsilon: float = 0.0) -> None:
        self.epsilon = epsilon
        """The relative rounding of the amplitudes, if they were given in single precision."""
        self.values = np.ascontiguousarray(values, dtype=complex)
        self.values.flags.writeable = False
        self.num_vars = len(values).bit_length() - 1
        self.size = array_size(len(values))

    @classmethod
    def if_dense(
        cls, vector: object, num_qubits: int | None, normalize: bool
    ) -> DenseVector | None:
        """Check a user's vector as ``WFBDD.from_statevector`` does, and copy it if it is dense.

        A short vector in single precision gives ``None`` too: a diagram merges sub-states that
        differ only by its rounding, which would otherwise count as entanglement.
        """
        if amplitudes.is_sparse(vector):
            return None
        values, n = amplitudes.read_vector(vector, num_qubits)
        allowed_epsilon = _SINGLE if n > MAX_SHORT_QUBITS else 0
        is_coarse = amplitudes.coarse_epsilon(values.dtype) > allowed_epsilon
        if is_coarse or int(np.count_nonzero(values)) / (1 << n) <= _SPARSE_SHARE:
            return None
        return cls.of(values, n, normalize)

    @classmethod
    def of(cls, values: np.ndarray, n: int, normalize: bool) -> DenseVector:
        """Check the norm of a flat array of numbers, and copy it to a vector on ``n`` qubits."""
        unit = np.zeros(1 << n, dtype=complex)
        unit[: values.size] = amplitudes.Scale([values], normalize).divided(values)
        return cls(unit, min(amplitudes.coarse_epsilon(values.dtype), _SINGLE))

    @property
    def look_size(self) -> int:
        """How much of its ``size`` the planner's rules read before they ask for steps."""
        return min(self.size, _MAX_LOOK_SIZE)

    @cached_property
    def is_sparse(self) -> bool:
        """Whether few of the amplitudes are not zero."""
        return bool(np.count_nonzero(self.values) <= _SPARSE_SHARE * len(self.values))

    @cached_property
    def is_symmetric(self) -> bool:
        """Whether every order of the qubits gives the same state."""
        if self.num_vars < 2:
            return True
        # One swap and one rotation of the qubits generate all their orders.
        moved = (self.values.reshape(-1, 2, 2).swapaxes(1, 2), self.values.reshape(-1, 2).T)
        return all(np.abs(other.ravel() - self.values).max() < 1e-12 for other in moved)

    def to_table(self) -> NodeTable:
        """Return the state's diagram.

        Raises:
            LimitError: It has too many nodes.
        """
        values = self.values if self.values.imag.any() else self.values.real
        if self.epsilon:
            values = values.astype(np.complex64 if np.iscomplexobj(values) else np.float32)
        return amplitudes.from_vector(values, None, normalize=True, tolerance=None)

    @cached_property
    def _digest(self) -> bytes:
        return hashlib.blake2b(self.values.data).digest() + bytes([self.epsilon > 0])

    def __deepcopy__(self, memo: dict[int, object]) -> DenseVector:
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DenseVector) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)
