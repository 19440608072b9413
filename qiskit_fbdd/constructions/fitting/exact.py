"""Exact circuits near the parameter bound, by the Levenberg-Marquardt method.

Each CZ brings four angles, and a subspace of dimension r in D has 2 r (D - r) real parameters.
With a few per cent more angles than that, a random start converges in some tens of iterations.
A real target halves both the angles and the parameters, which saves time but no gates.
"""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import rustworkx as rx
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ...circuits.program import Program, Unsolved
from ...circuits.two_qubits import kron
from ...planning.offers import Work
from ...work import steps
from . import derivatives, layouts
from .pair_gates import CZ, PairGates, Sweeper

_EXACT = 2e-12
"""The residual of a finished fit. A thousand in a row still stay well under 1e-8."""

_SPARE = 1.03
"""Angles for each parameter. With fewer, the iterations grow far faster than the gates fall."""

_GROWTH = 1.02
"""A fit that stalls starts again with this many times the gates, and at least one more."""

_CORRECTIONS = 2
"""Corrections of a step for curvature. They reuse its Jacobian, and more save no time."""

_ATTEMPTS = 12
"""By then the gates have grown by a quarter, and a decomposition is nearly as cheap."""

_USUAL_ITERATIONS = 16
"""The iterations that a random target takes, which the planner is asked for in advance."""

_STALL_ITERATIONS = 12
"""A fit has stalled if this many iterations do not halve its residual."""

_FIRST_DAMPING = 0.1
"""Times the residual. A random start is near a flat maximum, which more damping leaves slowly."""

_SINGLE_DAMPING = 1e-4
"""Under this damping, the rounding of single precision would swamp it."""


class Fit(NamedTuple):
    """A circuit whose first columns, times the unitary ``pending``, are the isometry."""

    program: Program
    pending: np.ndarray


def expected_cx(num_qubits: int, rank: int) -> int:
    """Return the CX with which :func:`fit` starts, and most often ends."""
    fresh = num_qubits - (rank - 1).bit_length()
    # A fresh qubit brings two angles, but a CZ between two of them makes some redundant.
    free = fresh + min(fresh, 2)
    cx = math.ceil((_SPARE * _num_parameters(num_qubits, rank) - free) / 4)
    # A state converges more slowly than an isometry. One more CX saves several iterations.
    return cx + (rank == 1 and num_qubits >= 6)


def expected_steps(num_qubits: int, rank: int, is_real: bool) -> int:
    """Return about how many of the planner's steps :func:`fit` takes."""
    return _USUAL_ITERATIONS * _iteration_steps(num_qubits, rank, is_real)


def real_if_possible(array: np.ndarray) -> np.ndarray:
    """Return the array without an imaginary part that is only rounding."""
    return array.real if np.linalg.norm(array.imag) < _EXACT / 10 else array


def fit(isometry: np.ndarray, graph: rx.PyGraph | None = None) -> Work[Fit]:
    """Fit orthonormal columns up to a unitary on their input, on a connected graph or a line.

    Yields the steps of each iteration before it is done. Real columns get real gates.

    Raises:
        Unsolved: No attempt passed the residual check.
    """
    isometry = real_if_possible(isometry)
    size, rank = isometry.shape
    n, is_real = size.bit_length() - 1, np.isrealobj(isometry)
    edges = list((rx.generators.path_graph(n) if graph is None else graph).edge_list())
    outside = np.linalg.qr(isometry, mode="complete")[0][:, rank:].conj()
    rng, cx = np.random.default_rng(0), expected_cx(n, rank)
    sweeper, last = Sweeper(isometry[:, 0]), layouts.covering(n)
    for _ in range(_ATTEMPTS):
        pairs = layouts.brick_wall(edges, rank.bit_length() - 1, cx) + last
        noise = rng.normal(size=(2, len(pairs), 2, 4))
        matrices = kron(*np.linalg.qr(noise[..., :2] if is_real else noise.view(complex))[0])
        matrices[:cx] = CZ @ matrices[:cx]
        gates = PairGates(pairs, matrices, [1] * cx + [0] * len(last))
        gates, image = yield from _descend(sweeper, gates, outside)
        pending = image.conj().T @ isometry
        if np.linalg.norm(image @ pending - isometry) < 2 * _EXACT:
            return Fit(gates.program(), pending)
        cx = math.ceil(cx * _GROWTH)
    raise Unsolved


def fit_state(vector: np.ndarray, graph: rx.PyGraph | None = None) -> Work[Program]:
    """As :func:`fit`, for one unit vector, global phase included."""
    program, pending = yield from fit(vector[:, np.newaxis], graph)
    program.phase += float(np.angle(pending[0, 0]))
    return program


def _descend(
    sweeper: Sweeper, circuit: PairGates, outside: np.ndarray
) -> Work[tuple[PairGates, np.ndarray]]:
    """Shrink the part of the circuit's image that is outside the target, until done or stalled.

    Returns the circuit and its image.
    """
    rank, gates = len(outside) - outside.shape[1], circuit.matrices
    start = np.eye(len(outside), rank, dtype=gates.dtype)

    def evaluate(gates: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        states, image = sweeper.forward(circuit.pairs, gates, start)
        residual = (image.T @ outside).ravel().view(float)
        return states, residual, float(np.linalg.norm(residual))

    states, residual, error = evaluate(gates)
    errors, damping = [error], _FIRST_DAMPING
    for iteration in count():
        has_stalled = iteration > _STALL_ITERATIONS and 2 * error > errors[-_STALL_ITERATIONS]
        if error < _EXACT or has_stalled:
            break
        yield _iteration_steps(sweeper.num_qubits, rank, np.isrealobj(gates))
        jacobian = derivatives.jacobian(sweeper, circuit.pairs, gates, states, outside)
        if damping * error < _SINGLE_DAMPING:
            jacobian = jacobian.astype(float)
        gram = jacobian.T @ jacobian
        while damping < 1e6:  # With more, a step is too short to matter.
            damped = gram.copy()
            damped.flat[:: len(gram) + 1] += damping * error
            try:
                factor = cho_factor(damped.T, lower=True, overwrite_a=True, check_finite=False)
            except LinAlgError:
                damping *= 4
                continue
            trials, wanted = [], residual
            for _ in range(1 + _CORRECTIONS):
                solved = cho_solve(factor, wanted.astype(gram.dtype), check_finite=False)
                moved = derivatives.rotated(gates, angles := -jacobian @ solved)
                trials.append((moved, *evaluate(moved)))
                # The residual that the linear model must start from, to end at the true one.
                wanted = trials[-1][2] - angles @ jacobian
            if (best := min(trials, key=lambda trial: trial[3]))[3] < error:
                (gates, states, residual, error), damping = best, damping / 2
                break
            damping *= 4
        else:
            break
        errors.append(error)
    return replace(circuit, matrices=gates), sweeper.forward(circuit.pairs, gates, start)[1]


def _num_parameters(num_qubits: int, rank: int) -> int:
    return 2 * rank * ((1 << num_qubits) - rank)


def _iteration_steps(num_qubits: int, rank: int, is_real: bool) -> int:
    """Count the calls for each gate, the passes for the Jacobian, and the factorisation."""
    size, cx = 1 << num_qubits, expected_cx(num_qubits, rank)
    unknowns = _num_parameters(num_qubits, rank) // (2 if is_real else 1)
    # Single precision is twice as fast, and a complex product is four real ones.
    products = cx * size * (size - rank) * (1 if is_real else 4)
    return steps(
        array_calls=140 + 5 * cx,
        entries=products / 10 + 4 * unknowns**2,
        flops=2.5 * rank * products + unknowns**3 / 6,
    )
