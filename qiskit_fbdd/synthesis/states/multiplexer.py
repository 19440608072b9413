"""States with few nonzeros, by one multiplexed rotation for each qubit and no ancilla.

The qubits are disentangled one by one, always the one that is cheapest next. Its rotation needs
one CX for each pattern of the controls that it cannot do without, so a state with d nonzeros
takes at most about n d. Once what remains is dense, the staircase prepares that.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...diagrams.core.bits import to_bits
from ...diagrams.core.semantics import nonzero_amplitudes
from ..blocks import rotations
from ..blocks.telling_bits import distinct
from ..plan import Kind, Plan
from ..program import Op, Program
from ..search import SMALL, Search
from .staircase import dense_cost, dense_state

_MAX_ENTRIES = 1 << 19
"""Nonzeros times qubits."""

_MAX_COMPARISONS = 1 << 22
"""Nonzeros times qubits times candidates, over all the choices of the next qubit."""


@dataclass(frozen=True)
class _Sparse:
    """The amplitude of ``bits[:, k]`` on ``wires`` is ``values[k]``."""

    wires: list[int]
    bits: np.ndarray
    values: np.ndarray

    def split(self, row: int) -> tuple[list[int], np.ndarray, np.ndarray]:
        """Return the other wires, their patterns, and one qubit's two amplitudes on each."""
        others = np.delete(self.bits, row, axis=0)
        first, group = distinct(others)
        pairs = np.zeros((2, len(first)), dtype=complex)
        pairs[self.bits[row], group] = self.values
        return self.wires[:row] + self.wires[row + 1 :], others[:, first], pairs

    def cost(self, row: int, thorough: bool) -> int:
        _, bits, pairs = self.split(row)
        theta, phi = rotations.directions(pairs)
        cx = rotations.cost(bits, theta, thorough)
        both = pairs.all(axis=0)
        if np.abs(phi).max() > 1e-12 and (
            phases := rotations.cost(bits[:, both], phi[both], thorough)
        ):
            cx += phases + phases.bit_length() // 2
        return cx


def plans(search: Search) -> Iterator[Plan]:
    """Yield a plan for the greedy order of the qubits, and one for each order of the diagram."""
    table = search.reduced
    if search.task.kind is not Kind.STATE:
        return
    support = nonzero_amplitudes(table, _MAX_ENTRIES // table.num_vars)
    if support is None:
        return
    bits, values = to_bits(list(support), table.num_vars), np.array(list(support.values()))
    is_full = len(values) == 1 << table.num_vars and len(table.inner) >= len(values) - 1
    orders = [levels.order for levels in search.levelled] or [list(range(table.num_vars))]
    tries = dict.fromkeys([(tuple(orders[0]), not is_full), *((tuple(o), False) for o in orders)])
    starts = [(_Sparse([*order], bits[[*order]], values), greedy) for order, greedy in tries]
    found = filter(None, (_plan(state, greedy, search.ceiling) for state, greedy in starts))
    for rank, plan in enumerate(sorted(found, key=lambda plan: plan.cx)):
        if not rank or plan.cx <= SMALL // 4:
            yield plan


def _plan(state: _Sparse, greedy: bool, ceiling: float) -> Plan | None:
    """Choose the order, and the point at which the staircase takes over."""
    start, rows, spent = state, [], 0
    options = []
    while state.wires and spent <= ceiling:
        size = len(state.wires)
        each = len(start.wires) * size * max(len(state.values), 64)
        count = max(1, min(size, _MAX_COMPARISONS // each)) if greedy else 1
        cx, _, row = min((state.cost(r, size <= 16), -r, r) for r in range(size - count, size))
        rows.append(row)
        spent += cx
        wires, bits, pairs = state.split(row)
        state = _Sparse(wires, bits, rotations.remainder(pairs, *rotations.directions(pairs)))
        if size <= 15:
            options.append((spent + dense_cost(size - 1), -len(rows)))
    if not options:
        return None
    cx, length = min(options)
    return Plan("multiplexer", 0, cx, partial(_emit, start, rows[:-length]))


def _emit(state: _Sparse, rows: list[int]) -> Program:
    stages: list[list[Op]] = []
    for row in rows:
        target = state.wires[row]
        wires, bits, pairs = state.split(row)
        theta, phi = rotations.directions(pairs)
        both = pairs.all(axis=0)
        phases = rotations.multiplexed_rz(target, wires, bits[:, both], phi[both])
        stages.append(rotations.multiplexed_ry(target, wires, bits, theta) + phases)
        # On a pattern with one amplitude the Rz is only a phase, which the rest makes up for.
        state = _Sparse(
            wires, bits, rotations.remainder(pairs, theta, _angles(phases, wires, bits))
        )
    program = Program()
    if state.wires:
        vector = np.zeros(1 << len(state.wires), dtype=complex)
        vector[(1 << np.arange(len(state.wires))) @ state.bits] = state.values
        program.extend(dense_state(vector), state.wires)
    else:
        program.phase = float(np.angle(state.values[0]))
    for stage in reversed(stages):
        program.ops += stage
    return program


def _angles(ops: list[Op], wires: list[int], bits: np.ndarray) -> np.ndarray:
    """Return the angle that a multiplexed Rz applies on each pattern."""
    total, sign = np.zeros(bits.shape[1]), np.ones(bits.shape[1])
    for name, qubits, params, _ in ops:
        if name == "rz":
            total += sign * params[0]
        else:
            sign = sign * (1.0 - 2.0 * bits[wires.index(qubits[0])])
    return total
