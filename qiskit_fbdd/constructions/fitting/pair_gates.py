"""A circuit of two-qubit matrices, and the sweeps that carry a vector through it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from qiskit.circuit.library import UGate

from ...circuits import two_qubits
from ...circuits.cost import Cost
from ...circuits.program import Op, Program
from ...circuits.two_qubits import kron
from ...work import steps

Pair = tuple[int, int]
"""The qubits of a matrix's high and low bit."""

CZ = np.diag([1.0, 1, 1, -1])

_MAX_REMEMBERED = 1 << 23
"""The entries of all the permutations that are kept: 64 MB."""


@dataclass(frozen=True)
class PairGates:
    """The circuit that every fit works on: a 4 by 4 matrix on each of a list of pairs."""

    pairs: list[Pair]
    matrices: np.ndarray
    cx: list[int]
    """For each gate: 0 if it is local, 1 for a CZ between local gates, 2 for any real rotation."""

    @property
    def cost(self) -> Cost:
        """The CX and their layers."""
        return Cost.of([Op("cx", p) for p, cx in zip(self.pairs, self.cx) for _ in range(cx)])

    def inserted(self, at: int, pair: Pair, matrix: np.ndarray, cx: int) -> PairGates:
        """Return the circuit with one more gate."""
        return PairGates(
            [*self.pairs[:at], pair, *self.pairs[at:]],
            np.insert(self.matrices, at, matrix, axis=0),
            [*self.cx[:at], cx, *self.cx[at:]],
        )

    def replaced(self, at: int, matrix: np.ndarray) -> PairGates:
        """Return the circuit with a gate of one CX in place of another."""
        matrices = self.matrices.copy()
        matrices[at] = matrix
        return PairGates(self.pairs, matrices, [*self.cx[:at], 1, *self.cx[at + 1 :]])

    def without(self, at: int, high: np.ndarray, low: np.ndarray) -> PairGates:
        """Return the circuit with one-qubit gates, merged into earlier gates, in place of one.

        Both of its qubits must have an earlier gate.
        """
        pairs, cx, matrices = list(self.pairs), list(self.cx), np.delete(self.matrices, at, axis=0)
        del cx[at]
        for qubit, single in zip(pairs.pop(at), (high, low)):
            k = max(k for k in range(at) if qubit in pairs[k])
            factors = (single, np.eye(2)) if pairs[k][0] == qubit else (np.eye(2), single)
            matrices[k] = kron(*factors) @ matrices[k]
        return PairGates(pairs, matrices, cx)

    def program(self, tolerance: float = two_qubits.EXACT) -> Program:
        """Return the circuit as CX and one-qubit gates, each matrix to within a tolerance."""
        program = Program()
        pending: dict[int, np.ndarray] = {}
        for (high, low), matrix in zip(self.pairs, self.matrices):
            for k, layer in enumerate(two_qubits.decomposed(matrix, tolerance)):
                if k:
                    program.unitary(low, pending.pop(low))
                    program.unitary(high, pending.pop(high))
                    program.add("cx", low, high)
                for qubit, single in zip((low, high), layer):
                    pending[qubit] = single @ pending[qubit] if qubit in pending else single
        for qubit, single in pending.items():
            program.unitary(qubit, single)
        return program


class Evaluation(NamedTuple):
    """How near a circuit's output is to a state, and what a descent needs to bring it nearer."""

    loss: float
    """Minus the log of the fidelity."""
    nearby_loss: float
    """The part of the loss that one gate can affect."""
    environments: Callable[[], np.ndarray]
    """Each ``E`` such that a small rotation ``1 + A`` after a gate gains ``2 Re vdot(E, A)``."""
    densities: Callable[[], np.ndarray]
    """The density matrix of each gate's qubits, just after it."""


class Sweeper:
    """Carries vectors through gates. At a gate, a vector has a row for each value of its pair."""

    def __init__(self, target: np.ndarray) -> None:
        self.target, self.num_qubits = target, len(target).bit_length() - 1
        self._moves: dict[tuple[Pair | None, Pair | None], np.ndarray] = {}
        self._zeros = np.eye(1, len(target), dtype=target.dtype)[0]
        self.steps = 0
        """The work that has not been declared to the planner yet."""

    def spend(self, gates: float, array_calls: float = 0, decomposed_cx: int = 0) -> None:
        """Count the work of carrying a vector through some gates, and any other work."""
        self.steps += steps(
            array_calls=0.8 * gates + array_calls,
            entries=gates * (len(self.target) / 5 + self.target.nbytes / 40),
            decomposed_cx=decomposed_cx,
        )

    def move(self, source: Pair | None, goal: Pair | None) -> np.ndarray:
        """Return the indices that arrange a vector for another pair; ``None`` is the flat form."""
        if (found := self._moves.get((source, goal))) is None:
            if len(self._moves) * len(self.target) > _MAX_REMEMBERED:
                self._moves.clear()
            index, n = np.arange(len(self.target)), self.num_qubits
            if source is not None and goal is not None:
                found = self.move(source, None)[self.move(None, goal)]
            elif goal is not None:
                axes = [n - 1 - qubit for qubit in goal]
                found = np.moveaxis(index.reshape([2] * n), axes, (0, 1)).reshape(4, -1).copy()
            else:
                found = np.empty_like(index)
                found[self.move(None, source).ravel()] = index
            self._moves[source, goal] = found
            self.spend(3)
        return found

    def forward(
        self, pairs: Sequence[Pair], matrices: np.ndarray, start: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the state after each gate, and the last one in flat form.

        The start is all zeros, unless a matrix is given, whose columns are then carried together.
        """
        vector, source = self._zeros if start is None else start, None
        shape, states = vector.shape, np.empty((len(pairs), 4, vector.size // 4), vector.dtype)
        for pair, matrix, out in zip(pairs, matrices.astype(states.dtype), states):
            arranged = vector.take(self.move(source, pair), 0, mode="wrap")
            vector, source = matrix.dot(arranged.reshape(4, -1), out).reshape(shape), pair
        self.spend(len(pairs), array_calls=2)
        return states, vector.take(self.move(source, None), 0)

    def backward(self, pairs: Sequence[Pair], matrices: np.ndarray, end: np.ndarray) -> np.ndarray:
        """Return a vector pulled back from the end to just after each gate."""
        states = np.empty((len(pairs), 4, len(end) // 4), self.target.dtype)
        inverses, source = adjoint(matrices).astype(states.dtype, order="C"), None
        for pair, inverse, out in zip(pairs[::-1], inverses[::-1], states[::-1]):
            end = inverse.dot(end.take(self.move(source, pair), out=out, mode="wrap"))
            source = pair
        self.spend(len(pairs), array_calls=2)
        return states

    def environments(self, pulled: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Return each ``E`` such that a further gate ``G`` makes the overlap ``vdot(E, G)``."""
        self.spend(len(states) / 2)
        return pulled @ adjoint(states)

    def evaluated(self, pairs: list[Pair], matrices: np.ndarray) -> Evaluation:
        """Compare the output of these gates with the target."""
        states, end = self.forward(pairs, matrices)
        reached = np.vdot(end, self.target) / np.vdot(end, end)
        # Unlike 1 - |overlap|^2, the residual keeps its digits in single precision.
        residual = self.target / (reached if abs(reached) > 1e-12 else 1e-12) - end
        loss = math.log1p(np.vdot(residual, residual).real)
        return Evaluation(
            loss,
            loss,
            lambda: self.environments(self.backward(pairs, matrices, residual), states),
            lambda: self.environments(states, states),
        )


def adjoint(matrices: np.ndarray) -> np.ndarray:
    """Return the conjugate transpose of each matrix."""
    return (matrices.conj() if matrices.dtype.kind == "c" else matrices).swapaxes(-1, -2)


def overlap(program: Program, vector: np.ndarray) -> complex:
    """Return ``<vector|program|0>`` for a program of CX and U gates."""
    n = len(vector).bit_length() - 1
    state, index = np.eye(1, len(vector), dtype=complex)[0], np.arange(len(vector))
    for name, qubits, params, _ in program.ops:
        if name == "cx":
            state = state[index ^ (index >> qubits[0] & 1) << qubits[1]]
        else:
            halves = state.reshape(1 << n - 1 - qubits[0], 2, -1).swapaxes(0, 1)
            rotated = UGate(*params).to_matrix() @ halves.reshape(2, -1)
            state = rotated.reshape(halves.shape).swapaxes(0, 1).ravel()
    return complex(np.vdot(vector, state) * np.exp(1j * program.phase))
