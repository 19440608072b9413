"""Tensor cross interpolation: a matrix product from a function's values at a few chosen points.

It follows Oseledets and Tyrtyshnikov (Linear Algebra Appl. 432, 70), with orthonormal bases, so
that what is dropped is small in the 2-norm, which a fidelity measures, and not just at each point.
A point is a row of bits, one for each site, and a tensor is ``[bit, bond out, bond in]``.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ..matrix_products import mps
from ..matrix_products.mps import Site
from .grid import GridFunction

MAX_BOND = 128
"""A site with a larger bond takes over 10,000 CX."""

_SAMPLES = 8192
"""The fresh points of one check. Each scale of a 50-bit variable gets over a hundred of them."""

_SCANNED, _WATCHED = 1 << 16, 1 << 12
"""Uniform points that look for peaks at the start, and the highest, which every check revisits."""

_NEW_POINTS = 32
"""A sweep takes this many of the last check's worst points, and as many random ones, or more."""

_MAX_SWEEPS, _MAX_IDLE_SWEEPS = 12, 3
"""Smooth functions take two to five sweeps. One is idle if it takes under 30% off the error."""

_STANDARD_ERRORS = 3
"""The margin on the estimate of the squared error, against a lucky sample."""


class Fit(NamedTuple):
    """Sites in canonical form, and the estimated angle between their state and the function's."""

    sites: list[Site]
    error: float


def interpolate(function: GridFunction, order: Sequence[int], aim: float) -> Fit:
    """Sweep to and fro until the error is under ``aim`` or stops falling, and return the best.

    Raises:
        ValueError: The function is zero wherever it was tried.
    """
    cross, n = _Cross(function, order), len(order)
    best, idle = Fit([], math.inf), 0
    pivots: list[np.ndarray] = [np.zeros((0, n), dtype=bool)] * n
    for sweep in range(_MAX_SWEEPS):
        # The n cuts, whose errors add in squares, get a quarter of the aim. So does compression.
        tensors, pivots = cross.sweep(pivots, aim / (4 * math.sqrt(n)), is_back=sweep % 2 == 1)
        sites = mps.canonical([*map(Site, order, tensors)], aim / 4)
        error = cross.check([site.tensor for site in sites])
        idle = 0 if error < 0.7 * best.error else idle + 1
        best = min(best, Fit(sites, error), key=lambda fit: fit.error)
        # The first sweep has seen too little to be trusted, whatever its check says.
        if (sweep and best.error <= aim) or idle == _MAX_IDLE_SWEEPS:
            break
    return best


def _amplitudes(tensors: Sequence[np.ndarray], points: np.ndarray) -> np.ndarray:
    states = np.ones((len(points), 1))
    for bits, (low, high) in zip(points.T, tensors):
        states = np.where(bits[:, np.newaxis], states @ high.T, states @ low.T)
    return states[:, 0]


class _Cross:
    """The points that matter so far, and the function's scale."""

    def __init__(self, function: GridFunction, order: Sequence[int]) -> None:
        self._function, self._places = function, function.places(order)
        self._random = np.random.default_rng(0)
        # Peaks and kinks are often at an end or in the middle, so approach those at every scale.
        depths = self._places.sum(axis=1)
        near_zero = depths <= np.r_[0, np.unique(depths)][:, np.newaxis]
        ends = np.vstack([near_zero, ~near_zero])
        self._landmarks = np.vstack([ends, ends ^ (depths == 0.5)])
        points = np.vstack([self._landmarks, self._uniform(_SCANNED)])
        sizes = np.abs(function.at(points @ self._places).astype(complex))
        if not sizes.any():
            raise ValueError(
                f"f is zero at all {len(points):,} points that were tried: if it has a narrow "
                "peak, rescale its variables so that the peak is wider"
            )
        self._unit = float(sizes.max())
        self._norm = 1.0
        """The function's norm over ``_unit``; before the first sweep, a lower bound."""
        highest = np.argsort(-sizes, kind="stable")
        self._points = points[highest[:_NEW_POINTS]]
        self._watched = points[highest[highest >= len(self._landmarks)][:_WATCHED]]

    def sweep(
        self, pivots: Sequence[np.ndarray], tolerance: float, is_back: bool
    ) -> tuple[list[np.ndarray], list[np.ndarray]]:
        """Find a basis for each cut in turn, from the function at the pivots of its other side.

        Returns the tensors, and for each site the pivots from which its basis was extended.
        """
        n = len(self._places)
        shared = np.vstack([self._landmarks, self._points])
        rows, basis_at_rows = np.zeros((1, n), dtype=bool), np.ones((1, 1))
        tensors, found = [], []
        for done, k in enumerate(range(n)[::-1] if is_back else range(n), 1):
            found.append(rows)
            rows = np.vstack([rows, rows | (np.arange(n) == k)])
            ahead = slice(k) if is_back else slice(k + 1, n)
            columns = np.vstack([pivots[k], shared])[:, ahead] @ self._places[ahead]
            columns = np.unique(columns, axis=0)
            points = (rows @ self._places)[:, np.newaxis] + columns
            values = self._at(points.reshape(-1, points.shape[2])).reshape(2, -1, len(columns))
            block = np.linalg.solve(basis_at_rows, values).reshape(len(rows), -1)
            # A column may stand for all the others, but for no more than the whole norm.
            norms = np.maximum(np.linalg.norm(block, axis=0), self._norm * 2 ** ((done - n) / 2))
            if done == n:
                self._norm = float(np.linalg.norm(block))
                basis = block / self._norm
            else:
                basis, weights, _ = np.linalg.svd(block / norms, full_matrices=False)
                basis = basis[:, : np.clip(np.sum(weights > tolerance), 1, MAX_BOND)]
            tensor = basis.reshape(2, -1, basis.shape[1])
            tensors.append(tensor if is_back else tensor.swapaxes(1, 2))
            candidates = (basis_at_rows @ tensor).reshape(len(rows), -1)
            # Column pivoting picks the rows at which the basis is best conditioned.
            chosen = scipy.linalg.qr(candidates.T, mode="r", pivoting=True)[1][: basis.shape[1]]
            rows, basis_at_rows = rows[chosen], candidates[chosen]
        return (tensors[::-1], found[::-1]) if is_back else (tensors, found)

    def check(self, tensors: Sequence[np.ndarray]) -> float:
        """Estimate a canonical state's angle to the function, and keep the worst points."""
        points, got, density = self._sampled(tensors)
        weights = 1 / np.sqrt(density)
        wanted = self._at(points @ self._places) / self._norm * weights
        misses = np.abs(wanted - got * weights) ** 2
        count = max(_NEW_POINTS, *(tensor.shape[1] for tensor in tensors))
        worst = np.argsort(-misses, kind="stable")[:count]
        squared = misses.mean() + _STANDARD_ERRORS * misses.std() / math.sqrt(_SAMPLES)
        # Few of those points are far from the state's own peaks, so they can miss a whole other.
        wanted = self._at(self._watched @ self._places) / self._norm
        missed = np.abs(wanted - _amplitudes(tensors, self._watched)) ** 2
        squared = max(squared, missed.sum() * 2.0 ** len(tensors) / _SCANNED)
        overlooked = self._watched[np.argsort(-missed, kind="stable")[:_NEW_POINTS]]
        earlier = self._points[: 4 * count]
        self._points = np.vstack([points[worst], overlooked, earlier, points[:count]])
        return math.asin(math.sqrt(squared)) if squared < 1 else math.pi / 2

    def _sampled(self, tensors: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return fresh points, the state's amplitudes there, and the probability of drawing each.

        A point's first few bits are measured from the state, and the rest are uniform. How many
        is random, so the points cover the peaks, their surroundings at every scale, and the tails.
        """
        n = len(tensors)
        points, measured = self._uniform(_SAMPLES), self._random.integers(n + 1, size=_SAMPLES)
        states, density = np.ones((_SAMPLES, 1)), np.ones(_SAMPLES)
        for k, tensor in enumerate(tensors):
            branches = states @ tensor.swapaxes(1, 2)
            masses = (branches.real**2 + branches.imag**2).sum(axis=2)
            drawn = self._random.random(_SAMPLES) * masses.sum(axis=0) > masses[0]
            points[:, k] = np.where(k < measured, drawn, points[:, k])
            taken = points[:, k].astype(int), np.arange(_SAMPLES)
            states, density = branches[taken], density / 2 + masses[taken]
        return points, states[:, 0], density / (n + 1)

    def _uniform(self, count: int) -> np.ndarray:
        return self._random.integers(2, size=(count, len(self._places)), dtype=bool)

    def _at(self, coordinates: np.ndarray) -> np.ndarray:
        return self._function.at(coordinates) / np.float64(self._unit)
