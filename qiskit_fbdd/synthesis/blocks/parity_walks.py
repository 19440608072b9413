"""Writing a table of angles as a short sum of parities.

Rotations about one axis, separated by controlled reflections, add up to an angle
``sum(c[j] * (-1)**parity(mask[j] & x))``, where each reflection changes one bit of the mask. So a
multiplexed rotation is a walk on the cube of masks, and its CX count is the walk's length.
Patterns that never occur are don't-cares, and the walk may stop once it spans the others.
"""

from __future__ import annotations

import numpy as np

from ...diagrams.core.bits import members
from ..plan import Unsolved

Walk = tuple[list[int], list[float]]
"""The bit that each step changes, and the coefficient at each mask, starting from mask 0."""

MAX_ROWS = 1500
"""Patterns that the greedy walk takes on; its time is cubic in them."""

_MAX_DENSE_BITS = 20
_NEGLIGIBLE = 1e-13
_RESIDUAL = 2e-11


def estimate(num_bits: int, num_rows: int) -> int:
    """Return about how long the walk is for generic angles."""
    return num_rows - 1 if num_rows <= MAX_ROWS else 2**num_bits - 1


def solve(bits: np.ndarray, angles: np.ndarray) -> Walk:
    """Return a walk that gives each distinct pattern ``bits[:, k]`` its angle.

    Raises:
        Unsolved: The system is too ill-conditioned, and too wide for a Walsh transform.
    """
    num_bits, num_rows = bits.shape
    walks = []
    if num_rows < 1 << num_bits and num_rows <= MAX_ROWS:
        starts = range(num_bits) if num_rows <= 24 and num_bits <= 8 else [None]
        walks = [walk for start in starts if (walk := _greedy(bits, angles, start)) is not None]
    if num_bits <= (10 if walks else _MAX_DENSE_BITS):
        coefficients = spectrum(_as_table(bits, angles))
        num_masks = np.count_nonzero(np.abs(coefficients) > _NEGLIGIBLE)
        if all(num_masks <= len(steps) for steps, _ in walks):
            walks.append(_through_spectrum(coefficients))
    if not walks:
        raise Unsolved
    return min(walks, key=lambda walk: len(walk[0]))


def spectrum(values: np.ndarray) -> np.ndarray:
    """Return the coefficient of each mask for a full table: its Walsh transform."""
    result, half = values / len(values), 1
    while half < len(result):
        pairs = result.reshape(-1, 2, half)
        result = np.stack([pairs[:, 0] + pairs[:, 1], pairs[:, 0] - pairs[:, 1]], axis=1).ravel()
        half *= 2
    return result


def gray(values: np.ndarray) -> Walk:
    """Return the walk through every mask of a full table, which ends at the highest bit."""
    steps = [(k & -k).bit_length() - 1 for k in range(1, len(values))]
    ranks = np.arange(len(values))
    return steps, spectrum(values)[ranks ^ ranks >> 1].tolist()


def _as_table(bits: np.ndarray, values: np.ndarray) -> np.ndarray:
    table = np.zeros(1 << len(bits))
    table[(1 << np.arange(len(bits))) @ bits] = values
    return table


def _through_spectrum(coefficients: np.ndarray) -> Walk:
    """Visit the masks with nonzero coefficients, in Gray-code order or nearest first."""
    sizes = np.abs(coefficients)
    needed = sizes > _NEGLIGIBLE
    if sizes[~needed].sum() > _RESIDUAL:
        needed = sizes > _RESIDUAL / len(sizes)
    needed[0] = False
    ranks = np.arange(len(coefficients))
    codes = ranks ^ ranks >> 1
    routes = [codes[needed[codes]].tolist()]
    if len(routes[0]) <= 256:
        left, nearest = routes[0][:], [0]
        while left:
            nearest.append(min(left, key=lambda mask: ((mask ^ nearest[-1]).bit_count(), mask)))
            left.remove(nearest[-1])
        routes.append(nearest[1:])
    walks = []
    for route in routes:
        steps, values = list[int](), [float(coefficients[0])]
        for start, mask in zip([0, *route], route):
            steps += members(start ^ mask)
            values += [0.0] * (len(steps) - len(values)) + [float(coefficients[mask])]
        walks.append((steps, values))
    return min(walks, key=lambda walk: len(walk[0]))


def _greedy(bits: np.ndarray, angles: np.ndarray, start: int | None) -> Walk | None:
    """Always step to the mask that explains the most of what is left (matching pursuit)."""
    num_bits, num_rows = bits.shape
    signs = 1.0 - 2.0 * bits
    basis, columns = np.empty((num_rows, num_rows)), np.empty((num_rows, num_rows))
    here, residual, mask = np.ones(num_rows), angles.copy(), 0
    steps: list[int] = []
    used: list[int] = []
    pending = [] if start is None else [start]
    rng = np.random.default_rng(0)
    for _ in range(3 * num_rows + 2 * num_bits):
        known = basis[: len(used)]
        fresh = here - (known @ here) @ known
        if fresh @ fresh > 1e-4:
            fresh -= (known @ fresh) @ known
            basis[len(used)] = fresh = fresh / np.sqrt(fresh @ fresh)
            columns[len(used)] = here
            used.append(len(steps))
            residual -= (fresh @ residual) * fresh
            if np.abs(residual).max() < _RESIDUAL / 4 or len(used) == num_rows:
                return _with_coefficients(steps, used, basis, columns, angles)
        if not pending:
            options = signs * here
            overlaps = np.abs(options @ residual) / np.sqrt(residual @ residual)
            if overlaps.max() < 0.05 and num_bits <= 16:
                far = np.abs(spectrum(_as_table(bits, residual)))
                strong = np.flatnonzero(far > far.max() / 4).tolist()
                pending = members(mask ^ min(strong, key=lambda m: (m ^ mask).bit_count()))
            elif overlaps.max() >= 0.05:
                if num_rows <= 300:
                    inside = np.square(options @ basis[: len(used)].T).sum(axis=1)
                    overlaps *= (overlaps >= 0.05) / np.sqrt(np.maximum(num_rows - inside, 1e-4))
                pending = [int(overlaps.argmax())]
        steps.append(pending.pop() if pending else int(rng.integers(num_bits)))
        here, mask = here * signs[steps[-1]], mask ^ 1 << steps[-1]
    return None


def _with_coefficients(
    steps: list[int], used: list[int], basis: np.ndarray, columns: np.ndarray, angles: np.ndarray
) -> Walk | None:
    basis, columns = basis[: len(used)], columns[: len(used)]
    found = np.linalg.solve(basis @ columns.T, basis @ angles)
    rounding = np.abs(found).sum() * 2e-16
    if not np.abs(found @ columns - angles).max() + rounding < _RESIDUAL:
        return None
    coefficients = np.zeros(len(steps) + 1)
    coefficients[used] = found
    return steps, coefficients.tolist()
