"""One multiplexed rotation for each level, controlled by the earlier qubits that identify a node.

No ancilla is needed. The cost is linear in n where a few recent qubits decide the node, as in a
Markov chain or the independent sets of a narrow grid. At worst an oracle is a diagonal, 2^n - 2 CX.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..blocks import walks
from ..blocks.patterns import distinct, needed_bits
from ..blocks.turns import Turn, finished, turns_of
from ..plan import Plan, Task
from ..program import Program
from ..search import Search

Stage = tuple[Turn, list[int], np.ndarray, np.ndarray]


def plans(search: Search) -> Iterator[Plan]:
    """Yield a plan for each known order."""
    for levels in search.levelled:
        turns, phase = turns_of(levels)
        stages, cx = [], 0
        for stage in _stages(turns):
            turn, wires, _, nodes = stage
            closing = len(wires) // 2 * bool(turn.phi.any())
            cx += turn.num_axes * walks.estimate(len(wires), len(nodes)) + closing
            stages.append(stage)
            if max(cx, 2 * len(nodes)) > search.ceiling:
                break
        else:
            yield Plan("window", 0, cx, partial(_emit, search.task, stages, phase))


def _stages(turns: list[Turn]) -> Iterator[Stage]:
    wires: list[int] = []
    bits, nodes = np.zeros((0, 1), dtype=np.uint8), np.zeros(1, dtype=int)
    for turn in turns:
        kept, _ = needed_bits(bits, nodes, thorough=False)
        first, _ = distinct(bits[kept])
        wires, bits, nodes = [wires[k] for k in kept], bits[kept][:, first], nodes[first]
        yield turn, wires, bits, nodes
        wires, (bits, nodes) = [*wires, turn.qubit], turn.follow(bits, nodes)


def _emit(task: Task, stages: list[Stage], phase: float) -> Program:
    ops = [op for turn, wires, bits, nodes in stages for op in turn.gates(wires, bits, nodes)]
    return finished(Program(ops, phase), task)
