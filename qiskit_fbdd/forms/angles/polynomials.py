"""Polynomials in the bits of the input, found from their values modulo 2 pi."""

from __future__ import annotations

import heapq
import math

import numpy as np

from ...diagrams.core import bits
from .table import wrapped

_ROUNDING = 2e-12
"""The error of one entry that is put down to rounding: that of an angle of a few thousand."""

_MAX_DEGREE = 8
"""A monomial of higher degree is over 500 parities, where an oracle for it is far cheaper."""

_MAX_TERMS = 2048
"""Finding this many parities takes about a tenth of a second."""


def parity_terms(angles: np.ndarray, tolerance: float) -> dict[int, float] | None:
    """Return few parities whose weighted sum is the table modulo 2 pi, or ``None``.

    A key is the mask of a parity's variables, and the key 0 stands for the constant 1. The
    coefficients of monomials are unique modulo 2 pi, so they are found first. Each then gives way
    to a parity, from the highest degree down.
    """
    if not np.ptp(angles):
        return {0: math.remainder(angles[0], math.tau)}
    degrees = _degrees(len(angles))
    left = wrapped(_subset_sums(wrapped(angles), -1))
    # A coefficient of degree d adds up 2^d entries, whose errors are independent.
    noise = _ROUNDING * 2 ** (degrees / 2)
    masks = np.flatnonzero(np.abs(left) > noise)
    if len(masks) > _MAX_TERMS or degrees[masks].max(initial=0) > _MAX_DEGREE:
        return None
    queue = sorted((-int(degrees[mask]), int(mask)) for mask in masks)
    terms, found = {0: float(left[0])}, np.zeros(len(angles))
    while queue and len(terms) <= _MAX_TERMS:
        _, mask = heapq.heappop(queue)
        if not mask or mask in terms or abs(left[mask]) <= noise[mask]:
            continue
        subsets = np.array(list(bits.subsets(mask))[1:])  # The mask itself is last.
        factors = (-2.0) ** (degrees[subsets] - 1)  # A parity's monomials.
        # These weights all give the top monomial. Take the one that cancels most of the others.
        turns = np.arange(abs(factors[-1]))
        weights = wrapped((left[mask] + math.tau * turns) / factors[-1])
        rests = wrapped(left[subsets] - np.outer(weights, factors))
        are_left = np.abs(rests) > noise[mask]
        best = (are_left @ np.abs(factors)).argmin()
        terms[mask], left[subsets] = float(weights[best]), rests[best] * are_left[best]
        found[subsets] += weights[best] * factors
        for subset in subsets[are_left[best]].tolist():
            heapq.heappush(queue, (-subset.bit_count(), subset))
    found[0] = terms[0]
    return terms if agree(_subset_sums(found, 1), angles, tolerance).all() else None


def fitted_around(angles: np.ndarray, centre: int, degree: int) -> np.ndarray:
    """Return the polynomial that has the table's values up to ``degree`` flips from ``centre``."""
    flipped = np.arange(len(angles)) ^ centre
    coefficients = wrapped(_subset_sums(angles[flipped], -1))
    return _subset_sums(coefficients * (_degrees(len(angles)) <= degree), 1)[flipped]


def agree(first: np.ndarray, second: np.ndarray | float, tolerance: float) -> np.ndarray:
    """Return for each input whether two angles are the same phase."""
    return np.abs(wrapped(first - second)) <= tolerance


def _subset_sums(values: np.ndarray, sign: int) -> np.ndarray:
    """Take coefficients of monomials to values; or back for the sign -1, which is Moebius's."""
    result = values.astype(float)
    for k in range(len(values).bit_length() - 1):
        halves = result.reshape(-1, 2, 1 << k)
        halves[:, 1] += sign * halves[:, 0]
    return result


def _degrees(size: int) -> np.ndarray:
    """Return the number of bits set in each mask below ``size``."""
    degrees = np.zeros(1, dtype=int)
    while len(degrees) < size:
        degrees = np.concatenate([degrees, degrees + 1])
    return degrees
