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

from ...circuits.blocks import rotations
from ...circuits.blocks.distinguishing_bits import distinct
from ...circuits.blocks.parity_walks import Spend, steps_for
from ...circuits.cost import Cost
from ...circuits.program import Op, Program
from ...diagrams.core.bits import to_bits
from ...diagrams.core.semantics import nonzero_amplitudes
from ...diagrams.table import NodeTable
from ...planning.offers import Ask, Offer
from ...planning.rules import OURS, Construction, Example
from ...planning.search import SMALL_CX, Search
from ...planning.task import STATES, Plan
from ...work import steps
from .. import samples
from ..suitability import unless_symmetric
from .resting_bond import dense_cost, dense_state

_MAX_ENTRIES = 1 << 19
"""The limit on nonzeros times qubits. That is about the CX, and half of the largest plan's."""

_MAX_COMPARISONS = 1 << 22
"""The bits that are read to choose the order of the qubits, which keeps that under a second."""

_BEST_CASE_RATIO = 0.75
"""Structure in the angles can shorten a circuit to about this share of its estimate."""

_RATIO_SPREAD = 0.03
"""Actual over estimated CX varies by about 3% between qubit orders."""

_MAX_DENSE_QUBITS = 14
"""The largest remainder that is prepared as a dense vector, which takes seconds at this size."""


@dataclass(frozen=True)
class _Sparse:
    """The amplitude of ``bits[:, k]`` on ``wires`` is ``values[k]``."""

    wires: list[int]
    bits: np.ndarray
    values: np.ndarray

    def split(self, row: int) -> tuple[list[int], np.ndarray, np.ndarray]:
        """Return the other wires, their patterns, and one qubit's two amplitudes on each."""
        others = np.concatenate([self.bits[:row], self.bits[row + 1 :]])
        first, group = distinct(others)
        pairs = np.zeros((2, len(first)), dtype=complex)
        pairs[self.bits[row], group] = self.values
        return self.wires[:row] + self.wires[row + 1 :], others[:, first], pairs

    def walk_lengths(self, row: int, thorough: bool) -> tuple[int, int]:
        """Return about how many CX one qubit's Ry and its Rz take."""
        _, bits, pairs = self.split(row)
        theta, phi = rotations.directions(pairs)
        phases = 0
        if np.abs(phi).max() > 1e-12:
            both = pairs.all(axis=0)
            phases = rotations.cost(bits[:, both], phi[both], thorough)
        # The walk of an Rz has to come back, past about half of its controls.
        return rotations.cost(bits, theta, thorough), phases + phases.bit_length() // 2


def plans(search: Search[NodeTable]) -> Iterator[Offer]:
    """Offer a plan for the greedy order of the qubits, and one for each order of the diagram."""
    table = search.diagram.reduced
    support = nonzero_amplitudes(table, _MAX_ENTRIES // table.num_vars)
    if support is None:
        return
    search.spend(steps(visits=2 * len(support)))
    bits, values = to_bits(list(support), table.num_vars), np.array(list(support.values()))
    is_full = len(values) == 1 << table.num_vars and len(table.inner) >= len(values) - 1
    orders = [levels.order for levels in search.diagram.levelled] or [list(range(table.num_vars))]
    tries = [(tuple(order), False) for order in orders]
    if not (is_full or search.diagram.is_symmetric):
        tries.insert(0, (tuple(orders[0]), True))
    ratios: list[float] = []
    for order, greedy in dict.fromkeys(tries):
        state = _Sparse([*order], bits[[*order]], values)
        yield Offer(0, partial(_ordered, state, greedy, search, ratios))


def _ordered(
    state: _Sparse, greedy: bool, search: Search[NodeTable], ratios: list[float]
) -> Iterator[Ask | Offer]:
    """Choose the order, and the point at which the staircase takes over.

    ``ratios`` has the cost of each order that was written so far, as a share of its estimate.
    """
    start, rows, cx, price = state, [], 0, 0
    # For each point at which the staircase could take over: the CX, minus the number of qubits
    # rotated by then, so that the later point wins a tie, and the price.
    options: list[tuple[int, int, int]] = []
    while state.wires and not (options and cx > min(options)[0]):
        size = len(state.wires)
        per_candidate = len(start.wires) * size * max(len(state.values), 64)
        count = max(1, min(size, _MAX_COMPARISONS // per_candidate)) if greedy else 1
        comparing = count * steps(array_calls=60, entries=13 * state.bits.size)
        yield Ask(comparing, Cost.of_rotations(cx).times(_BEST_CASE_RATIO))
        lengths = {r: state.walk_lengths(r, size <= 16) for r in range(size - count, size)}
        rows.append(row := min(lengths, key=lambda r: (sum(lengths[r]), -r)))
        for length in lengths[row]:
            cx, price = cx + length, price + steps_for(length, size - 1)
        wires, bits, pairs = state.split(row)
        state = _Sparse(wires, bits, rotations.remainder(pairs, *rotations.directions(pairs)))
        if size <= _MAX_DENSE_QUBITS + 1:
            dense = dense_cost(size - 1)
            options.append((cx + dense, -len(rows), price + steps(decomposed_cx=dense)))
    cx, length, price = min(options)
    estimate = Cost.of_rotations(cx)

    def write() -> Iterator[Plan]:
        # After the first order, a small plan is written if it may win, a large one if it must.
        margin = _RATIO_SPREAD if cx <= SMALL_CX else -_RATIO_SPREAD
        if not ratios or search.could_win(estimate.times(min(ratios) - margin)):
            program = _written(start, rows[:-length], search.spend)
            ratios.append(program.cx / max(cx, 1))
            yield Plan(program)

    yield Offer(price, write, estimate.times(_BEST_CASE_RATIO), estimate)


def _written(state: _Sparse, rows: list[int], spend: Spend) -> Program:
    stages: list[list[Op]] = []
    for row in rows:
        target = state.wires[row]
        wires, bits, pairs = state.split(row)
        theta, phi = rotations.directions(pairs)
        both = pairs.all(axis=0)
        phases = rotations.multiplexed_rz(target, wires, bits[:, both], phi[both], spend)
        stages.append(rotations.multiplexed_ry(target, wires, bits, theta, spend) + phases)
        # On a pattern with one amplitude the Rz is only a phase, which the rest makes up for.
        applied = _angles(phases, wires, bits)
        state = _Sparse(wires, bits, rotations.remainder(pairs, theta, applied))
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


MULTIPLEXER = Construction(
    name="multiplexer",
    summary="States with few nonzeros, d of them.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    suits=unless_symmetric,
    cx="About n d at most",
    ancillas="0",
    reference=OURS,
    example=Example(lambda: samples.sparse_state(10, 20), {"max_ancillas": 0}),
)
