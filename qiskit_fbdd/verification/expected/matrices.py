"""The columns of the matrix that a block encoding was asked for, from the user's input alone."""

from __future__ import annotations

import cmath
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from qiskit.quantum_info import Operator, SparsePauliOp

from ...circuits.terms import Term
from ...diagrams.core.limits import LimitError
from ...diagrams.core.semantics import nonzero_amplitudes
from ...forms.matrices.entries import Entries
from ...gates.block_encodings.base import BlockEncoding
from ...inputs.wfbdd import state_table
from .. import allowance
from ..outcome import Inconclusive

Column = dict[int, complex]
"""Entries by their row. The others are zero."""

_MAX_SUPPORT = 1 << 16
"""One column takes a pass over the state's nonzeros, and a sample needs a hundred columns."""

_MAX_CHANGES = 256
"""The most places that a sample visits where a diagonal changes, a small part of its columns."""

_MAX_GATE_QUBITS = 10
"""A gate's matrix takes seconds to multiply out at this width."""


class EncodedMatrix(NamedTuple):
    """A matrix that is worked out one column at a time."""

    column: Callable[[int], Column]
    occupied: Sequence[int] | np.ndarray = ()
    """Columns that are not zero, for a matrix in which a random column may well be."""
    changes: Sequence[int] = ()
    """Columns that are not the one before them moved down by a row."""


def encoded_matrix(gate: BlockEncoding) -> EncodedMatrix:
    """Return what ``alpha`` times the gate's top-left block must be.

    Raises:
        Inconclusive: The state or a unitary is too large to list.
    """
    encoded = gate._encoded
    if isinstance(encoded, Entries):
        return EncodedMatrix(encoded.column, encoded.columns, _changes(encoded))
    if isinstance(encoded, SparsePauliOp):
        return _sum([(weight, [_action(Term(label))]) for label, weight in encoded.to_list()])
    try:
        state = nonzero_amplitudes(state_table(gate.diagram), _MAX_SUPPORT)
    except LimitError:
        raise Inconclusive("the state's diagram is too large to list its amplitudes") from None
    if state is None:
        raise Inconclusive(f"the state has more than {_MAX_SUPPORT:,} nonzero amplitudes")
    if isinstance(encoded, tuple):
        return _density_operator(state, encoded)
    weights = {z: abs(amplitude) ** 2 for z, amplitude in state.items()}
    if isinstance(encoded, dict):
        return _sum([(weight, [_action(encoded[z])]) for z, weight in weights.items()])
    if isinstance(encoded, list):
        actions = {k: _action(term) for k, term in enumerate(encoded) if term is not None}
        return _sum(
            [(w, [a for k, a in actions.items() if z >> k & 1]) for z, w in weights.items()]
        )
    whole, shift = _action(encoded), gate.num_index_qubits

    def where(z: int) -> Callable[[int], Column]:
        return lambda j: {i >> shift: value for i, value in whole(j << shift | z).items()}

    return _sum([(weight, [where(z)]) for z, weight in weights.items()])


def _changes(entries: Entries) -> list[int]:
    """Return some columns, evenly spread, at which the entries on a diagonal change."""
    allowance.spend(len(entries.values) / 10)
    size = 1 << entries.num_qubits
    weights = np.random.default_rng(0).normal(size=2 * size)[entries.rows - entries.columns]
    # A random mix of each column's entries, by their diagonals, stands for the column.
    mixed = weights * (entries.values.real + np.pi * entries.values.imag)
    found = 1 + np.flatnonzero(np.diff(np.bincount(entries.columns, mixed, size)))
    return list(map(int, found[:: 1 + len(found) // _MAX_CHANGES]))


def _sum(terms: list[tuple[complex, list[Callable[[int], Column]]]]) -> EncodedMatrix:
    """Return a weighted sum of products, in each of which the first factor acts first."""

    def column(j: int) -> Column:
        total: Column = defaultdict(complex)
        for weight, factors in terms:
            vector = {j: weight}
            for factor in factors:
                before, vector = vector, defaultdict(complex)
                for k, amplitude in before.items():
                    allowance.spend(1 + len(image := factor(k)) / 4)
                    for i, value in image.items():
                        vector[i] += amplitude * value
            for i, value in vector.items():
                total[i] += value
        return total

    return EncodedMatrix(column)


def _action(term: Term) -> Callable[[int], Column]:
    """Return what a unitary does to a basis state."""
    phase, operator = cmath.exp(1j * term.phase), term.operator
    if isinstance(operator, str):
        x, z = (int("".join("01"[p in ps] for p in operator), 2) for ps in ("XY", "ZY"))
        phase *= 1j ** (operator.count("Y") % 4)
        return lambda j: {j ^ x: phase * (-1) ** (j & z).bit_count()}
    if operator.num_qubits > _MAX_GATE_QUBITS:
        raise Inconclusive(f"a unitary in select has more than {_MAX_GATE_QUBITS} qubits")
    allowance.spend(100 + 4**operator.num_qubits)
    matrix = phase * Operator(operator).data
    return cache(lambda j: {i: v for i, v in enumerate(matrix[:, j].tolist()) if abs(v) > 1e-14})


def _density_operator(state: dict[int, complex], keep: tuple[int, ...]) -> EncodedMatrix:
    traced = ~sum(1 << qubit for qubit in keep)
    allowance.spend(len(state) * len(keep) / 5)
    by_rest: dict[int, Column] = defaultdict(dict)
    by_kept: dict[int, list[Column]] = defaultdict(list)
    for z, amplitude in state.items():
        kept = sum((z >> qubit & 1) << k for k, qubit in enumerate(keep))
        by_rest[z & traced][kept] = amplitude
        by_kept[kept].append(by_rest[z & traced])

    def column(j: int) -> Column:
        total: Column = defaultdict(complex)
        for part in by_kept.get(j, ()):
            allowance.spend(len(part) / 3)
            for i, amplitude in part.items():
                total[i] += amplitude * part[j].conjugate()
        return total

    return EncodedMatrix(column, list(by_kept))
