"""The ways to write a matrix as a linear combination of unitaries."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qiskit.quantum_info import PauliList, SparsePauliOp

from ...circuits.blocks.addition import add_by_carries, add_by_phases
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Op, Program
from ...circuits.select import WrittenSelect
from ...diagrams.core.limits import LimitError
from ...forms.angles.table import AngleTable
from ...forms.matrices.angles import EntryAngles, entry_angles
from ...forms.matrices.entries import Entries
from ...forms.matrices.shifts import Profile, Shifts
from ...inputs.wfbdd import WFBDD
from ...planning.goal import Goal, Options
from ...planning.task import Kind, Task
from ..recipe import Recipe
from .base import off_map

MAX_PAULIS = 4096
"""Selecting among this many takes about ten seconds to write."""

_MAX_TRANSFORMED = 1 << 24
"""The Walsh transforms of this many numbers take a few seconds."""

_ROUNDING = 1e-14
"""A Pauli's coefficient that is this small, beside the largest entry, is a rounding error."""


def as_paulis(entries: Entries) -> SparsePauliOp:
    """Return a matrix as a sum of Paulis, by a Walsh transform for each pattern of X gates.

    Raises:
        LimitError: The sum has too many terms.
    """
    n, masks = entries.num_qubits, entries.rows ^ entries.columns
    counts = np.bincount(masks)
    counts = counts[counts > 0]
    too_many = LimitError(f"it is a sum of over {MAX_PAULIS:,} of them")
    # A vector with k nonzeros has at least 2^n / k in its transform.
    if ((1 << n) // counts).sum() > MAX_PAULIS:
        raise too_many
    if len(counts) << n > _MAX_TRANSFORMED:
        raise LimitError(f"finding them takes a transform of over {_MAX_TRANSFORMED:,} numbers")
    terms: list[tuple[int, int, complex]] = []
    negligible = _ROUNDING * np.abs(entries.values).max()
    for x, columns, values in entries.grouped(masks):
        spectrum = np.zeros(1 << n, dtype=values.dtype)
        spectrum[columns] = values / 2**n
        for k in range(n):
            low, high = spectrum.reshape(-1, 2, 1 << k).swapaxes(0, 1)
            low[:], high[:] = low + high, low - high
        kept = np.flatnonzero(np.abs(spectrum) > negligible)
        if len(terms) + len(kept) > MAX_PAULIS:
            raise too_many
        terms += [(x, z, spectrum[z] * (-1j) ** (x & z).bit_count()) for z in kept.tolist()]
    xs, zs, coefficients = map(np.array, zip(*terms))
    x_bits, z_bits = (numbers[:, np.newaxis] >> np.arange(n) & 1 for numbers in (xs, zs))
    return SparsePauliOp(PauliList.from_symplectic(z_bits, x_bits), coefficients)


def shift_parts(shifts: Shifts, options: Options) -> tuple[WFBDD, WrittenSelect]:
    """Return the state of the diagonals' weights, and the circuit that applies the chosen one.

    The index register holds the offset. One more qubit takes what a shift that is not cyclic
    carries out of the system, and another averages two phases where moduli vary. Both must be
    found in ``|0>``, so they count as index qubits.

    Raises:
        LimitError: Too many entries vary.
    """
    n, diagonals = shifts.num_qubits, shifts.diagonals
    has_overflow = not shifts.is_cyclic and any(diagonal.offset for diagonal in diagonals)
    # Bits that agree in all the offsets share a qubit, as those of the sign do.
    patterns = [tuple(d.offset >> k & 1 for d in diagonals) for k in range(n + has_overflow)]
    distinct = [pattern for pattern in dict.fromkeys(patterns) if any(pattern)]
    addend = [n + distinct.index(pattern) if any(pattern) else None for pattern in patterns]
    codes = [sum(p[d] << k for k, p in enumerate(distinct)) for d in range(len(diagonals))]
    by_code = dict(zip(codes, diagonals))
    phases = entry_angles({z: _phase_of(d.weight) for z, d in by_code.items()})
    varying = entry_angles({z: d.profile for z, d in by_code.items()})
    overflow = n + len(distinct)
    num_data = max(overflow + has_overflow + varying.is_averaged, n + 1)
    goal = replace(Goal.of(off_map(options, num_data)), fidelity=1.0)
    parts = [_diagonal(angles, n, num_data, goal) for angles in (phases, varying)]
    parts.append(_adder(addend, [*range(n), *[overflow] * has_overflow], num_data, goal))
    program = Program()
    for part, _ in parts:
        program.extend(part)
    moduli = {z: (abs(d.weight) / shifts.alpha) ** 0.5 for z, d in by_code.items()}
    state = WFBDD.from_amplitudes(moduli, num_data - n, normalize=True)
    return state, WrittenSelect(program, max(ancillas for _, ancillas in parts))


def _phase_of(weight: complex) -> Profile:
    """Return the constant profile of a weight's phase, rounded so that equal phases are equal."""
    return Profile((), np.round([weight / abs(weight)], 15))


def _diagonal(angles: EntryAngles, n: int, num_data: int, goal: Goal) -> tuple[Program, int]:
    """Plan the angles. The averaging qubit is the last one before the ancillas."""
    form, averaging = angles.form, [num_data - 1] * angles.is_averaged
    if isinstance(form, AngleTable) and not form.num_vars:
        return Program(phase=float(form.angles[0])), 0
    plan = Recipe(form, Task(Kind.DIAGONAL, form), "auto", goal, None, {}).plan
    wires = [*averaging, *angles.column_bits, *(n + bit for bit in angles.index_bits)]
    hadamards = [Op("h", (qubit,), (), FRAME) for qubit in averaging]
    program = Program(list(hadamards))
    program.extend(plan.program, [*wires, *range(num_data, num_data + plan.num_ancillas)])
    program.ops += hadamards
    return program, plan.num_ancillas


def _adder(
    addend: list[int | None], total: list[int], num_data: int, goal: Goal
) -> tuple[Program, int]:
    """Return the best adder that fits the goal, and its ancillas."""
    adders = [add_by_carries(addend, total, num_data, in_place=way) for way in (True, False)]
    adders.append((add_by_phases(addend, total), 0))
    fitting = (adder for adder in adders if adder[1] <= goal.max_ancillas)
    ops, ancillas = min(fitting, key=lambda adder: goal.rank(Cost.of(*adder)))
    return Program(ops), ancillas
