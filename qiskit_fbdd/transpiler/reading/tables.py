"""Qiskit's gates that list what happens to each basis state: diagonals, multiplexers, matrices.

Each is read from its parameters as a few diagonals and bit flips, with its whole unitary.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, library
from qiskit.synthesis import OneQubitEulerDecomposer
from scipy.linalg import schur

from ...circuits.blocks.walsh import spectrum
from ...forms.angles.table import TOLERANCE, AngleTable, wrapped
from ...forms.permutations import Flip, as_flips
from ...gates.diagonals import UCRXGate, UCRYGate, UCRZGate, unplanned_diagonal
from ...gates.oracles import FBDDBitFlipOracle
from ...gates.sequence import GateSequence
from ...inputs.base import table_of
from ...inputs.fbdd import FBDD
from .requests import Request

_ROTATIONS = {"X": UCRXGate, "Y": UCRYGate, "Z": UCRZGate}
_EULER = OneQubitEulerDecomposer("ZYZ")

_ROUNDING = 1e-12
"""A matrix entry under this is zero, as products of unitary matrices leave such entries."""

_BEST_CASE = 16
"""Qiskit drops a smooth table's smallest angles, but keeps over one in this many of its CX."""

_KEPT_ANGLE = 1e-4
"""Qiskit's optimiser drops no rotation that is larger than this."""

_RARE = 16
"""A table has no structure if under one in this many of its entries take part in a coincidence."""


def _request(
    gate: Gate,
    write: Callable[[QuantumCircuit], object],
    tables: Sequence[np.ndarray],
    changed: tuple[int, ...] | None,
    detail: object = None,
) -> Request:
    """Return the request for a gate that ``tables`` and ``detail`` determine."""

    def make() -> GateSequence:
        write(circuit := QuantumCircuit(gate.num_qubits))
        return GateSequence(circuit)

    return Request(
        gate,
        gate,
        GateSequence,
        make=make,
        identity=(gate.num_qubits, detail, *(table.tobytes() for table in tables)),
        least_cx=_least_cx(tables[0]),
        is_near_least_cx=True,
        changed_qubits=changed,
        is_generic=lambda: all(map(_is_generic, tables)),
    )


def _least_cx(angles: np.ndarray) -> int:
    """Return about the fewest CX of Qiskit's circuit: one for each Walsh term that it keeps."""
    num_kept = int(np.count_nonzero(abs(spectrum(angles)) > _KEPT_ANGLE))
    return max(num_kept - 2, len(angles) // _BEST_CASE)


def _is_generic(angles: np.ndarray) -> bool:
    """Return whether a table has next to no repeated angles, and no low degree in any part.

    The Moebius transform takes differences along one bit after the other. In a polynomial, or in
    a piece of one, many of them vanish on the way.
    """
    coincidences = np.count_nonzero(np.diff(np.sort(abs(wrapped(angles)))) < TOLERANCE)
    differences = np.array(angles, dtype=float)
    for bit in range(len(angles).bit_length() - 1):
        halves = differences.reshape(-1, 2, 1 << bit)
        halves[:, 1] = wrapped(halves[:, 1] - halves[:, 0])
        coincidences += np.count_nonzero(abs(halves[:, 1]) < TOLERANCE)
    return bool(coincidences * _RARE < len(angles))


def _write_diagonal(circuit: QuantumCircuit, angles: np.ndarray, qubits: Sequence[int]) -> None:
    if angles.any():
        circuit.append(unplanned_diagonal(AngleTable(angles)), qubits, copy=False)


def _write_rotations(
    circuit: QuantumCircuit, axis: str, angles: np.ndarray, qubits: Sequence[int]
) -> None:
    circuit.append(_ROTATIONS[axis].unplanned(angles), qubits, copy=False)


def _read_diagonal(gate: library.DiagonalGate) -> Request:
    angles = np.angle(gate.params)
    write = partial(_write_diagonal, angles=angles, qubits=range(gate.num_qubits))
    return _request(gate, write, [angles], ())


def _read_rotations(gate: library.UCPauliRotGate) -> Request:
    axis, angles = gate.rot_axes, np.array(gate.params, dtype=float)
    write = partial(_write_rotations, axis=axis, angles=angles, qubits=range(gate.num_qubits))
    return _request(gate, write, [angles], () if axis == "Z" else (0,), axis)


def _read_reciprocal(gate: library.ExactReciprocalGate) -> Request | None:
    n = gate.num_qubits - 1
    size = 1 << n - gate.neg_vals
    if gate.scaling < 0:
        return None  # Qiskit's gate may then take the arcsine of a number under -1.
    angles = [0.0, *(_arcsine(gate.scaling * size / x) for x in range(1, size))]
    if gate.neg_vals:  # The upper half are the negative numbers, in two's complement.
        angles += [0.0, *(-_arcsine(gate.scaling / (1 - x / size)) for x in range(1, size))]
    table = np.array(angles)
    write = partial(_write_rotations, axis="Y", angles=table, qubits=[n, *range(n)])
    return _request(gate, write, [table], (n,), gate.neg_vals)


def _arcsine(amplitude: float) -> float:
    """Return the angle for an amplitude as Qiskit does: rounded near 1, and zero over it."""
    if math.isclose(amplitude, 1, abs_tol=1e-5):
        return math.pi
    return 2 * math.asin(amplitude) if amplitude < 1 else 0.0


def _read_multiplexer(gate: library.UCGate) -> Request | None:
    is_simplified, kept = gate.simp_contr  # The gate keeps only the controls that it needs.
    n = gate.num_qubits
    controls = [n - k for k in kept][::-1] if is_simplified else list(range(1, n))
    if gate.up_to_diagonal or len(gate.params) != 1 << len(controls):
        return None
    unitaries, qubits = np.array(gate.params, dtype=complex), [0, *controls]

    def write(circuit: QuantumCircuit) -> None:
        numbers: dict[bytes, int] = {}
        cases = np.array([numbers.setdefault(u.tobytes(), len(numbers)) for u in unitaries])
        if len(numbers) <= len(controls):
            _write_by_cases(circuit, unitaries, cases, qubits)
        else:
            _write_by_euler_angles(circuit, unitaries, qubits)

    rows = unitaries.reshape(-1, 4).T
    return _request(gate, write, [*np.angle(rows), abs(rows[0])], (0,), tuple(controls))


def _write_by_cases(
    circuit: QuantumCircuit, unitaries: np.ndarray, cases: np.ndarray, qubits: Sequence[int]
) -> None:
    """Apply the first unitary everywhere, and turn it into each next one from that case on.

    In the basis of its eigenvectors, each such change is a diagonal with a single condition.
    """
    distinct = unitaries[np.unique(cases, return_index=True)[1]]
    circuit.compose(_EULER(distinct[0]), [0], inplace=True)
    for case, (earlier, later) in enumerate(pairwise(distinct), 1):
        diagonal, vectors = schur(later @ earlier.conj().T, output="complex")
        basis = _EULER(vectors)
        circuit.compose(basis.inverse(), [0], inplace=True)
        angles = np.outer(cases >= case, np.angle(diagonal.diagonal()))
        _write_diagonal(circuit, angles.ravel(), qubits)
        circuit.compose(basis, [0], inplace=True)


def _write_by_euler_angles(
    circuit: QuantumCircuit, unitaries: np.ndarray, qubits: Sequence[int]
) -> None:
    middle, last, first, phase = np.transpose(list(map(_EULER.angles_and_phase, unitaries)))
    _write_rotations(circuit, "Z", first, qubits)
    _write_rotations(circuit, "Y", middle, qubits)
    _write_diagonal(circuit, np.ravel([phase - last / 2, phase + last / 2], "F"), qubits)


def _read_matrix(gate: library.UnitaryGate) -> Request | None:
    """Read a matrix with one entry in each column, as phases and then a permutation."""
    matrix = gate.to_matrix()
    if np.count_nonzero(abs(matrix[:, 0]) > _ROUNDING) > 1:
        return None
    strings, images = np.nonzero(abs(matrix.T) > _ROUNDING)
    if len(strings) != len(matrix):
        return None
    angles, n = np.angle(matrix[images, strings]), gate.num_qubits

    def write(circuit: QuantumCircuit) -> None:
        _write_diagonal(circuit, angles, range(n))
        orders = [
            [(start + sign * k) % n for k in range(n)] for start in range(n) for sign in (1, -1)
        ]
        choices = (_oracles(as_flips(images, order)) for order in orders)
        for function, target in min(choices, key=_num_nodes):
            qubits = [*range(target), *range(target + 1, n), target]
            circuit.append(FBDDBitFlipOracle.unplanned(function), qubits, copy=False)

    moved = np.bitwise_or.reduce(images ^ strings)
    changed = tuple(k for k in range(n) if moved >> k & 1)
    # Qiskit's synthesis of a matrix is so dear that a table with no structure wins too.
    request = _request(gate, write, [angles, images], changed)
    return replace(request, is_generic=None, least_cx=4**n // _BEST_CASE, is_near_least_cx=False)


def _oracles(flips: Sequence[Flip]) -> list[tuple[FBDD, int]]:
    """Return the function of the other bits, and the target, for each flip."""
    tables = (where.reshape(-1, 2, 1 << target)[:, 0].ravel() for target, where in flips)
    return [(FBDD.from_truth_table(table), flip.target) for table, flip in zip(tables, flips)]


def _num_nodes(oracles: Sequence[tuple[FBDD, int]]) -> int:
    return sum(len(table_of(function).var) for function, _ in oracles)


TABLE_READERS: dict[type, Callable[[Any], Request | None]] = {
    library.DiagonalGate: _read_diagonal,
    library.UCPauliRotGate: _read_rotations,
    library.UCRXGate: _read_rotations,
    library.UCRYGate: _read_rotations,
    library.UCRZGate: _read_rotations,
    library.ExactReciprocalGate: _read_reciprocal,
    library.UCGate: _read_multiplexer,
    library.UnitaryGate: _read_matrix,
}
"""The reader for each class."""
