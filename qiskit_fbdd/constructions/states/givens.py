"""Fermionic Gaussian states, from rotations of neighbouring modes.

The circuit is found backwards. A sweep of rotations along the line gathers all that the first mode
is correlated with into the second. The two are then a pure pair, which one CX prepares, and the
rest is a Gaussian state on two modes fewer. Successive sweeps overlap, so the depth is under 2n.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ...circuits.blocks.mode_rotations import Rotation, as_program, onto
from ...circuits.cost import Cost
from ...circuits.program import Op, Unsolved
from ...forms.fermions.gaussian import GaussianState, SlaterDeterminant
from ...planning.offers import END_OF_FLOOR, Ask, Result
from ...planning.rules import Accuracy, Construction, Example
from ...planning.search import MAX_CX, Search
from ...planning.task import STATES, Plan
from ...work import steps
from .. import samples

_NEGLIGIBLE = 1e-11
"""A weaker correlation gets no rotation. Even a thousand modes then lose under 1e-9."""

_PURE = 2e-10
"""A mode with less correlation is done. This is above what the skipped rotations leave behind."""

_APPROXIMATIONS = 10
"""How often the tolerance is halved in search of a fidelity. A wider state needs more halvings."""


def plans(search: Search[GaussianState]) -> Iterator[Result]:
    """Yield the circuit from each end of the line, and then one that ignores weak correlations."""
    state, n, fidelity = search.form, search.form.num_vars, search.goal.fidelity
    bound = Cost()
    if n * n > 2 * MAX_CX:  # Refuse at once if too many correlations cross the middle.
        rank = int(np.linalg.matrix_rank(state.covariance[: n // 2 * 2, n // 2 * 2 :], _PURE))
        bound = Cost(rank * (rank - 2) // 2)
    exact = yield from _plan(search, range(n), bound, _NEGLIGIBLE, _PURE)
    yield from exact
    yield END_OF_FLOOR
    if fidelity < 1 and isinstance(state, SlaterDeterminant):
        for halvings in range(_APPROXIMATIONS):
            tolerance = math.sqrt(1 - fidelity) / 2**halvings
            rough = yield from _plan(search, range(n), Cost(), tolerance, 2 * tolerance)
            if rough and rough[0].fidelity >= fidelity:
                yield from rough
                break
    if exact:
        bound = Cost(exact[0].cost.cx // 2)  # The other direction seldom halves the cost.
    yield from (yield from _plan(search, range(n)[::-1], bound, _NEGLIGIBLE, _PURE))


def _plan(
    search: Search[GaussianState], line: range, bound: Cost, negligible: float, pure: float
) -> Generator[Ask, None, list[Plan]]:
    """Return the plan for one direction and one pair of tolerances, if there is one."""
    state, n, fidelity = search.form, search.form.num_vars, 1.0
    covariance, keeps_number = state.covariance, isinstance(state, SlaterDeterminant)
    if line.step < 0:
        signs = np.tile([-1, 1], n)
        covariance = covariance[::-1, ::-1] * np.outer(signs, signs)
    sweeps = _disentangled(covariance, list(line), keeps_number, bound, negligible, pure)
    try:
        rotations, bits = yield from sweeps
    except Unsolved:
        return []
    program = as_program(rotations, bits)
    if isinstance(state, SlaterDeterminant):
        overlap = _overlap(state.orbitals, rotations, bits)
        program.phase += cmath.phase(overlap)
        fidelity = min(1.0, abs(overlap) ** 2) if pure > _PURE else 1.0
    else:
        search.spend(steps(array_calls=10 * len(rotations), entries=8 * n << n))
        program.phase += state.phase - _phase_at(state.reference, rotations, bits)
    if state.has_hadamards:
        program.ops += [Op("h", (qubit,)) for qubit in range(n)]
    return [Plan(program, fidelity=fidelity)]


def _disentangled(
    covariance: np.ndarray,
    qubits: list[int],
    keeps_number: bool,
    bound: Cost,
    negligible: float,
    pure: float,
) -> Generator[Ask, None, tuple[list[Rotation], dict[int, int]]]:
    """Return rotations in the circuit's order, and the basis state that they start from."""
    rotations: list[Rotation] = []
    bits: dict[int, int] = {}
    while True:
        covariance, qubits = _without_pure_modes(covariance, qubits, bits, pure)
        if not qubits:
            return rotations[::-1], bits
        tail = np.cumsum(covariance[0, ::-1] ** 2 + covariance[1, ::-1] ** 2)[::-2]
        last = int(np.count_nonzero(tail[1:] > negligible**2))
        price = steps(array_calls=40 * last + 20, entries=4 * covariance.size)
        yield Ask(price, Cost(max(bound.cx, len(rotations))))
        for k in reversed(range(last)):
            pair = slice(2 * k, 2 * k + 4)
            # In the last step, a Majorana operator and its partner make a mode that is pure.
            plane = covariance[:2, pair] if k else np.array([np.eye(4)[0], covariance[0, pair]])
            rotations.append(rotation := onto(plane, qubits[k], qubits[k + 1], keeps_number))
            orthogonal = rotation.on_majoranas
            covariance[pair] = orthogonal @ covariance[pair]
            covariance[:, pair] = covariance[:, pair] @ orthogonal.T
        if np.linalg.norm(covariance[0, 2:]) > pure:
            raise Unsolved


def _without_pure_modes(
    covariance: np.ndarray, qubits: list[int], bits: dict[int, int], pure: float
) -> tuple[np.ndarray, list[int]]:
    """Move the qubits that are in a basis state to ``bits``, and return the state of the rest."""
    modes = np.arange(len(qubits))
    rows = covariance[::2].copy()
    is_full = rows[modes, 2 * modes + 1] < 0
    rows[modes, 2 * modes + 1] = 0
    is_pure = np.linalg.norm(rows, axis=1) <= pure
    bits.update((qubits[k], int(is_full[k])) for k in modes[is_pure])
    signs = np.repeat((-1) ** np.cumsum(is_pure & is_full), 2)
    kept = np.repeat(~is_pure, 2)
    rest = (covariance * np.outer(signs, signs))[np.ix_(kept, kept)]
    return rest, [qubits[k] for k in modes[~is_pure]]


def _overlap(orbitals: np.ndarray, rotations: Sequence[Rotation], bits: dict[int, int]) -> complex:
    """Undo the rotations on the orbitals, and return the amplitude of the basis state."""
    orbitals, phase = orbitals.astype(complex), 0.0
    for rotation in reversed(rotations):
        p, q, gate = rotation.first, rotation.second, rotation.matrix.conj().T
        sign = (-1) ** sum(bits[between] for between in range(min(p, q) + 1, max(p, q)))
        orbitals[[p, q]] = gate[1:3, 1:3] * [[1, sign], [sign, 1]] / gate[0, 0] @ orbitals[[p, q]]
        phase += cmath.phase(gate[0, 0])
    full = [qubit for qubit in sorted(bits) if bits[qubit]]
    if len(full) != orbitals.shape[1]:
        return 0j
    return cmath.exp(1j * phase) * complex(np.linalg.det(orbitals[full]))


def _phase_at(x: int, rotations: Sequence[Rotation], bits: dict[int, int]) -> float:
    """Return the phase of one amplitude of the output, by simulation.

    A state with pairing was read from a vector, so it is narrow enough. A qubit has an axis only
    from its first rotation to its last.
    """
    last = {qubit: k for k, rotation in enumerate(rotations) for qubit in rotation[:2]}
    state: np.ndarray = np.ones(())
    axes: list[int] = []
    for k, rotation in enumerate(rotations):
        pair = [rotation.second, rotation.first]
        for qubit in set(pair) - set(axes):
            state, axes = np.multiply.outer(state, np.eye(2)[bits[qubit]]), [*axes, qubit]
        places = [axes.index(qubit) for qubit in pair]
        state = np.tensordot(rotation.matrix.reshape(2, 2, 2, 2), state, ([2, 3], places))
        axes = pair + [qubit for qubit in axes if qubit not in pair]
        for qubit in pair:
            if last[qubit] == k:
                state = state.take(x >> qubit & 1, axes.index(qubit))
                axes.remove(qubit)
    return cmath.phase(state.item())


GIVENS = Construction(
    name="givens",
    summary="Slater determinants and other states of free fermions, on a line.",
    kinds=STATES,
    reads=GaussianState,
    run=plans,
    cx="2k(n - k) - min(k, n - k) for k particles in n modes; n(n - 1)/2 with pairing",
    ancillas="0",
    reference="Givens rotations: Kivlichan et al., arXiv:1711.04789. The order of them is ours",
    example=Example(lambda: samples.slater_determinant(10, 5), {"max_ancillas": 0}),
    accuracy=Accuracy.EITHER,
    is_floor=True,
)
