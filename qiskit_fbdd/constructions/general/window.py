"""One multiplexed rotation for each level, controlled by the earlier qubits that identify a node.

No ancilla is needed. The cost is linear in n where a few recent qubits decide the node, as in a
Markov chain or the independent sets of a narrow grid. At worst an oracle is a diagonal, 2^n - 2 CX.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...circuits.blocks import parity_walks
from ...circuits.blocks.distinguishing_bits import distinct, needed_bits
from ...circuits.blocks.parity_walks import BEST_CASE_RATIO, Spend
from ...circuits.cost import Cost
from ...circuits.program import Program
from ...diagrams.analysis.levels import Levels
from ...diagrams.table import NodeTable
from ...planning.offers import Ask, Offer
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, ORACLES, STATES, Kind, Task
from ...work import steps
from .. import samples
from ..level_rotations import LevelRotation, rotations_by_level, with_oracle_angle
from ..suitability import unless_symmetric

_MAX_PATTERNS = 4096
"""Past this many patterns, the search for qubits to drop from the window is too slow."""

_Stage = tuple[LevelRotation, list[int], np.ndarray, np.ndarray]
"""A level, the qubits that control it, their patterns, and the node that each pattern reaches."""


def plans(search: Search[NodeTable]) -> Iterator[Offer]:
    """Offer a plan for each known order."""
    for levels in search.diagram.levelled:
        yield Offer(steps(array_calls=20 * len(levels.order)), partial(_estimated, search, levels))


def _estimated(search: Search[NodeTable], levels: Levels) -> Iterator[Ask | Offer]:
    """Add up the CX level by level, so that the planner can stop a plan that cannot win."""
    rotations, phase = rotations_by_level(levels, search.task.kind)
    # Where a state's walks are shorter than estimated, `multiplexer` finds the same ones.
    best_case = 1 if search.task.kind is Kind.STATE else BEST_CASE_RATIO
    cx = price = 0
    for done, (rotation, wires, bits, nodes) in enumerate(_stages(rotations)):
        if is_too_wide := len(nodes) > _MAX_PATTERNS:
            # Each wire and each further level doubles the cost, so 32 of either pass any limit.
            rest = enumerate(rotations[done:][:32], min(len(wires), 32))
            lengths = [max(1, later.num_axes) << num_controls for num_controls, later in rest]
        else:
            lengths = [parity_walks.estimate(len(wires), len(nodes))] * rotation.num_axes
            # The walk of an Rz has to come back, past about half of the wires.
            lengths.append(len(wires) // 2 if rotation.phi.any() else 0)
        for length in lengths:
            cx, price = cx + length, price + parity_walks.steps_for(length, len(wires))
        if is_too_wide:
            break
        yield Ask(
            steps(array_calls=80, entries=50 * bits.size), Cost.of_rotations(cx).times(best_case)
        )
    write = partial(_written, search.task, rotations, phase, search.spend)
    estimate = Cost.of_rotations(cx)
    yield Offer.to_write(write, estimate, estimate.times(best_case), price)


def _stages(rotations: list[LevelRotation]) -> Iterator[_Stage]:
    """Yield each level with its *window*: the earlier qubits that it takes to tell its node."""
    wires: list[int] = []
    bits, nodes = np.zeros((0, 1), dtype=np.uint8), np.zeros(1, dtype=int)
    for rotation in rotations:
        if len(nodes) <= 2 * _MAX_PATTERNS:
            kept, _ = needed_bits(bits, nodes, thorough=False)
            first, _ = distinct(bits[kept])
            wires, bits, nodes = [wires[k] for k in kept], bits[kept][:, first], nodes[first]
        yield rotation, wires, bits, nodes
        wires, (bits, nodes) = [*wires, rotation.qubit], rotation.follow(bits, nodes)


def _written(task: Task, rotations: list[LevelRotation], phase: float, spend: Spend) -> Program:
    ops = [
        op
        for rotation, wires, bits, nodes in _stages(rotations)
        for op in rotation.gates(wires, bits, nodes, spend)
    ]
    return with_oracle_angle(Program(ops, phase), task)


WINDOW = Construction(
    name="window",
    summary="Diagrams in which a few recent qubits decide the node.",
    kinds=STATES | ORACLES | DIAGONALS,
    reads=NodeTable,
    run=plans,
    suits=unless_symmetric,
    is_floor=True,
    cx="Linear in n; at most 2^n - 2 for an oracle",
    ancillas="0",
    reference="Multiplexed rotations: Mottonen et al., arXiv:quant-ph/0407010",
    example=Example(lambda: samples.random_function(6), {"max_ancillas": 0}, Kind.PHASE),
)
