"""Optimise all the gates of a circuit at once, by L-BFGS, so that its output nears a state.

A gate's *environment* is the overlap of the two, contracted around that gate. One sweep each way
gives them all, and so the gradient. A gate's own curvature serves as the preconditioner, without
which the directions of small Schmidt values hardly move.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import replace
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np
from scipy.linalg.blas import dtrsv

from .pair_gates import Evaluation, Pair, PairGates, adjoint

_PAULIS = dict(zip("IXYZ", np.array([[1, 0, 0, 1], [0, 1, 1, 0], [0, -1j, 1j, 0], [1, 0, 0, -1]])))

_MEMORY = 30
"""The past steps that shape the next one. Beside a sweep, keeping this many costs little."""

_REFRESH = 25
"""The iterations after which the gates' curvatures are worked out again: they drift slowly."""

_DAMPING = 0.3
"""Times the residual's norm, this stands for the curvature that Gauss-Newton leaves out."""

_MAX_ANGLE = 0.5
"""The largest angle of one step, in radians: beyond it the quadratic model is poor."""


class Target(Protocol):
    """A state that gates can be fitted to: a vector, or a matrix product."""

    def evaluated(self, pairs: list[Pair], matrices: np.ndarray) -> Evaluation:
        """Compare the output of these gates with the state."""

    def spend(self, gates: float, array_calls: float = 0) -> None:
        """Count work."""


class StoppingRule(NamedTuple):
    """When to give a descent up."""

    window: int
    """Progress is judged over this many iterations, since single ones vary widely."""
    least_gain: float = 0.0
    """The share that an iteration must take off the loss."""
    horizon: float = math.inf
    """The iterations within which it must be on course to reach the wanted loss."""

    def applies(self, losses: list[float], wanted: float) -> bool:
        """Whether the losses so far fall too slowly."""
        if len(losses) <= self.window:
            return False
        gain = math.log(losses[-1 - self.window] / losses[-1]) / self.window
        return gain < self.least_gain or gain * self.horizon < math.log(losses[-1] / wanted)


def _generators(labels: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return ``-iP`` for each label, and whether it acts on one qubit."""
    matrices = [-1j * np.kron(*(_PAULIS[p].reshape(2, 2) for p in label)) for label in labels]
    return np.real_if_close(matrices), np.array(["I" in label for label in labels])


_REAL = _generators(["YI", "IY", "YX", "YZ", "XY", "ZY"])
_COMPLEX = _generators(["XI", "YI", "ZI", "IX", "IY", "IZ"])


def descend(
    target: Target, gates: PairGates, wanted: float, stop: StoppingRule
) -> Generator[None, None, tuple[PairGates, float]]:
    """Return better gates and their loss, which is minus the log of the fidelity.

    It pauses at every iteration, and ends at the ``wanted`` loss or when ``stop`` applies.
    """
    generators, is_local = _COMPLEX if gates.matrices.dtype.kind == "c" else _REAL
    flat, pairs, matrices = generators.reshape(-1, 16), gates.pairs, gates.matrices
    free = is_local | (np.array(gates.cx) == 2)[:, np.newaxis]
    current = target.evaluated(pairs, matrices)
    moves = changes = np.empty((0, free.size))
    losses, move, gradient = [current.loss], None, np.zeros(free.size)
    while current.loss > wanted:
        yield
        if stop.applies(losses, wanted):
            break
        if len(losses) % _REFRESH == 1:
            inverses = _inverse_curvatures(current, generators, free)
            target.spend(0, array_calls=30 + 0.8 * len(pairs))
        environments = current.environments()
        before = gradient
        gradient = (-2 * (environments.reshape(-1, 16).conj() @ flat.T).real * free).ravel()
        if move is not None and move @ (change := gradient - before) > 0:
            moves = np.vstack([moves[1 - _MEMORY :], move])
            changes = np.vstack([changes[1 - _MEMORY :], change])
        move = -_newton_step(gradient, moves, changes, inverses)
        move *= _MAX_ANGLE / max(_MAX_ANGLE, abs(move).max())
        for _ in range(5):  # If even a step 256 times shorter gains nothing, this is a minimum.
            rotated = _exp((move.reshape(free.shape) @ flat).reshape(-1, 4, 4)) @ matrices
            target.spend(0, array_calls=34 + len(pairs))
            if (trial := target.evaluated(pairs, rotated)).loss < current.loss:
                break
            move /= 4
        else:
            break
        matrices, current = rotated, trial
        losses.append(current.loss)
    return replace(gates, matrices=matrices), current.loss


def _inverse_curvatures(
    current: Evaluation, generators: np.ndarray, free: np.ndarray
) -> np.ndarray:
    size = len(generators)
    densities = current.densities().reshape(-1, 16).conj()
    products = np.array([adjoint(a) @ b for a, b in product(generators, repeat=2)])
    curvatures = (densities @ products.reshape(-1, 16).T).real.reshape(-1, size, size)
    curvatures = curvatures * free[:, np.newaxis] * free[..., np.newaxis]
    return np.linalg.inv(
        2 * curvatures + (_DAMPING * math.sqrt(current.nearby_loss) + 1e-6) * np.eye(size)
    )


def _newton_step(
    gradient: np.ndarray, moves: np.ndarray, changes: np.ndarray, inverses: np.ndarray
) -> np.ndarray:
    """Apply the inverse Hessian of L-BFGS, with its two loops as triangular solves."""

    def scaled(vector: np.ndarray) -> np.ndarray:
        return (inverses @ vector.reshape(len(inverses), -1, 1)).ravel()

    if not len(moves):
        return scaled(gradient) / 4  # Neighbouring gates would all correct the same error.
    products = moves @ changes.T
    weights = dtrsv(products, moves @ gradient)
    scale = products[-1, -1] / (changes[-1] @ scaled(changes[-1]))
    step = scale * scaled(gradient - weights @ changes)
    return step + dtrsv(products, products.diagonal() * weights - changes @ step, trans=1) @ moves


def _exp(generators: np.ndarray) -> np.ndarray:
    """Return each exponential by scaling and squaring. SciPy's takes the matrices one by one."""
    halvings = max(0, math.frexp(100 * abs(generators).max())[1])
    small, one = generators / 2**halvings, np.eye(4)
    result = one + small / 6
    for k in range(5, 0, -1):
        result = one + small @ result / k
    for _ in range(halvings):
        result = result @ result
    return result
