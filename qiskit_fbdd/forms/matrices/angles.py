"""The diagonal gate that multiplies each column by its entry on the selected diagonal.

An entry ``exp(i phi) cos(theta)`` is the mean of the phases ``phi + theta`` and ``phi - theta``.
One more qubit, between Hadamard gates, chooses between the two.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from ...diagrams.core.limits import LimitError
from ..angles.sums import ConditionalSum, Piece
from ..angles.table import AngleTable
from ..networks.network import FALSE, TRUE, NetworkBuilder, variable
from .shifts import Profile

_SHORT_TABLE_BITS = 13
"""A table of this many variables is planned in about a second, however it is structured."""

MAX_TABLE_BITS = 18
"""A table with no structure takes a CX for each angle, and this many take ten seconds to write."""

MAX_RUNS = 256
"""Each run of equal entries takes two comparisons, so more would be slow to plan."""


class EntryAngles(NamedTuple):
    """Angles on these qubits, in order: the averaging one if any, the column's, the index's."""

    form: AngleTable | ConditionalSum
    is_averaged: bool
    column_bits: list[int]
    index_bits: list[int]


def entry_angles(profiles: Mapping[int, Profile]) -> EntryAngles:
    """Return the angles, given the profile for each value that the index register takes.

    Raises:
        LimitError: The entries are too many for a table, and change too often for a sum.
    """
    index_bits = _distinguishing_bits(profiles)
    column_bits = sorted({bit for profile in profiles.values() for bit in profile.bits})
    by_code = {_gathered(z, index_bits): profile for z, profile in profiles.items()}
    values = np.concatenate([profile.values for profile in by_code.values()])
    values = values[~np.isnan(values)]
    is_averaged = bool((np.abs(values) < 1 - 1e-13).any())
    width = is_averaged + len(column_bits) + len(index_bits)
    runs = {code: _runs(profile.values) for code, profile in by_code.items()}
    num_runs = sum(np.count_nonzero(entries != 1) for _, entries in runs.values())
    angles = partial(
        _angles,
        is_averaged=is_averaged,
        is_mask=bool(((values == 0) | (values == 1)).all()),
        is_real=not values.imag.any(),
    )
    form: AngleTable | ConditionalSum
    if width > _SHORT_TABLE_BITS and num_runs <= MAX_RUNS:
        builder, pieces = NetworkBuilder(width), list[Piece]()
        first_index_var = width - len(index_bits)
        for code, (starts, entries) in runs.items():
            selected = [
                variable(first_index_var + k) ^ (~code >> k & 1) for k in range(len(index_bits))
            ]
            column = [variable(is_averaged + column_bits.index(b)) for b in by_code[code].bits]
            pieces += _pieces_of_runs(builder, selected, column, starts, angles(entries))
        form = ConditionalSum.of(builder, pieces, is_scaled=False)
    elif width <= MAX_TABLE_BITS:
        form = AngleTable(angles(_listed(by_code, len(index_bits), column_bits)).ravel())
    else:
        raise LimitError(
            f"its entries take a table of 2^{width} angles or {num_runs:,} runs of equal values, "
            f"over the limits of 2^{MAX_TABLE_BITS} and {MAX_RUNS}"
        )
    return EntryAngles(form, is_averaged, column_bits, index_bits)


def _angles(entries: np.ndarray, *, is_averaged: bool, is_mask: bool, is_real: bool) -> np.ndarray:
    """Return a row for each entry, with its angle for each value of the averaging qubit.

    ``is_mask`` says that the whole matrix has only entries 0 and 1, and ``is_real`` only real ones.
    """
    if not is_averaged:
        return np.angle(entries)[:, np.newaxis]
    if is_mask:  # Signs are cheaper than the phases i and -i.
        return np.outer(entries == 0, [0, np.pi])
    phi = np.zeros(len(entries)) if is_real else np.angle(entries)
    theta = np.arccos(np.clip(entries.real if is_real else np.abs(entries), -1, 1))
    return np.column_stack([phi + theta, phi - theta])


def _pieces_of_runs(
    builder: NetworkBuilder,
    selected: list[int],
    column: list[int],
    starts: list[int],
    angles: np.ndarray,
) -> Iterator[Piece]:
    """Yield a piece for each run of equal entries on one diagonal, unless its angles are zero.

    Args:
        builder: Makes the conditions. Its variable 0 is the averaging qubit, if there is one.
        selected: Literals that all hold where the index register selects this diagonal.
        column: The literals of the column's number, lowest bit first.
        starts: The first column of each run.
        angles: A row for each run, from :func:`_angles`.
    """
    stops = [*starts[1:], 1 << len(column)]
    for start, stop, row in zip(starts, stops, angles.tolist()):
        terms = [(TRUE, row[0]), (variable(0), row[-1] - row[0])]
        if nonzero := tuple((literal, angle) for literal, angle in terms if angle):
            inside = [_at_least(builder, column, start), _at_least(builder, column, stop) ^ 1]
            yield Piece(builder.all([*selected, *inside]), nonzero)


def _listed(by_code: Mapping[int, Profile], index_width: int, column_bits: list[int]) -> np.ndarray:
    """Return an entry for every value of the column's bits and, above them, of the index's."""
    table = np.full((1 << index_width, 1 << len(column_bits)), np.nan, dtype=complex)
    for code, (bits, entries) in by_code.items():
        shape = [2 if bit in bits else 1 for bit in reversed(column_bits)]
        table[code] = np.broadcast_to(entries.reshape(shape), [2] * len(shape)).ravel()
    return _filled(table.ravel())


def _gathered(number: int, bits: list[int]) -> int:
    """Return the number that some bits of another spell."""
    return sum((number >> bit & 1) << k for k, bit in enumerate(bits))


def _distinguishing_bits(profiles: Mapping[int, Profile]) -> list[int]:
    """Return bits of the index that tell apart any two diagonals whose profiles differ."""
    kinds = {z: (bits, (values + 0.0).tobytes()) for z, (bits, values) in profiles.items()}
    width = max(profiles).bit_length()
    mask = (1 << width) - 1
    for bit in reversed(range(width)):
        fewer, seen = mask ^ 1 << bit, dict[int, object]()
        if all(seen.setdefault(z & fewer, kind) == kind for z, kind in kinds.items()):
            mask = fewer
    return [bit for bit in range(width) if mask >> bit & 1]


def _filled(values: np.ndarray) -> np.ndarray:
    """Replace each NaN by a value whose place differs in few bits, which keeps tables regular."""
    for k in reversed(range(len(values).bit_length() - 1)):
        halves = values.reshape(-1, 2, 1 << k)
        values = np.where(np.isnan(halves), halves[:, ::-1], halves).ravel()
    return values


def _runs(values: np.ndarray) -> tuple[list[int], np.ndarray]:
    """Return where each run of equal values starts, and its value. A NaN joins any run."""
    known = np.flatnonzero(~np.isnan(values))
    changes = known[1:][np.diff(values[known]) != 0]
    return [0, *changes.tolist()], values[np.r_[known[0], changes]]


def _at_least(builder: NetworkBuilder, number: list[int], bound: int) -> int:
    """Return whether some literals, lowest bit first, spell a number of at least ``bound``."""
    result = TRUE
    for k, bit in enumerate(number):
        result = (builder.all if bound >> k & 1 else builder.any)([bit, result])
    return FALSE if bound >> len(number) else result
