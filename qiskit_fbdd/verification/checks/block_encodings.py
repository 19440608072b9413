"""Checks of a block encoding: its top-left block, and its ancillas."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...diagrams.core.bits import to_integers
from ...forms.matrices.entries import Entries
from ...gates.block_encodings.base import BlockEncoding
from .. import allowance
from ..expected.matrices import EncodedMatrix, encoded_matrix
from ..flat_circuit import FlatCircuit
from ..outcome import TOLERANCE, Inconclusive, Outcome
from ..simulators import aer, sparse
from .base import Check

if TYPE_CHECKING:
    from scipy.sparse import csc_matrix

_MAX_TERMS = 1 << 19
"""Four times the usual limit, since a column holds the whole prepared state on its way."""

_TERMS_PER_BATCH = 1 << 13
"""A batch aims to end with this many terms, which leaves room for more on the way."""

_RANDOM_COLUMNS = 64
"""No sample passes with fewer. A fault that shows on one column in five escapes once in 10^6."""

_MAX_DENSE_COLUMNS = 256
"""Each column takes a run of Aer, which costs some milliseconds however small it is."""

_MAX_NORM_COLUMNS = 1024
"""The norm of this many columns together takes about a second."""


class BlockCheck(Check):
    """Compares a circuit's top-left block with the gate's matrix divided by ``alpha``.

    Preparing the state with a fidelity F moves the block by at most ``2 sqrt(1 - F)`` in the
    operator norm, so that much is allowed.

    Args:
        circuit: The circuit, which for an inverted gate has been inverted back.
        gate: The gate, which holds the matrix as the user gave it.
        samples: As in ``verify``.
        seed: As in ``verify``.
    """

    def __init__(self, circuit: FlatCircuit, gate: BlockEncoding, samples: int, seed: int) -> None:
        self._circuit, self._gate, self._samples, self._seed = circuit, gate, samples, seed
        self._n = gate.num_system_qubits
        self._slack = 2 * math.sqrt(1 - gate._goal.fidelity)
        """The error that the fidelity allows."""

    @property
    def methods(self) -> Sequence[str]:
        """With a fidelity, only whole columns show the operator norm of the error."""
        if aer.is_quick(self._circuit) and not self._slack:
            return ("statevector", "sparse")
        return ("sparse", "statevector")

    def statevector(self) -> Outcome:
        """Simulate one superposition of all columns, whose random phases expose any error."""
        circuit, size = self._circuit, 1 << self._n
        aer.require_width(circuit)
        rng = np.random.default_rng(self._seed)
        by_columns = self._slack and size <= _MAX_DENSE_COLUMNS
        starts = np.eye(size) if by_columns else [aer.random_superposition(self._n, rng)]
        wanted = np.column_stack([self._applied(start) for start in starts])
        got, leak = np.zeros_like(wanted), 0.0
        for k, start in enumerate(starts):
            output, stray = aer.run_statevector(circuit, start)
            got[:, k], leak = output[:size], max(leak, stray)
        if circuit.num_qubits > circuit.num_data:  # The index need not start in zero either.
            start = aer.random_superposition(circuit.num_data, rng)
            leak = max(leak, aer.run_statevector(circuit, start)[1])
        distance = float(np.linalg.norm(got - wanted, 2))
        outcome = self._outcome(got, wanted, distance, float(np.linalg.norm(wanted, 2)), leak, True)
        if outcome.passes and self._slack and len(starts) < size:
            raise Inconclusive("one superposition cannot bound an error that `fidelity` allows")
        return outcome

    def sparse(self) -> Outcome:
        """Simulate columns: all of them, or as many of a sample as the work allows."""
        from scipy.sparse import coo_matrix

        columns, least = self._columns()
        # Rows are renumbered as they are met. An entry is (row, column, got, wanted).
        rows: dict[int, int] = {}
        listed: list[tuple[int, int, complex, complex]] = []
        done, batch, leak, spent = 0, 1, 0.0, 0.0
        while done < len(columns) and (done < least or allowance.left() > 3 * spent):
            before, inputs = allowance.left(), columns[done : done + batch]
            terms = sparse.run(self._circuit, inputs, _MAX_TERMS)
            leak = max(leak, terms.leak())
            inside = np.flatnonzero(~terms.bits[self._n :].any(axis=0))
            allowance.spend(3 * len(inside) + 10 * len(inputs))
            reached = to_integers(terms.bits[: self._n, inside])
            for i, k, value in zip(reached, terms.inputs[inside], terms.values[inside]):
                listed.append((rows.setdefault(i, len(rows)), done + k, value, 0))
            for k, j in enumerate(inputs, done):
                for i, value in self._matrix.column(j).items():
                    listed.append((rows.setdefault(i, len(rows)), k, 0, value / self._gate.alpha))
            done, spent = done + batch, before - allowance.left()
            batch = max(1, min(4 * batch, batch * _TERMS_PER_BATCH // len(terms.values)))
        done = min(done, len(columns))
        with suppress(Inconclusive):  # From another index, the terms may be too many.
            rng = random.Random(self._seed)
            others = [rng.getrandbits(self._circuit.num_data) for _ in range(8)]
            leak = max(leak, sparse.run(self._circuit, others, _TERMS_PER_BATCH << 3).leak())
        row_of, column_of, *both = zip(*listed, (len(rows), 0, 0j, 0j))  # Never empty.
        got, wanted = (coo_matrix((values, (row_of, column_of))).tocsc() for values in both)
        distance, norm = self._norm(got - wanted), self._norm(wanted)
        is_whole = done == 1 << self._n and (not self._slack or done <= _MAX_NORM_COLUMNS)
        return self._outcome(got.data, wanted.data, distance, norm, leak, is_whole)

    @cached_property
    def _matrix(self) -> EncodedMatrix:
        return encoded_matrix(self._gate)

    def _applied(self, vector: np.ndarray) -> np.ndarray:
        """Return the wanted block times a vector."""
        result, encoded = np.zeros(len(vector), dtype=complex), self._gate._encoded
        if isinstance(encoded, Entries):
            allowance.spend(len(encoded.values) / 10)
            np.add.at(result, encoded.rows, encoded.values * vector[encoded.columns])
        else:
            for j in np.flatnonzero(vector).tolist():
                allowance.spend(10)
                column = self._matrix.column(j)
                result[list(column)] += vector[j] * np.array(list(column.values()))
        return result / self._gate.alpha

    def _columns(self) -> tuple[list[int], int]:
        """Return the columns to try, and how many of the first a pass needs."""
        size, rng, occupied = 1 << self._n, random.Random(self._seed), self._matrix.occupied
        # Beside a power of two, an adder's carry runs up to that bit.
        near = [(1 << k) + step for k in range(self._n) for step in (-1, 0)]
        needed = [*near, *(size - 1 - j for j in near)]
        needed += [j - step for j in self._matrix.changes for step in (0, 1)]
        if len(occupied):
            ends = (int(occupied[0]), int(occupied[-1]))
            needed += [(end + step) % size for end in ends for step in (-1, 0, 1)]

        def drawn(count: int) -> list[int]:
            return [
                int(rng.choice(occupied)) if k % 2 and len(occupied) else rng.randrange(size)
                for k in range(count)
            ]

        needed = list(dict.fromkeys(needed + drawn(_RANDOM_COLUMNS)))
        rest = range(size) if size <= self._samples else drawn(self._samples - len(needed))
        return list(dict.fromkeys([*needed, *rest])), len(needed)

    def _norm(self, columns: csc_matrix) -> float:
        """Return the largest norm of a column, or with a fidelity the operator norm."""
        norm = float(abs(columns).power(2).sum(axis=0).max())
        if self._slack:
            first = columns[:, :_MAX_NORM_COLUMNS]
            norm = max(norm, np.linalg.eigvalsh((first.conj().T @ first).toarray())[-1])
        return math.sqrt(norm)

    def _outcome(
        self,
        got: np.ndarray,
        wanted: np.ndarray,
        distance: float,
        norm: float,
        leak: float,
        exhaustive: bool,
    ) -> Outcome:
        """Judge the entries, given the norms of the error and of the wanted block."""
        scale = np.linalg.norm(got) * np.linalg.norm(wanted)
        fidelity = abs(np.vdot(wanted, got) / scale) ** 2 if scale else 0.0
        outcome = Outcome(distance, fidelity, leak, exhaustive, margin=self._slack)
        if outcome.passes and norm <= TOLERANCE + self._slack:
            remedy = "a higher `fidelity` allows less" if self._slack else "pass more `samples`"
            doubt = f"the block is within the tolerance of zero, so zero would pass too; {remedy}"
            return outcome._replace(doubt=doubt)
        return outcome
