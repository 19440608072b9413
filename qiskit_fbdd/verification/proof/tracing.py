"""A circuit run on every basis state at once: each qubit holds a Boolean function of the input.

Gates are known by their matrices alone. One that permutes basis states maps functions to functions
and adds a phase. Any other gate puts its qubits in a :class:`Superposition`, which lasts until
later gates bring them back to a basis state, as the second H of a Toffoli gate does.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...diagrams.core.bits import members
from ...forms.networks.network import FALSE, variable
from .. import allowance
from ..flat_circuit import FlatCircuit, is_permutation
from .logic import Logic
from .phases import Phase, monomials
from .superposition import Superposition

_WORK_PER_PERMUTATION, _WORK_PER_SUPERPOSITION, _WORK_PER_AMPLITUDE = 10, 150, 0.1
"""Microseconds for one gate."""

_MAX_AMPLITUDES = 1 << 15
"""Room for a flip with 11 controls, the most that a construction writes without other qubits."""


class Trace(NamedTuple):
    """What a circuit does to ``|x>``, wherever none of the ``exceptions`` holds."""

    wires: list[int]
    """The literal that each qubit ends with."""
    phase: Phase
    exceptions: list[int]
    """Literals for the inputs on which a qubit was left in a superposition."""


class _Permutation(NamedTuple):
    """A gate that takes basis states to basis states, as polynomials in its qubits' bits."""

    outputs: dict[int, list[list[int]]]
    """For each bit that changes, the products whose XOR it becomes."""
    phase: list[tuple[list[int], float]]
    phase_by_outputs: list[tuple[list[int], float]]
    """The same phase, in terms of the bits after the gate."""

    @classmethod
    def of(cls, matrix: np.ndarray) -> _Permutation:
        rows = np.arange(len(matrix))
        image = np.abs(matrix).argmax(axis=0)
        angles, outputs = np.angle(matrix[image, rows]), {}
        for k in members(int(np.bitwise_or.reduce(image ^ rows))):
            # Modulo 2 pi, a polynomial with coefficients of pi is an XOR of products.
            outputs[k] = [bits for bits, _ in monomials(np.pi * (image >> k & 1))]
        return cls(outputs, monomials(angles), monomials(angles[np.argsort(image)]))


def initial_wires(circuit: FlatCircuit) -> list[int]:
    """Return the literal that each qubit starts as: its variable, or 0 for an ancilla."""
    return [variable(q) if q < circuit.num_data else FALSE for q in range(circuit.num_qubits)]


def trace(circuit: FlatCircuit, logic: Logic) -> Trace:
    """Follow a circuit whose data qubits start as the variables of ``logic``.

    Raises:
        Inconclusive: That takes too much work.
    """
    allowance.require(_WORK_PER_PERMUTATION * len(circuit.gates))
    tracer = _Tracer(circuit, logic)
    for matrix, qubits in circuit.gates:
        tracer.apply(matrix, qubits)
    while tracer.superposed:
        tracer.force_to_basis(next(iter(tracer.superposed.values())))
    return Trace(tracer.wires, tracer.phase, tracer.exceptions)


class _Tracer:
    def __init__(self, circuit: FlatCircuit, logic: Logic) -> None:
        self._logic = logic
        self.wires = initial_wires(circuit)
        self.superposed: dict[int, Superposition] = {}
        self.phase = Phase()
        self.phase.add([], float(np.angle(circuit.phase)))
        self.exceptions: list[int] = []
        self._permutations: dict[bytes, _Permutation | None] = {}

    def apply(self, matrix: np.ndarray, qubits: tuple[int, ...]) -> None:
        if (key := matrix.tobytes()) not in self._permutations:
            self._permutations[key] = _Permutation.of(matrix) if is_permutation(matrix) else None
            allowance.spend(_WORK_PER_SUPERPOSITION)
        gate = self._permutations[key]
        if gate is not None and self.superposed.keys().isdisjoint(qubits):
            self._permute(gate, qubits)
        else:
            self._superpose(matrix, qubits)

    def force_to_basis(self, state: Superposition) -> None:
        """End a superposition, and note the inputs for which that is wrong."""
        self.exceptions.append(state.round_to_basis())
        self._release(state)

    def _permute(self, gate: _Permutation, qubits: tuple[int, ...]) -> None:
        allowance.spend(_WORK_PER_PERMUTATION)
        before = [self.wires[q] for q in qubits]
        after = before.copy()
        for k, products in gate.outputs.items():
            terms = [self._logic.all([before[j] for j in bits]) for bits in products]
            self.wires[qubits[k]] = after[k] = self._logic.parity(terms)
        # A gate and its later inverse choose the same side, so their phases cancel term by term.
        literals, phase = (after, gate.phase_by_outputs) if after < before else (before, gate.phase)
        for bits, angle in phase:
            self.phase.add([literals[j] for j in bits], angle)

    def _superpose(self, matrix: np.ndarray, qubits: tuple[int, ...]) -> None:
        if self._size_after(qubits) > _MAX_AMPLITUDES:
            for state in self._states(qubits):
                allowance.spend(_WORK_PER_SUPERPOSITION + state.size)
                state.drop_idle_conditions(self.phase)
        while self._size_after(qubits) > _MAX_AMPLITUDES:
            self.force_to_basis(max(self._states(qubits), key=lambda state: state.size))
        state, *others = self._states(qubits) or [Superposition(self._logic)]
        for other in others:
            state.join(other)
        for q in qubits:
            if q not in self.superposed:
                state.include(q, self.wires[q])
        self.superposed.update(dict.fromkeys(state.qubits, state))
        state.apply(matrix, qubits)
        allowance.spend(_WORK_PER_SUPERPOSITION + state.size * _WORK_PER_AMPLITUDE)
        self._release(state)

    def _release(self, state: Superposition) -> None:
        for qubit, literal in state.release(self.phase).items():
            self.wires[qubit] = literal
            del self.superposed[qubit]

    def _states(self, qubits: Sequence[int]) -> list[Superposition]:
        return list(dict.fromkeys(self.superposed[q] for q in qubits if q in self.superposed))

    def _size_after(self, qubits: Sequence[int]) -> int:
        """Return a bound on the amplitudes of one superposition that holds these qubits."""
        size = 4 ** sum(q not in self.superposed for q in qubits)
        for state in self._states(qubits):
            size *= state.size
        return size
