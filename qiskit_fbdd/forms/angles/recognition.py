"""Ways to read a table of angles as a few polynomials, each on its own set of inputs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import TypeAlias

import numpy as np

from ...diagrams.building.listings import from_truth_table
from ...diagrams.core.bits import members
from ..networks.network import TRUE, NetworkBuilder, variable
from .polynomials import agree, fitted_around, parity_terms
from .sums import ConditionalSum, Piece
from .table import TOLERANCE, AngleTable, wrapped

Parts: TypeAlias = list[tuple[np.ndarray | None, np.ndarray]]
"""Tables of polynomials that add up, each where its truth table holds; ``None`` is everywhere."""

Reading: TypeAlias = Callable[[np.ndarray], Iterator[Parts]]
"""Yields guesses, which :func:`sums_of` checks."""

_MAX_PIECES = 12
"""Each piece takes an oracle. With more, one diagram for the whole table is cheaper."""

_SAME = TOLERANCE / 10
"""Angles this close count as one value, which leaves room for the errors of the polynomials."""


def sums_of(table: AngleTable, reading: Reading) -> Iterator[ConditionalSum]:
    """Yield the guesses of a reading that match the whole table.

    A multiplexed rotation is read on its controls alone, so that no condition tests the target.
    """
    is_rotation = table.is_rotation
    angles = table.angles[::2] if is_rotation else table.angles
    for parts in reading(angles):
        builder, pieces, total = NetworkBuilder(table.num_vars), [], np.zeros(len(angles))
        inputs = [variable(x) for x in range(is_rotation, table.num_vars)]
        for holds, values in parts:
            if (weights := parity_terms(values, TOLERANCE / 2 / len(parts))) is None:
                break
            total += values if holds is None else holds * values
            condition = TRUE if holds is None else builder.diagram(from_truth_table(holds), inputs)
            pieces.append(Piece(condition, _on_literals(builder, weights, is_rotation)))
        else:
            if agree(total, angles, TOLERANCE / 2).all():
                yield ConditionalSum.of(builder, [p for p in pieces if p.terms], is_scaled=False)


def as_polynomial(angles: np.ndarray) -> Iterator[Parts]:
    """Guess that the table is one polynomial."""
    yield [(None, angles)]


def by_value(angles: np.ndarray) -> Iterator[Parts]:
    """Give the commonest of a few values to every input, and each other its own condition."""
    classes: list[tuple[np.ndarray, float]] = []
    left = np.ones(len(angles), dtype=bool)
    while left.any():
        if len(classes) == _MAX_PIECES:
            return
        value = angles[left.argmax()]
        classes.append((holds := left & agree(angles, value, _SAME), value))
        left &= ~holds
    (_, usual), *others = sorted(classes, key=lambda item: -item[0].sum())
    if others:
        changes = [(holds, np.full(len(angles), value - usual)) for holds, value in others]
        yield [(None, np.full(len(angles), usual)), *changes]


def by_range(angles: np.ndarray) -> Iterator[Parts]:
    """Find ranges of the integer input on which the angle is linear, quadratic or cubic in it."""
    x = np.arange(len(angles))
    for degree in (1, 2, 3):
        # A bend at k means that the entries from k to k + degree + 1 lie on no one polynomial.
        bends = np.flatnonzero(~agree(np.diff(angles, degree + 1), 0, _SAME / 10))
        starts = [0]
        while len(starts) <= _MAX_PIECES and len(bends := bends[bends >= starts[-1]]):
            starts.append(int(bends[0]) + degree + 1)
        # Any table falls into ranges that are too short to show a pattern.
        if not 1 < len(starts) <= min(_MAX_PIECES, len(angles) // (2 * degree + 2)):
            continue
        parts: Parts = []
        before = np.zeros(len(angles))
        for start, end in pairwise([*starts, len(angles)]):
            values = _continued(np.unwrap(angles[start:end]), degree, x - start)
            parts.append((x >= start if start else None, values - before))
            before = values
        yield parts
        return


def by_set(angles: np.ndarray) -> Iterator[Parts]:
    """Find one polynomial of degree 2 at most on some set of inputs, and another off it.

    Each is guessed from the entries around one input, which is likely to lie deep in its set.
    """
    values, counts = np.unique(wrapped(angles).round(9), return_counts=True)
    usual = angles[np.argmax(wrapped(angles).round(9) == values[counts.argmax()])]
    unusual, last = np.flatnonzero(~agree(angles, usual, _SAME)), len(angles) - 1
    if not len(unusual):
        return
    # The inputs to fit around: all zeros, all ones, and the bitwise majority of the unusual ones.
    middle = sum(1 << k for k in members(last) if (unusual >> k & 1).mean() > 0.5)
    centres = dict.fromkeys([0, last, middle])
    guesses = [np.full(len(angles), usual)]
    guesses += [fitted_around(angles, centre, degree) for degree in (1, 2) for centre in centres]
    fits = [(agree(guess, angles, _SAME), guess) for guess in guesses]
    if any(holds.all() for holds, _ in fits):
        return
    for (outside, first), (inside, second) in combinations(fits, 2):
        if (outside | inside).all():
            # Where both fit, either may be used.
            holds = min(inside, ~outside, key=lambda truth: from_truth_table(truth).size)
            if not agree(second - first, second[0] - first[0], _SAME).all():  # Else by_value.
                yield [(None, first), (holds, second - first)]
            return


READINGS: tuple[Reading, ...] = (as_polynomial, by_value, by_range, by_set)


def _continued(values: np.ndarray, max_degree: int, x: np.ndarray) -> np.ndarray:
    """Return at ``x`` the polynomial of least degree that starts with these values."""
    for degree in range(min(max_degree, len(values) - 1) + 1):
        known = np.arange(len(values))
        fit = np.polynomial.Polynomial.fit(known, values, degree, domain=(0, len(values)))
        if np.abs(fit(known) - values).max() < _SAME:
            break
    return fit(x)


def _on_literals(
    builder: NetworkBuilder, weights: dict[int, float], is_rotation: bool
) -> tuple[tuple[int, float], ...]:
    if is_rotation:
        # The target t negates the angle: p (1 - 2 t) is (p xor t) - t for a parity p.
        on_target = -sum(weights.values()) - weights[0]
        weights = {2 * mask + 1 if mask else 0: weight for mask, weight in weights.items()}
        weights[1] = on_target
    return tuple(
        (builder.parity(map(variable, members(mask))) if mask else TRUE, weight)
        for mask, weight in weights.items()
        if abs(weight) > 1e-13
    )
