"""The sign of a bilinear form, by CZ gates between two lists of qubits, with shared sums.

Entry ``(i, j)`` of a Boolean matrix is set if row qubit ``i`` times column qubit ``j`` is a term.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ...diagrams.core.bits import members
from ...work import steps
from ..program import FRAME, Op
from .walsh import gray_rank

_MAX_SPARSIFIED = 40_000
"""Entries past which a matrix is too slow to sparsify, and as a rule too dense to gain."""

_CANDIDATES = 6
"""The rows that are tried for each place in a group: those that overlap it most."""

_MAX_GROUP = 10
"""A group has up to two to this power sums, more than any matrix here has columns to use."""


def steps_for(matrix: np.ndarray) -> int:
    """Return the price of :func:`signs`."""
    return steps(array_calls=100 * sum(matrix.shape), gates=4 * int(matrix.sum()))


def signs(matrix: np.ndarray, rows: Sequence[int], columns: Sequence[int]) -> list[Op]:
    """Return the fewest gates found. Every qubit ends with the value that it had.

    Args:
        matrix: The terms of the form.
        rows: The qubit of each row.
        columns: The qubit of each column.
    """
    options = []
    sparse, sums = sparsified(matrix, rows, columns)
    forms = [(matrix, list[Op]())]
    if sums:
        forms.append((sparse, sums))
    for form, before in forms:
        for ops in (_grouped(form, rows, columns), _grouped(form.T, columns, rows)):
            options.append([*before, *ops, *reversed(before)])
    return min(options, key=len)


def sparsified(
    matrix: np.ndarray, rows: Sequence[int], columns: Sequence[int] | None = None
) -> tuple[np.ndarray, list[Op]]:
    """Return a sparser matrix of the same form, and the CX gates after which it holds.

    Args:
        matrix: The terms of the form.
        rows: The qubit of each row.
        columns: The qubit of each column. Without them, only the row qubits are changed.
    """
    form, ops = matrix.astype(np.float32), list[Op]()
    sides = [(form, rows)] if columns is None else [(form, rows), (form.T, columns)]
    sides = [(side, wires) for side, wires in sides if 1 < len(wires) ** 2 <= _MAX_SPARSIFIED]
    while sides and form.size <= _MAX_SPARSIFIED:
        count = len(ops)
        for side, wires in sides:
            # Adding row j to row i takes out the ones that they share, and puts in the rest of j.
            gains = 2 * side @ side.T - side.sum(axis=1)
            np.fill_diagonal(gains, 0)
            i, j = divmod(int(gains.argmax()), len(side))
            if gains[i, j] > 2:  # The CX is paid twice.
                side[i] = side[i] != side[j]
                ops.append(Op("cx", (wires[i], wires[j]), (), FRAME))
        if len(ops) == count:
            break
    return form.astype(bool), ops


def _grouped(matrix: np.ndarray, rows: Sequence[int], columns: Sequence[int]) -> list[Op]:
    """Take a few rows at a time, and make each sum of them once for all the columns that use it."""
    ops = []
    for group, sums in _groups(matrix):
        users: dict[int, list[int]] = {}
        for column, wanted in zip(columns, sums.tolist()):
            users.setdefault(wanted, []).append(column)
        for top, change, held in _gray_walk(sums):
            wire = rows[group[top]]
            ops += [Op("cx", (rows[group[k]], wire), (), FRAME) for k in members(change)]
            ops += [Op("cz", (wire, column)) for column in users.pop(held, ())]
    return ops


def _groups(matrix: np.ndarray) -> Iterator[tuple[list[int], np.ndarray]]:
    """Yield rows that gain from sharing, with the mask of them that each column has."""
    entries, weights = matrix.astype(np.int64), matrix.sum(axis=1)
    overlaps = matrix.astype(np.float32) @ matrix.T.astype(np.float32)
    left = [int(i) for i in np.argsort(-weights, kind="stable") if weights[i]]
    while left:
        group = [left.pop(0)]
        sums, gain = entries[group[0]], 0.0
        while left and len(group) < _MAX_GROUP:
            shared = overlaps[group].sum(axis=0)[left]
            options = []
            for k in np.argsort(-shared, kind="stable")[:_CANDIDATES]:
                if shared[k] > 2:  # Making a sum and undoing it takes two CX.
                    more = sums | entries[left[k]] << len(group)
                    cx = np.count_nonzero(more) + sum(c.bit_count() for _, c, _ in _gray_walk(more))
                    saved = weights[group].sum() + weights[left[k]] - cx
                    options.append((saved / (len(group) + 1), left[k]))
            if not options or max(options)[0] <= gain:
                break
            gain, row = max(options)
            sums = sums | entries[row] << len(group)
            group.append(row)
            left.remove(row)
        yield group, sums


def _gray_walk(sums: np.ndarray) -> Iterator[tuple[int, int, int]]:
    """Yield a row, the rows to add to it, and the sum that it then holds, in Gray code order."""
    for length, same in groupby(sorted(set(sums.tolist()) - {0}), int.bit_length):
        held = own = 1 << length - 1
        for wanted in [*sorted(same, key=gray_rank), own]:
            yield length - 1, held ^ wanted, wanted
            held = wanted
