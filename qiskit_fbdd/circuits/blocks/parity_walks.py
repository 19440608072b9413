"""Writing a table of angles as a short sum of parities.

Rotations about one axis, separated by controlled reflections, add up to an angle
``sum(c[j] * (-1)**parity(mask[j] & x))``, where each reflection changes one bit of the mask. So a
multiplexed rotation is a walk on the cube of masks, and its CX count is the walk's length.
Patterns that never occur are don't-cares, and the walk may stop once it spans the others.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from ...diagrams.core.bits import members
from ...work import steps
from ..program import Unsolved
from .walsh import full_table, spectrum

Walk = tuple[list[int], list[float]]
"""The bit that each move changes, and the coefficient at each mask, starting from mask 0."""

Spend = Callable[[int], None]
"""Takes the planner's steps for work that could not be foreseen, as ``Search.spend`` does."""

MAX_ROWS = 1500
"""Patterns that the greedy walk takes on; its time is cubic in them."""

BEST_CASE_RATIO = 0.6
"""Structure in an oracle's angles can shorten a walk to about this share of its estimate."""

_MAX_RETRIED_ROWS = 256
"""Past this many patterns a greedy walk is too slow to retry, and scattered ones skip it."""

_MAX_DENSE_BITS = 20
"""The Walsh transform of this many bits has a million terms, as many as the largest plan has CX."""

_MAX_QUICK_BITS = 10
"""The Walsh transform of this many bits is so quick that it is tried beside any other walk."""

_MAX_DETOUR_BITS = 16
"""A greedy walk may be stuck many times, so the transform that finds its way on must be short."""

_MAX_WEIGHED_ROWS = 300
"""Finding what is new in every move takes a product of matrices, which is slow past this."""

_MIN_NEW_SQUARE = 1e-4
"""A mask whose signs add less than this to the span, in squared norm, is passed with no angle."""

_MIN_OVERLAP = 0.05
"""A mask that overlaps the residual by less makes no progress."""

_TIE = 1 - 1e-6
"""Gains within this ratio are equal. Rounding differs between processors, and must not choose."""

_NEGLIGIBLE = 1e-13
"""A smaller coefficient is rounding error, and its mask need not be visited."""

_RESIDUAL = 2e-11
"""The error allowed in any angle, so that hundreds of walks stay within a distance of 1e-8."""


def estimate(num_bits: int, num_rows: int) -> int:
    """Return about how long the walk is for generic angles."""
    # 2**64 is past any limit already, and a price must fit in a float.
    return num_rows - 1 if num_rows <= MAX_ROWS else 2 ** min(num_bits, 64) - 1


def steps_for(length: int, num_bits: int = 0) -> int:
    """Return about how many of the planner's steps it takes to find a walk at the first attempt.

    Args:
        length: The walk's length, from :func:`estimate`.
        num_bits: The bits of each pattern, if known. Full and scattered tables are quicker.
    """
    if length > MAX_ROWS or length + 1 == 1 << num_bits:
        return steps(array_calls=100, gates=5 * length)  # A Walsh transform.
    if _is_scattered(num_bits, length):
        return steps(array_calls=100 + 18 * length, flops=length**3 / 6)  # One linear system.
    return steps(array_calls=100) + _greedy_steps(length, length)


def _greedy_steps(num_moves: int, num_rows: int) -> int:
    """Each move of the greedy walk is projected on a basis of up to ``num_rows`` vectors."""
    return steps(array_calls=18 * num_moves, flops=2.5 * num_moves * num_rows**2)


def solve(
    bits: np.ndarray, angles: np.ndarray, closed: bool = False, spend: Spend | None = None
) -> Walk:
    """Return a walk that gives each distinct pattern ``bits[:, k]`` its angle.

    Args:
        bits: One row for each bit, and one column for each pattern.
        angles: One for each pattern.
        closed: Whether the walk must come back to mask 0. The way back counts towards its length.
        spend: Is told the price of each retry after a walk has stalled, which :func:`steps_for`
            leaves out.

    Raises:
        Unsolved: The system is too ill-conditioned, and too wide for a Walsh transform.
    """
    num_bits, num_rows = bits.shape
    walks: list[Walk] = []

    def length(walk: Walk) -> int:
        return len(walk[0]) + (len(way_back(walk[0])) if closed else 0)

    if num_rows < 1 << num_bits and num_rows <= MAX_ROWS:
        if _is_scattered(num_bits, num_rows) and (walk := _random_walk(bits, angles)):
            return walk
        tries_every_start = _first_move_matters(num_bits, angles, closed)
        # Otherwise another first move is tried only if the walk stalls.
        retries = range(num_bits if num_rows <= _MAX_RETRIED_ROWS else 0)
        starts = range(num_bits) if tries_every_start else [None, *retries]
        for start in starts:
            # A walk must beat the best so far. The first has stalled at thrice the usual length.
            longest = min(map(length, walks)) - 1 if walks else 3 * num_rows + 2 * num_bits
            walk = _greedy(bits, angles, start, longest)
            if spend is not None and start is not None and not tries_every_start:
                spend(_greedy_steps(longest if walk is None else len(walk[0]), num_rows))
            if walk is not None:
                walks.append(walk)
                if not tries_every_start and len(walk[0]) <= estimate(num_bits, num_rows):
                    break
    if num_bits <= (_MAX_QUICK_BITS if walks else _MAX_DENSE_BITS):
        coefficients = spectrum(full_table(bits, angles))
        num_masks = np.count_nonzero(np.abs(coefficients) > _NEGLIGIBLE)
        if all(num_masks <= len(moves) for moves, _ in walks):
            walks.append(_through_spectrum(coefficients))
    if not walks:
        raise Unsolved
    return min(walks, key=length)


def _first_move_matters(num_bits: int, angles: np.ndarray, closed: bool) -> bool:
    """Whether a table is small enough to try every first move.

    The limits are wider where that gains more: for a closed walk, and where angles repeat.
    """
    max_bits = 16 if closed else 8
    max_rows = 24 if closed or _has_repeats(angles) else 8
    return num_bits <= max_bits and len(angles) <= max_rows


def way_back(moves: list[int]) -> set[int]:
    """Return the bits of the mask at which a walk ends."""
    return {move for move, times in Counter(moves).items() if times % 2}


def gray(values: np.ndarray) -> Walk:
    """Return the walk through every mask of a full table, which ends at the highest bit."""
    moves = [(k & -k).bit_length() - 1 for k in range(1, len(values))]
    ranks = np.arange(len(values))
    return moves, spectrum(values)[ranks ^ ranks >> 1].tolist()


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
    if len(routes[0]) <= 256:  # Nearest first takes quadratic time.
        left, nearest = routes[0][:], [0]
        while left:
            nearest.append(min(left, key=lambda mask: ((mask ^ nearest[-1]).bit_count(), mask)))
            left.remove(nearest[-1])
        routes.append(nearest[1:])
    walks = []
    for route in routes:
        moves, values = list[int](), [float(coefficients[0])]
        for start, mask in zip([0, *route], route):
            moves += members(start ^ mask)
            values += [0.0] * (len(moves) - len(values)) + [float(coefficients[mask])]
        walks.append((moves, values))
    return min(walks, key=lambda walk: len(walk[0]))


def _is_scattered(num_bits: int, num_rows: int) -> bool:
    """Whether the patterns are many, yet so few of all that their parities look like noise."""
    return _MAX_RETRIED_ROWS < num_rows < 1 << max(0, num_bits - 3)


def _has_repeats(angles: np.ndarray) -> bool:
    return bool((np.diff(np.sort(np.abs(angles))) < 1e-9).any())


def _random_walk(bits: np.ndarray, angles: np.ndarray) -> Walk | None:
    """Walk at random to new masks, one for each pattern, and solve for all the angles at once."""
    num_bits, num_rows = bits.shape
    signs, columns = 1.0 - 2.0 * bits, np.ones((num_rows, num_rows))
    draws = iter(np.random.default_rng(0).integers(num_bits, size=8 * num_rows).tolist())
    moves, mask, seen = list[int](), 0, {0}
    for row in range(1, num_rows):
        move = next((move for move in draws if mask ^ 1 << move not in seen), None)
        if move is None:
            return None
        moves.append(move)
        seen.add(mask := mask ^ 1 << move)
        columns[row] = columns[row - 1] * signs[move]
    try:
        found = np.linalg.solve(columns.T, angles)
    except np.linalg.LinAlgError:
        return None
    return (moves, found.tolist()) if _is_exact(found, columns, angles) else None


def _is_exact(coefficients: np.ndarray, columns: np.ndarray, angles: np.ndarray) -> bool:
    rounding = np.abs(coefficients).sum() * 2e-16  # Each angle is stored as a double.
    return bool(np.abs(coefficients @ columns - angles).max() + rounding < _RESIDUAL)


def _greedy(bits: np.ndarray, angles: np.ndarray, start: int | None, longest: int) -> Walk | None:
    """Always move to the mask that explains the most of what is left (matching pursuit).

    A mask's *column* is its sign on each pattern, and ``here`` is the current one. ``basis`` is an
    orthonormal basis of the columns so far, and ``residual`` the part of the angles outside it.
    The arrays are small, so the loop is written to make few calls of NumPy.
    """
    num_bits, num_rows = bits.shape
    signs = 1.0 - 2.0 * bits
    basis, columns = np.empty((num_rows, num_rows)), np.empty((num_rows, num_rows))
    here, residual, mask = np.ones(num_rows), angles.copy(), 0
    moves: list[int] = []
    used: list[int] = []
    pending = [] if start is None else [start]
    known, left, rng = basis[:0], 0.0, None
    for _ in range(longest + 1):
        new_part = here - known.dot(here).dot(known)
        if (square := new_part.dot(new_part)) > _MIN_NEW_SQUARE:
            if square < num_rows / 16:  # So much cancelled that rounding must be projected out.
                new_part -= known.dot(new_part).dot(known)
            new_part *= square**-0.5
            basis[len(used)], columns[len(used)] = new_part, here
            used.append(len(moves))
            known = basis[: len(used)]
            residual -= new_part.dot(residual) * new_part
            left = math.sqrt(residual.dot(residual))
            if left < _RESIDUAL / 4 * math.sqrt(num_rows) or len(used) == num_rows:
                return _with_coefficients(moves, used, basis, columns, angles)
        if not pending:
            options = signs * here
            least = _MIN_OVERLAP * left
            gains = [abs(x) if abs(x) >= least else 0.0 for x in options.dot(residual).tolist()]
            if any(gains):
                if num_rows <= _MAX_WEIGHED_ROWS:  # Divide each gain by the length of its new part.
                    inside = options.dot(known.T)
                    squares = np.einsum("ij,ij->i", inside, inside).tolist()
                    new_squares = [max(num_rows - square, _MIN_NEW_SQUARE) for square in squares]
                    gains = [gain / square**0.5 for gain, square in zip(gains, new_squares)]
                enough = _TIE * max(gains)
                pending = [next(bit for bit, gain in enumerate(gains) if gain >= enough)]
            elif num_bits <= _MAX_DETOUR_BITS:  # No neighbour helps: head for a mask that does.
                far = np.abs(spectrum(full_table(bits, residual)))
                strong = np.flatnonzero(far > far.max() / 4 / _TIE).tolist()
                pending = members(mask ^ min(strong, key=lambda m: (m ^ mask).bit_count()))
        if not pending:
            rng = rng or np.random.default_rng(0)
            pending = [int(rng.integers(num_bits))]
        moves.append(move := pending.pop())
        here, mask = here * signs[move], mask ^ 1 << move
    return None


def _with_coefficients(
    moves: list[int], used: list[int], basis: np.ndarray, columns: np.ndarray, angles: np.ndarray
) -> Walk | None:
    """Solve for the angle at each mask that is ``used``, unless that is too inexact."""
    basis, columns = basis[: len(used)], columns[: len(used)]
    found = np.linalg.solve(basis @ columns.T, basis @ angles)
    if not _is_exact(found, columns, angles):
        return None
    coefficients = np.zeros(len(moves) + 1)
    coefficients[used] = found
    return moves, coefficients.tolist()
