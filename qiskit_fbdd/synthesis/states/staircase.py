"""States as matrix product states, with the bond held in the qubits not yet written.

The circuit prepares the Schmidt coefficients of one cut, copies them across it, and works
outwards one qubit at a time. That is O(n w^2) CX for Schmidt rank w, with no ancilla. On a dense
state it is the Schmidt decomposition of Plesch and Brukner (arXiv:1003.5760), under 2^n - n - 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate

import numpy as np

from ...diagrams.analysis import entanglement
from ...diagrams.analysis.levels import Levels
from ...diagrams.building.amplitudes import from_vector
from ..blocks.unitaries import Backwards, completed, isometry_cost, unitary_cost
from ..cost import Cost
from ..plan import Ask, Offer
from ..program import Program
from ..search import Search

_ROUNDING = 1e-9
"""The norm of all the Schmidt values that may count as zero."""

_LUCK = 0.9
"""A two-qubit block that happens to be a product needs no CX."""

STEPS_PER_CX = 150
"""The planner's steps that the decompositions take."""

Site = tuple[int, np.ndarray]
"""A qubit, and its isometry ``[bit, bond out, bond in]``."""


def plans(search: Search) -> Iterator[Offer]:
    """Offer the staircase in each order: the diagram's, and one by entanglement."""
    for levels in search.levelled:
        yield Offer(0, partial(_offers, levels))
    n = search.task.num_qubits
    is_small = 3 < n <= entanglement.MAX_QUBITS
    # Node counts show the entanglement of a sparse state well enough.
    if is_small and not search.is_symmetric and np.count_nonzero(search.vector) > 2**n / 32:
        yield Offer(n * n * (30 + (1 << n) // 100), partial(_by_entanglement, search))


def dense_state(vector: np.ndarray) -> Program:
    """Return the staircase of a small unit vector."""
    sites: list[Site] = []
    levels = _as_levels(vector, range(len(vector).bit_length() - 1))
    for _ in _find_sites(levels, sites):
        pass
    return _emit(_chains(sites))


def _by_entanglement(search: Search) -> Iterator[Ask | Offer]:
    order = entanglement.chain_order(search.vector)
    return _offers(_as_levels(entanglement.permuted(search.vector, order), order))


def _offers(levels: Levels) -> Iterator[Ask | Offer]:
    sites: list[Site] = []
    yield from _find_sites(levels, sites)
    chains = _chains(sites)
    cx = sum(chain.cx for chain in chains)
    # Chains run side by side, and so do the two halves of each.
    estimate = replace(Cost.of_rotations(cx), depth=max(chain.cx for chain in chains) // 2)
    steps = STEPS_PER_CX * (cx + levels.num_vars)
    yield Offer.to_write(partial(_emit, chains), estimate, estimate.times(_LUCK), steps)


def _as_levels(vector: np.ndarray, qubits: Sequence[int]) -> Levels:
    levels = Levels.of(
        from_vector(vector, num_qubits=None, normalize=True, tolerance=1e-11),
        2 * len(vector),
        all_vars=True,
    )
    levels.order = [qubits[x] for x in levels.order]
    return levels


@cache
def dense_cost(num_qubits: int) -> int:
    """Return the CX of :func:`dense_state` on a generic vector."""
    if num_qubits < 2:
        return 0
    half = num_qubits // 2
    return _centre_cost(half) + isometry_cost(half, num_qubits - half)


def _chains(sites: list[Site]) -> list[_Chain]:
    ends = [k + 1 for k, (_, tensor) in enumerate(sites) if tensor.shape[1] == 1]
    return [_Chain(sites[start:end]) for start, end in zip([0, *ends], ends)]


def _emit(chains: list[_Chain]) -> Program:
    program = Program()
    for chain in chains:
        program.extend(chain.emit())
    return program


def _find_sites(levels: Levels, sites: list[Site]) -> Iterator[Ask]:
    """Fill ``sites`` with isometries that generate the state from the root down.

    They are in the Schmidt bases. The ranks so far bound the cost before each decomposition.
    """
    columns = [[np.array(column) for column in zip(*level)] for level in levels.nodes]
    masses: list[np.ndarray] = [np.ones(1)]
    for (low, high, w0, w1), width in zip(columns, map(len, levels.nodes[1:])):
        flows = np.abs(np.r_[w0, w1]) ** 2 * np.tile(masses[-1], 2)
        masses.append(np.bincount(np.maximum(np.r_[low, high], 0), flows, width))
    # Row u of `states` is the state of node u, in an orthonormal basis of the qubits below.
    states, cx = np.array([[0], [1]], dtype=complex), 0
    for x, (low, high, w0, w1), mass in reversed(list(zip(levels.order, columns, masses))):
        states = np.hstack([w0[:, np.newaxis] * states[low], w1[:, np.newaxis] * states[high]])
        steps = 150 + states.size * (50 + min(states.shape)) // 600
        yield Ask(steps, replace(Cost.of_rotations(cx), depth=0).times(_LUCK))
        _, values, basis = np.linalg.svd(np.sqrt(mass)[:, np.newaxis] * states, full_matrices=False)
        tails = np.cumsum(values[::-1] ** 2)
        basis = basis[: np.count_nonzero(tails > _ROUNDING**2 / len(columns))]
        states = states @ basis.conj().T
        sites.append((x, basis.T.reshape(2, -1, len(basis))))
        cx += unitary_cost(_bits(len(basis)))
    sites[-1] = x, sites[-1][1] * states[0, 0] / abs(states[0, 0])
    sites.reverse()


class _Chain:
    """A run of entangled qubits, and the cut from which it is cheapest to work outwards."""

    def __init__(self, sites: list[Site]) -> None:
        self._down = sites
        self._up: list[Site] = []
        self._centres = [np.ones((1, 1))]
        for x, tensor in sites[:-1]:
            block = np.einsum("ai,xoi->xao", self._centres[-1], tensor)
            isometry, centre = np.linalg.qr(block.reshape(-1, block.shape[2]))
            self._up.append((x, isometry.reshape(2, block.shape[1], -1)))
            self._centres.append(centre)
        above = [0, *accumulate(_site_cost(tensor) for _, tensor in self._up)]
        below = [*accumulate(_site_cost(tensor) for _, tensor in sites[::-1])][::-1]
        self.cx, self._cut = min(
            (above[k] + below[k] + _centre_cost(_bits(max(centre.shape))), k)
            for k, centre in enumerate(self._centres)
            if k or len(sites) == 1
        )

    def emit(self) -> Program:
        program = Program()
        if len(self._down) == 1:
            x, tensor = self._down[0]
            program.prepare(x, *tensor.ravel().tolist())
            return program
        circuit, halves = Backwards(), []
        left, values, right = np.linalg.svd(self._centres[self._cut], full_matrices=False)
        amplitudes = np.zeros(1 << _bits(len(values)), dtype=complex)
        amplitudes[: len(values)] = values
        for sites, basis in (
            (self._up[: self._cut], left),
            (self._down[self._cut :][::-1], right.T),
        ):
            wires, pending = _write_inwards(circuit, sites)
            if wires:
                unitary = completed(pending[:, : len(basis)] @ basis)
                amplitudes *= circuit.unitary(unitary, wires)[: len(amplitudes)]
            else:
                amplitudes *= (pending @ basis)[0]
            halves.append(wires[: _bits(len(values))])
        if len(amplitudes) > 1:
            program.extend(dense_state(amplitudes), halves[0])
        else:
            program.phase += float(np.angle(amplitudes[0]))
        for pair in zip(*halves):
            program.add("cx", *pair)
        program.extend(circuit.program())
        return program


def _write_inwards(circuit: Backwards, sites: Sequence[Site]) -> tuple[list[int], np.ndarray]:
    """Write sites from the outermost; return the bond's wires and the unitary still due on them."""
    wires: list[int] = []
    pending = np.ones((1, 1))
    for x, tensor in sites:
        _, bond_out, bond_in = tensor.shape
        matrix = (pending[:, :bond_out] @ tensor).reshape(-1, bond_in)
        wires = [*wires, x]
        if matrix.shape == (4, 2) and (shortcut := _with_one_cx(matrix)) is not None:
            order, layers, pending = shortcut
            wires = wires[::order]
            wanted = (matrix[[0, 2, 1, 3]] if order < 0 else matrix) @ pending.conj().T
            circuit.layers(layers, wires, wanted)
        else:
            pending = circuit.isometry(completed(matrix, 1 << _bits(bond_in)), wires)
        wires = wires[: _bits(bond_in)]
    return wires, pending


def _with_one_cx(
    matrix: np.ndarray,
) -> tuple[int, list[tuple[np.ndarray, np.ndarray]], np.ndarray] | None:
    """Split a 4 by 2 isometry as one controlled reflection, if some basis of its input allows.

    That is so when the image has a basis ``|a>|s>``, ``|b>|t>`` with ``a`` and ``b`` orthogonal.
    Returns the order of the wires that puts that qubit first, the layers, and the input's basis.
    """
    for order in (1, -1):
        tensor = matrix.reshape(2, 2, 2) if order > 0 else matrix.reshape(2, 2, 2).swapaxes(0, 1)
        # Measuring the other qubit in any basis then leaves an operator diagonal in that basis.
        for probe in ([[0.3, 0.8 - 0.5j], [0.8 + 0.5j, -0.4]], np.diag([1, 2])):
            inputs = np.linalg.eigh(np.einsum("xai,xy,yaj->ij", tensor.conj(), probe, tensor))[1]
            others, values, kept = np.linalg.svd(np.moveaxis(tensor @ inputs, 2, 0))
            if values[:, 1].max() > 1e-12 or abs(np.vdot(kept[0, 0], kept[1, 0])) > 1e-12:
                continue
            s, t = others[:, :, 0]
            turn = np.exp(1j * np.angle(np.vdot(s, t)))
            bisector = (s + t / turn) / np.linalg.norm(s + t / turn)
            frame = completed(bisector[:, np.newaxis]) @ np.array([[1, 1], [1, -1]]) / math.sqrt(2)
            first = (np.eye(2), frame.conj().T @ completed(s[:, np.newaxis]))
            return order, [first, (kept[:, 0].T * [1, turn], frame)], inputs.conj().T
    return None


def _site_cost(tensor: np.ndarray) -> int:
    _, bond_out, bond_in = tensor.shape
    if tensor.shape == (2, 2, 2) and _with_one_cx(tensor.reshape(4, 2)) is not None:
        return 1
    return isometry_cost(_bits(bond_in), _bits(bond_out) + 1)


def _centre_cost(num_bits: int) -> int:
    return dense_cost(num_bits) + num_bits + 2 * unitary_cost(num_bits)


def _bits(rank: int) -> int:
    return (rank - 1).bit_length()
