"""One multiplexed rotation for each level, controlled by the earlier qubits that identify a node.

No ancilla is needed. The cost is linear in n where a few recent qubits decide the node, as in a
Markov chain or the independent sets of a narrow grid. At worst an oracle is a diagonal, 2^n - 2 CX.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..blocks import parity_walks
from ..blocks.level_rotations import Turn, finished, turns_of
from ..blocks.telling_bits import distinct, needed_bits
from ..plan import Plan, Task
from ..program import Program
from ..search import Search

_MAX_PATTERNS = 4096
"""Past this many patterns, no more qubits are dropped from the window."""

Stage = tuple[Turn, list[int], np.ndarray, np.ndarray]


def plans(search: Search) -> Iterator[Plan]:
    """Yield a plan for each known order."""
    for levels in search.levelled:
        turns, phase = turns_of(levels)
        if (cx := _estimate(turns, search.ceiling)) <= search.ceiling:
            yield Plan("window", 0, cx, partial(_emit, search.task, turns, phase))


def _estimate(turns: list[Turn], ceiling: float) -> int:
    cx = 0
    for done, (turn, wires, _, nodes) in enumerate(_stages(turns)):
        if len(nodes) > _MAX_PATTERNS:
            full = (max(1, t.num_axes) << len(wires) + k for k, t in enumerate(turns[done:][:32]))
            return cx + sum(full)
        closing = len(wires) // 2 * bool(turn.phi.any())
        cx += turn.num_axes * parity_walks.estimate(len(wires), len(nodes)) + closing
        if cx > ceiling:
            break
    return cx


def _stages(turns: list[Turn]) -> Iterator[Stage]:
    wires: list[int] = []
    bits, nodes = np.zeros((0, 1), dtype=np.uint8), np.zeros(1, dtype=int)
    for turn in turns:
        if len(nodes) <= 2 * _MAX_PATTERNS:
            kept, _ = needed_bits(bits, nodes, thorough=False)
            first, _ = distinct(bits[kept])
            wires, bits, nodes = [wires[k] for k in kept], bits[kept][:, first], nodes[first]
        yield turn, wires, bits, nodes
        wires, (bits, nodes) = [*wires, turn.qubit], turn.follow(bits, nodes)


def _emit(task: Task, turns: list[Turn], phase: float) -> Program:
    ops = [
        op for turn, wires, bits, nodes in _stages(turns) for op in turn.gates(wires, bits, nodes)
    ]
    return finished(Program(ops, phase), task)
