"""A circuit as a flat list of small matrices, which is all that the simulators see."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate

MatrixGate = tuple[Any, tuple[int, ...]]
"""A matrix or a :class:`Readout`, and its qubits from the least significant."""


HADAMARD = np.array([[1, 1], [1, -1]], dtype=complex) / math.sqrt(2)
PAULI_X = np.eye(2)[::-1]

ZERO_ENTRY = 1e-14
"""A smaller entry of a gate's matrix is the rounding error of a zero, such as ``cos(pi / 2)``."""


class Readout(NamedTuple):
    """A stand-in gate for a phase gradient that is too wide to simulate: see ``checks.gradients``.

    The register holds a number in place of the gradient. A readout sets it back to that number,
    and multiplies the amplitude by the phase that adding the difference to a gradient would give.
    """

    register: tuple[int, ...]
    numbers: np.ndarray
    """The number for each simulated input in turn, starting again when they run out."""
    toggles: bool = False
    """Whether it only XORs the number into the register, to load or to clear it."""


def embedded(matrix: np.ndarray, qubits: Sequence[int], wires: Sequence[int]) -> np.ndarray:
    """Return the matrix of a gate on some qubits as one on ``wires``, which include them."""
    local, same_rest = _embedding(tuple(map(wires.index, qubits)), len(wires))
    return matrix[local[:, np.newaxis], local] * same_rest


@cache
def _embedding(places: tuple[int, ...], width: int) -> tuple[np.ndarray, np.ndarray]:
    states = np.arange(1 << width)
    local = np.sum([(states >> place & 1) << k for k, place in enumerate(places)], axis=0)
    rest = states & ~sum(1 << place for place in places)
    return local, rest[:, np.newaxis] == rest


def is_controlled(matrix: np.ndarray) -> bool:
    """Return whether a gate does nothing where its first qubit is 0."""
    return np.array_equal(matrix[:, ::2], np.eye(len(matrix))[:, ::2])


def is_permutation(matrix: np.ndarray) -> bool:
    """Return whether a gate takes each basis state to one basis state, with some phase."""
    return np.count_nonzero(np.abs(matrix) > ZERO_ENTRY) == len(matrix)


@dataclass(frozen=True)
class FlatCircuit:
    """The gates of a circuit, with ``num_data`` qubits before the ancillas."""

    num_qubits: int
    num_data: int
    gates: list[MatrixGate]
    phase: complex
    """The global phase, as a factor."""
    names: Counter[str]
    """How many there are of each standard gate."""
    has_readouts: bool = False

    @classmethod
    def of(cls, circuit: QuantumCircuit, num_data: int) -> FlatCircuit:
        """Expand a circuit down to standard gates."""
        gates, phase, names = [], 1 + 0j, Counter[str]()
        for name, matrix, qubits in _expand(circuit, range(circuit.num_qubits), {}):
            if qubits:
                gates.append((matrix, qubits))
                names[name] += 1
            else:
                phase *= matrix.item()
        return cls(circuit.num_qubits, num_data, gates, phase, names)

    @cached_property
    def inverse(self) -> FlatCircuit:
        """The inverse circuit."""
        distinct = {id(matrix): matrix for matrix, _ in self.gates}
        daggers = {key: m if isinstance(m, Readout) else m.conj().T for key, m in distinct.items()}
        gates = [(daggers[id(matrix)], qubits) for matrix, qubits in reversed(self.gates)]
        return replace(self, gates=gates, phase=self.phase.conjugate())

    def between(self, matrix: np.ndarray, qubits: Sequence[int]) -> FlatCircuit:
        """Return the circuit with a one-qubit gate on some qubits, before it and after it."""
        layer: list[MatrixGate] = [(matrix, (qubit,)) for qubit in qubits]
        return replace(self, gates=[*layer, *self.gates, *layer])

    @cached_property
    def fused(self) -> list[MatrixGate]:
        """The gates, with runs of one-qubit gates merged.

        Those on a qubit that nothing else has touched wait until it is needed, which keeps a
        layer of H gates from filling the state.
        """
        if self.has_readouts:  # Each must stay next to the one-qubit gate that it guards.
            return self.gates
        result: list[MatrixGate] = []
        untouched: dict[int, np.ndarray] = {}
        recent: dict[int, np.ndarray] = {}
        touched: set[int] = set()
        for matrix, qubits in self.gates:
            if len(qubits) == 1:
                waiting = recent if qubits[0] in touched else untouched
                earlier = waiting.get(qubits[0])
                waiting[qubits[0]] = matrix if earlier is None else matrix @ earlier
            else:
                recent.update((q, untouched.pop(q)) for q in qubits if q in untouched)
                result += [*((m, (q,)) for q, m in recent.items()), (matrix, qubits)]
                recent.clear()
                touched.update(qubits)
        return result + [(matrix, (q,)) for q, matrix in (recent | untouched).items()]


def _expand(
    circuit: QuantumCircuit, wires: Sequence[int], known: dict[str, np.ndarray]
) -> Iterator[tuple[str, np.ndarray, tuple[int, ...]]]:
    """Yield the name, matrix and qubits of each standard gate. A phase has no qubits."""
    yield "global_phase", np.array(cmath.exp(1j * float(circuit.global_phase))), ()
    wire = dict(zip(circuit.qubits, wires))
    for instruction in circuit.data:
        name, qubits = instruction.name, tuple([wire[q] for q in instruction.qubits])
        if instruction.is_standard_gate():
            if instruction.params or name not in known:
                known[name] = instruction.matrix
            yield name, known[name], qubits
        elif name != "barrier":
            operation = instruction.operation
            definition = operation.definition if isinstance(operation, Gate) else None
            if definition is None:
                holder = QuantumCircuit(len(qubits))
                holder.append(operation, holder.qubits)
                definition = transpile(
                    holder,
                    basis_gates=["cx", "u"],
                    optimization_level=0,
                    qubits_initially_zero=False,
                )
                if set(definition.count_ops()) - {"cx", "u"}:
                    raise ValueError(f"the definition holds {name!r}, which is not unitary")
            yield from _expand(definition, qubits, known)
