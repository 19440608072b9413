"""A matrix product state simulator that accounts for all that it truncates.

Aer's cuts a bond in mid-circuit without a trace in its result, and cannot be told to stop after
some amount of work, so its output is evidence of nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial, reduce

import numpy as np

from ...forms.matrix_products.mps import Site
from .. import allowance
from ..flat_circuit import ZERO_ENTRY, FlatCircuit, MatrixGate, embedded
from ..outcome import MPS_TOLERANCE, Inconclusive
from .merging import merged

MAX_BOND = 128
"""At this bond dimension one gate takes tens of milliseconds."""

_ROUNDING = 1e-11
"""Smaller Schmidt values are dropped, or the rounding of angles would fill the bonds."""

_MAX_DROPPED = MPS_TOLERANCE / 20
"""The most that the dropped norms may add up to. Sampled amplitudes scatter more than the norm."""

_DETOUR = 4
"""The preferred order is used if it lengthens the gates by at most this factor, since reordering
the result would take longer."""

_WORK_PER_FACTORING = 50
"""NumPy's overhead for a small QR or SVD, with the products around it."""


def run(
    circuit: FlatCircuit, start: np.ndarray | tuple[()] = (), preferred: Sequence[int] | None = None
) -> MatrixProductState:
    """Apply a circuit to a product state.

    Args:
        circuit: The circuit.
        start: A pair of amplitudes for each of the first qubits. The others start in ``|0>``.
        preferred: An order of the data qubits, which the result has if that suits the circuit.

    Raises:
        Inconclusive: The state cannot be followed exactly.
    """
    allowance.spend(10 * len(circuit.gates))  # Choosing the order, and merging gates into blocks.
    # The cost depends on the order of the qubits, so take the one with the shorter gates.
    used = (q for _, qubits in circuit.gates if len(qubits) > 1 for q in qubits)
    by_first_use = list(dict.fromkeys([*used, *range(circuit.num_qubits)]))
    order = min(by_first_use, sorted(by_first_use), key=lambda order: _span(circuit.gates, order))
    if preferred is not None:
        other = [*preferred, *range(circuit.num_data, circuit.num_qubits)]
        is_near = _span(circuit.gates, other) <= _DETOUR * _span(circuit.gates, order)
        order = other if is_near else order
    blocks, site = list(_blocks(circuit.gates)), np.argsort(order).tolist()
    allowance.require(2 * _WORK_PER_FACTORING * _span(blocks, order))
    chain = _Chain([start[q] if q < len(start) else (1, 0) for q in order])
    for matrix, sites in merged([(matrix, tuple(site[q] for q in on)) for matrix, on in blocks]):
        chain.apply(matrix, list(sites))
    chain.move_center(0)
    return MatrixProductState(order, [t.swapaxes(0, 1) for t in chain.tensors], circuit.phase)


class _Chain:
    """Tensors ``[left, bit, right]``, which are isometries on both sides of the center."""

    def __init__(self, pairs: Sequence[Sequence[complex]]) -> None:
        self.tensors = [np.array(pair, dtype=complex).reshape(1, 2, 1) for pair in pairs]
        self._center, self._dropped = 0, 0.0

    def apply(self, matrix: np.ndarray, sites: list[int]) -> None:
        """Multiply by a gate's matrix product operator, and make the bonds under it minimal."""
        tensors, first, last = self.tensors, min(sites), max(sites)
        if first == last:
            allowance.spend(5 + tensors[first].size / 100)
            tensors[first] = matrix @ tensors[first]
            return
        self.move_center(min(max(self._center, first), last))
        if len(sites) > 3 and sites == list(range(last, first - 1, -1)):
            self._apply_to_run(matrix, first, last)
        else:
            factors, rank = _factors(matrix, sites), 1
            for k in range(first, last + 1):
                factor = factors[k] if k in factors else _identity(rank)
                (left, _, right), rank = tensors[k].shape, factor.shape[3]
                product = np.einsum("aoib,lir->laorb", factor, tensors[k])
                tensors[k] = product.reshape(left * len(factor), 2, right * rank)
            self._center = first
            self.move_center(last)
        for k in range(last, first, -1):
            self._compress(k)
        self._center = first

    def _apply_to_run(self, matrix: np.ndarray, first: int, last: int) -> None:
        """Join some neighbours, apply a matrix whose high bit is the first, and part them again."""
        joined = reduce(partial(np.tensordot, axes=1), self.tensors[first : last + 1])
        rest = matrix @ joined.reshape(len(joined), len(matrix), -1)
        for k in range(first, last):
            q, rest = np.linalg.qr(_counted(rest.reshape(2 * len(rest), -1)))
            self.tensors[k] = q.reshape(-1, 2, len(rest))
        self.tensors[last] = rest.reshape(len(rest), 2, -1)

    def move_center(self, site: int) -> None:
        """Move the center by QR decompositions, which lose nothing."""
        tensors = self.tensors
        for k in range(self._center, site):
            q, r = np.linalg.qr(_counted(tensors[k].reshape(-1, tensors[k].shape[2])))
            tensors[k] = q.reshape(-1, 2, len(r))
            tensors[k + 1] = (r @ tensors[k + 1].reshape(r.shape[1], -1)).reshape(len(r), 2, -1)
        for k in range(self._center, site, -1):
            q, r = np.linalg.qr(_counted(tensors[k].reshape(len(tensors[k]), -1).T))
            tensors[k], tensors[k - 1] = q.T.reshape(len(r), 2, -1), tensors[k - 1] @ r.T
        self._center = site

    def _compress(self, k: int) -> None:
        """Move the center from site ``k`` to its left, keeping the nonzero Schmidt values."""
        matrix = _counted(self.tensors[k].reshape(len(self.tensors[k]), -1))
        try:
            u, values, v = np.linalg.svd(matrix, full_matrices=False)
        except np.linalg.LinAlgError:
            raise Inconclusive("a singular value decomposition did not converge") from None
        bond = int(np.count_nonzero(values > _ROUNDING))
        if bond > MAX_BOND:
            raise Inconclusive(f"the state needs a bond dimension over {MAX_BOND}")
        self._dropped += float(np.linalg.norm(values[bond:]))
        if self._dropped > _MAX_DROPPED:
            raise Inconclusive(f"rounding has changed the state by more than {_MAX_DROPPED:.0e}")
        self.tensors[k] = v[:bond].reshape(bond, 2, -1)
        self.tensors[k - 1] = self.tensors[k - 1] @ (u[:, :bond] * values[:bond])


class MatrixProductState:
    """A right-canonical tensor ``[bit, left, right]`` for each qubit in order."""

    def __init__(self, order: list[int], tensors: list[np.ndarray], phase: complex) -> None:
        self._sites = list(zip(order, tensors))
        self._phase = phase

    @classmethod
    def of(cls, sites: Sequence[Site]) -> MatrixProductState:
        """Return the state of canonical sites."""
        return cls([x for x, _ in sites], [tensor.swapaxes(1, 2) for _, tensor in sites], 1)

    def clean_sites(self, num_data: int) -> list[Site]:
        """Return the data qubits' sites, for the part in which every ancilla is 0."""
        sites, carried = [], np.array([[self._phase]])
        for q, tensor in self._sites:
            if q < num_data:
                sites.append(Site(q, (carried @ tensor).swapaxes(1, 2)))
                carried = np.eye(tensor.shape[2])
            else:
                carried = carried @ tensor[0]
        return [*sites[:-1], Site(sites[-1].qubit, carried.T @ sites[-1].tensor)]

    def log_amplitudes(self, bits: np.ndarray) -> np.ndarray:
        """Return the logarithm of the amplitude of each column of ``bits``."""
        allowance.spend(sum(30 + bits.shape[1] * (0.1 + t.size / 1000) for _, t in self._sites))
        rows = np.ones((bits.shape[1], 1), dtype=complex)
        logs = np.full(len(rows), np.log(self._phase))
        for q, tensor in self._sites:
            rows = np.where(bits[q, :, np.newaxis], rows @ tensor[1], rows @ tensor[0])
            norms = np.maximum(np.linalg.norm(rows, axis=1), 1e-300)
            rows /= norms[:, np.newaxis]
            logs += np.log(norms)
        return logs + 1j * np.angle(rows[:, 0])

    def leak(self, num_data: int) -> float:
        """Return the norm of the part in which some ancilla is 1."""
        clean, lost = np.ones((1, 1), dtype=complex), 0.0
        for q, tensor in self._sites:
            zero, one = (matrix.conj().T @ clean @ matrix for matrix in tensor)
            clean = zero + one if q < num_data else zero
            lost += 0 if q < num_data else abs(np.trace(one))
        return float(np.sqrt(lost))


def _counted(matrix: np.ndarray) -> np.ndarray:
    """Count the work of factoring a matrix, and return it."""
    allowance.spend(_WORK_PER_FACTORING + matrix.size * (0.1 + min(matrix.shape) / 600))
    return matrix


def _identity(rank: int) -> np.ndarray:
    return np.eye(2 * rank).reshape(rank, 2, rank, 2).swapaxes(2, 3)


def _factors(matrix: np.ndarray, sites: list[int]) -> dict[int, np.ndarray]:
    """Return a gate's tensor ``[left, out, in, right]`` for each of its sites."""
    count, factors = len(sites), {}
    allowance.spend(count * _WORK_PER_FACTORING)
    axes = [axis - k for k in np.argsort(sites) for axis in (count - 1, 2 * count - 1)]
    rest = matrix.reshape((2,) * 2 * count).transpose(axes).reshape(1, -1)
    for site in sorted(sites)[:-1]:
        u, values, v = np.linalg.svd(rest.reshape(4 * len(rest), -1), full_matrices=False)
        rank = np.count_nonzero(values > ZERO_ENTRY)
        factors[site], rest = (u * values)[:, :rank].reshape(-1, 2, 2, rank), v[:rank]
    return factors | {max(sites): rest.reshape(-1, 2, 2, 1)}


def _blocks(gates: Sequence[MatrixGate]) -> Iterator[MatrixGate]:
    """Yield the gates, with each multiplied into the one before if it has no other qubit."""
    block: np.ndarray = np.eye(1)
    wires: tuple[int, ...] = ()
    for matrix, qubits in gates:
        if set(qubits) <= set(wires):
            block = embedded(matrix, qubits, wires) @ block
        elif len(qubits) == 1:  # It commutes with the block.
            yield matrix, qubits
        else:
            yield from [(block, wires)] if wires else []
            block, wires = matrix, qubits
    yield from [(block, wires)] if wires else []


def _span(gates: Sequence[MatrixGate], order: list[int]) -> int:
    """Return the sum of the gates' lengths, with the qubits in this order."""
    site = np.argsort(order).tolist()
    places = ([site[q] for q in qubits] for _, qubits in gates)
    return sum(max(place) - min(place) for place in places)
