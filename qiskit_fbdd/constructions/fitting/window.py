"""The overlap of gates on a line with a matrix product state, contracted from end to end.

A qubit joins a window when a gate first needs it, and leaves into its site's tensor after its
last gate. For d layers the window holds about d + 1 qubits, however long the chain is.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from qiskit.circuit.library import UGate

from ...circuits.program import Program
from ...circuits.two_qubits import kron
from ...forms.matrix_products.mps import Site
from ...work import steps
from .layouts import covering
from .pair_gates import Evaluation, Pair, adjoint

_SWAPPED = np.array([0, 2, 1, 3])
_CX = np.eye(4)[[0, 1, 3, 2]]
"""Its control is the high bit."""

_REACH = 4
"""About how many sites' share of the loss one gate can affect."""

_TINY = 1e-150
"""Stands for an overlap of zero, which has no logarithm."""


class Window:
    """Contracts circuits with one state. Their pairs are neighbouring positions in the chain."""

    def __init__(self, tensors: Sequence[np.ndarray]) -> None:
        """Take the tensors ``[bit, bond out, bond in]`` of a unit state."""
        self._bras = [t.conj().swapaxes(1, 2).reshape(-1, t.shape[1]) for t in tensors]
        self._pairs: list[Pair] = []
        self._schedule: list[tuple[int, list[tuple[int, int]]]] = []
        self._is_swapped = np.zeros(0, dtype=bool)
        self.entries = 0
        """The numbers that a contraction of the circuit last arranged has to keep."""
        self.steps = 0
        """The work that has not been declared to the planner yet."""

    def spend(self, gates: float, array_calls: float = 0) -> None:
        """Count the work of carrying the window through some gates, and any other work."""
        share = gates / max(1, len(self._pairs))
        calls = 0.6 * gates + 1.2 * share * len(self._bras)
        self.steps += steps(array_calls=calls + array_calls, entries=0.6 * share * self.entries)

    def arrange(self, pairs: list[Pair]) -> None:
        """Put off each gate until the first site whose qubit depends on it."""
        if pairs is self._pairs:
            return
        due = list(range(len(self._bras)))
        waiting: list[list[int]] = [[] for _ in due]
        for k, (a, b) in reversed(list(enumerate(pairs))):
            due[a] = due[b] = min(due[a], due[b])
            waiting[due[a]].append(k)
        self._pairs, self._schedule, self.entries, last = pairs, [], 0, 0
        self._is_swapped = np.array([a < b for a, b in pairs])
        for site, (bra, gates) in enumerate(zip(self._bras, waiting)):
            last = max([last, site, *(max(pairs[k]) for k in gates)])
            size = len(bra) << last - site
            self._schedule.append((size, [(k, 1 << last - max(pairs[k])) for k in gates[::-1]]))
            self.entries += size * (len(gates) + 1)
        self.steps += steps(visits=5 * len(pairs))

    def log_overlap(self, pairs: list[Pair], matrices: np.ndarray) -> complex:
        """Return the logarithm of ``<state|gates|0>``."""
        self.arrange(pairs)
        return self._forward(self._oriented(matrices))[0]

    def evaluated(self, pairs: list[Pair], matrices: np.ndarray) -> Evaluation:
        """Compare the output of these gates with the state."""
        self.arrange(pairs)
        matrices = self._oriented(matrices)
        log_overlap, states, norms = self._forward(matrices)
        environments = cache(lambda: self._oriented(self._backward(matrices, states, norms)))

        def densities() -> np.ndarray:
            # Where the circuit is near the state, a gate's environment is near its density.
            values, vectors = np.linalg.eigh(environments() + adjoint(environments()))
            self.spend(0, array_calls=1.5 * len(pairs))
            return vectors * abs(values[:, np.newaxis] / 2) @ adjoint(vectors)

        loss = max(-2 * log_overlap.real, _TINY)
        return Evaluation(loss, loss * min(1, _REACH / len(self._bras)), environments, densities)

    def _oriented(self, matrices: np.ndarray) -> np.ndarray:
        """Exchange the bits where a pair is ascending: here, the later qubit is the high bit."""
        swapped = matrices[:, _SWAPPED[:, np.newaxis], _SWAPPED]
        return np.where(self._is_swapped[:, np.newaxis, np.newaxis], swapped, matrices)

    def _forward(self, matrices: np.ndarray) -> tuple[complex, list[np.ndarray], list[float]]:
        """Return the overlap's logarithm, the window after each gate, and its norm at each site.

        The window is indexed by its qubits, the latest first, and then by the bond.
        """
        window, states, norms = np.ones(1, matrices.dtype), [], []
        for bra, (size, gates) in zip(self._bras, self._schedule):
            window, before = np.zeros(size, matrices.dtype), window
            window[: before.size] = before
            for k, above in gates:
                window = matrices[k] @ window.reshape(above, 4, -1)
                states.append(window)
            window = window.reshape(-1, len(bra)).dot(bra).ravel()
            # The overlap of a long chain fits no float, so its scale is taken out at each site.
            norms.append(math.sqrt(np.vdot(window, window).real) + _TINY)
            window /= norms[-1]
        self.spend(len(matrices))
        return complex(np.log(norms).sum(), cmath.phase(window[0])), states, norms

    def _backward(
        self, matrices: np.ndarray, states: list[np.ndarray], norms: list[float]
    ) -> np.ndarray:
        """Return each gate's environment, scaled to a trace of one."""
        window, environments = np.ones(1, matrices.dtype), np.empty_like(matrices)
        transposed, earlier = matrices.swapaxes(1, 2).copy(), reversed(states)
        for bra, (size, gates), norm in zip(self._bras[::-1], self._schedule[::-1], norms[::-1]):
            rows = size // len(bra)
            window = window.ravel()[: rows * bra.shape[1]].reshape(rows, -1).dot(bra.T / norm)
            for k, above in reversed(gates):
                window = window.reshape(above, 4, -1)
                np.add.reduce(window @ next(earlier).swapaxes(1, 2), out=environments[k])
                window = transposed[k] @ window
        self.spend(2.5 * len(matrices))
        traces = np.trace(environments, axis1=1, axis2=2)[:, np.newaxis, np.newaxis]
        return (environments / (traces + _TINY)).conj()


def overlap(program: Program, sites: Sequence[Site]) -> complex:
    """Return ``<sites|program|0>`` for U gates, and CX between neighbouring positions."""
    pairs, one = covering(len(sites)), np.eye(2)
    matrices = [np.eye(4, dtype=complex) for _ in pairs]
    latest = {qubit: k for k, pair in enumerate(pairs) for qubit in pair}
    for name, qubits, params, _ in program.ops:
        k = latest[qubits[0]]
        if name != "cx":
            single = UGate(*params).to_matrix()
            factors = (single, one) if pairs[k][0] == qubits[0] else (one, single)
            matrices[k] = kron(*factors) @ matrices[k]
        elif pairs[k] == qubits and latest[qubits[1]] == k:
            matrices[k] = _CX @ matrices[k]
        else:
            latest.update(dict.fromkeys(qubits, len(pairs)))
            pairs.append((qubits[0], qubits[1]))
            matrices.append(_CX)
    window = Window([site.tensor for site in sites])
    return cmath.exp(window.log_overlap(pairs, np.array(matrices)) + 1j * program.phase)
