"""Multiplexed rotations, with the node written in binary into ancillas at chosen levels.

After a checkpoint the rotations depend on its code and the qubits since, not on all the earlier
ones. A block of b levels and width w costs about 2 w 2^b log w CX and log w ancillas, so the
number of checkpoints trades the two against each other.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...circuits.blocks import parity_walks
from ...circuits.blocks.parity_walks import BEST_CASE_RATIO, Spend
from ...circuits.blocks.rotations import multiplexed_ry
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Op, Program, inverted
from ...diagrams.core.bits import to_bits
from ...diagrams.table import NodeTable
from ...library import constraints
from ...planning.offers import Ask, Offer
from ...planning.rules import OURS, Construction, Example
from ...planning.search import MAX_CX, Search
from ...planning.task import DIAGONALS, ORACLES, STATES, Kind, Task
from ...work import steps
from ..level_rotations import LevelRotation, rotations_by_level, with_oracle_angle
from ..suitability import unless_symmetric

_MAX_BLOCK = 16
"""The most levels between checkpoints. A block's cost doubles with each, to 65,000 CX or more."""

_MAX_LEVELS = 400
"""Placing the checkpoints takes quadratic time: over a second for this many levels."""

_MIN_SAVING_RATIO = 0.9
"""A plan with more ancillas is offered if it is estimated at under this share of the last."""


def plans(search: Search[NodeTable]) -> Iterator[Offer | Ask]:
    """Offer the best placement of checkpoints for a range of ancilla counts."""
    if not search.could_win(Cost(ancillas=1)) or not search.diagram.levelled:
        return
    levels = search.diagram.levelled[0]
    if (n := len(levels.order)) > _MAX_LEVELS:
        return
    blocks = n * _MAX_BLOCK
    yield Ask(steps(array_calls=4 * blocks, visits=blocks * (n // 2)), Cost(ancillas=1))
    rotations, phase = rotations_by_level(levels, search.task.kind)
    last_cx = float("inf")
    for ancillas, (cx, cuts) in sorted(_placements(rotations).items()):
        if ancillas and cx < last_cx * _MIN_SAVING_RATIO:
            last_cx = cx
            write = partial(_written, search.task, rotations, cuts, phase, search.spend)
            walk_length = min(cx // n + 1, parity_walks.MAX_ROWS)
            price = (cx // walk_length + n) * parity_walks.steps_for(walk_length)
            estimate = Cost.of_rotations(cx, ancillas)
            yield Offer.to_write(write, estimate, estimate.times(BEST_CASE_RATIO), price)


def _placements(rotations: list[LevelRotation]) -> dict[int, tuple[int, tuple[int, ...]]]:
    """Return the CX and the checkpoints' levels that are best for each number of ancillas.

    This is dynamic programming: ``best[k]`` holds the same for the first ``k`` levels.
    """
    widths = [rotation.children.shape[1] for rotation in rotations] + [1]
    axes = [rotation.num_axes for rotation in rotations]
    best: list[dict[int, tuple[int, tuple[int, ...]]]] = [{} for _ in widths]
    best[0][0] = (0, ())
    for start in range(len(rotations)):
        options, least = [], float("inf")
        for ancillas, (cx, cuts) in sorted(best[start].items()):
            if cx < least * 0.97:  # Dropping near ties keeps the table small.
                options.append((ancillas, least := cx, cuts))
        paths, block = np.ones(widths[start]), 0
        for end in range(start + 1, min(start + _MAX_BLOCK, len(rotations)) + 1):
            num_wires = _code_size(widths[start]) + end - start
            block += axes[end - 1] * (parity_walks.estimate(num_wires - 1, int(paths.sum())) + 1)
            children = rotations[end - 1].children
            paths = np.bincount(children.ravel() + 1, np.tile(paths, 2))[1:]
            size = _code_size(widths[end])
            total = block + 2 * size * parity_walks.estimate(
                num_wires, widths[start] << end - start
            )
            for ancillas, cx, cuts in options:
                if cx + total < best[end].get(ancillas + size, (MAX_CX,))[0]:
                    best[end][ancillas + size] = (cx + total, (*cuts, end))
    return best[-1]


def _written(
    task: Task, rotations: list[LevelRotation], cuts: tuple[int, ...], phase: float, spend: Spend
) -> Program:
    ops: list[Op] = []
    codes: list[Op] = []
    code: list[int] = []
    next_ancilla = task.num_qubits
    for start, end in zip((0, *cuts), cuts):
        nodes = np.arange(rotations[start].children.shape[1])
        wires, bits = code, to_bits(nodes.tolist(), len(code))
        for rotation in rotations[start:end]:
            ops += rotation.gates(wires, bits, nodes, spend)
            wires, (bits, nodes) = [*wires, rotation.qubit], rotation.follow(bits, nodes)
        if end < len(rotations):
            # Patterns outside a state's support get code 0, so that every input ends clean.
            width = rotations[start].children.shape[1]
            inputs = [u | x << len(code) for x in range(1 << end - start) for u in range(width)]
            reached = np.zeros(1 << len(wires), dtype=int)
            reached[(1 << np.arange(len(wires))) @ bits] = nodes
            size = _code_size(rotations[end].children.shape[1])
            code = list(range(next_ancilla, next_ancilla + size))
            next_ancilla += size
            for place, ancilla in enumerate(code):
                angles = np.pi * (reached[inputs] >> place & 1)
                gates = multiplexed_ry(ancilla, wires, to_bits(inputs, len(wires)), angles, spend)
                codes += (frames := [op.with_role(FRAME) for op in gates])
                ops += frames
    return with_oracle_angle(Program(ops + inverted(codes), phase), task)


def _code_size(width: int) -> int:
    return (width - 1).bit_length()


CHECKPOINTS = Construction(
    name="checkpoints",
    summary="Narrow diagrams, with fewer ancillas than their width.",
    kinds=STATES | ORACLES | DIAGONALS,
    reads=NodeTable,
    run=plans,
    suits=unless_symmetric,
    cx="2 w 2^b log w for each block of b levels",
    ancillas="log w a block",
    reference=OURS,
    example=Example(
        lambda: constraints.knapsack(range(3, 14), 35), {"max_ancillas": 4}, Kind.PHASE
    ),
)
