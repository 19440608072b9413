"""Oracles of narrow diagrams with no ancilla, at a cost polynomial in the number of variables.

Each level's rotation is conditioned on the node reached, using only the rotated qubit as working
space. The levels above are halved: a rotation conditioned on the lower half, and a flip
conditioned on the upper half, give a rotation conditioned on both as their commutator. This is
Barrington's construction on one qubit. It is dear, and serves where nothing else fits.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...circuits.blocks.parity_walks import BEST_CASE_RATIO
from ...circuits.blocks.rotations import multiplexed_rz
from ...circuits.cost import Cost
from ...circuits.program import FRAME, Op, Program, inverted
from ...diagrams.table import NodeTable
from ...planning.offers import Ask, Offer
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import ORACLES, Kind, Task
from ...work import steps
from .. import samples
from ..level_rotations import LevelRotation, rotations_by_level, with_oracle_angle

_MAX_MULTIPLEXED = 4
"""A multiplexed rotation over this many levels takes 16 CX, and the least commutator as many."""

_MAX_LEVELS = 200
"""The CX grow about as the cube of the levels or faster, so more would take millions."""

_MAX_WIDTH = 16
"""Each halving multiplies the CX by up to four times the nodes of a level."""


def plans(search: Search[NodeTable]) -> Iterator[Offer | Ask]:
    """Offer the plan for the sifted order."""
    for levels in search.diagram.levelled[:1]:
        if len(levels.order) <= _MAX_LEVELS and max(map(len, levels.nodes)) <= _MAX_WIDTH:
            rotations, phase = rotations_by_level(levels)
            halving, cx = _Halving(rotations), 0
            for level, rotation in enumerate(rotations):
                cx += halving.cost(0, 0, level, tuple(rotation.phi != 0))
                bound = Cost.of_rotations(cx).times(BEST_CASE_RATIO)
                yield Ask(steps(array_calls=20 * level), bound)
            write = partial(halving.written, search.task, phase)
            yield Offer.to_write(write, Cost.of_rotations(cx), bound, steps(gates=6 * cx))


class _Halving:
    """Rotates by ``angles[v]``, where ``v`` is the node at level ``end`` that ``node`` leads to."""

    def __init__(self, rotations: list[LevelRotation]) -> None:
        self._rotations = rotations
        self._costs: dict[tuple[int, int, int, tuple[bool, ...]], int] = {}

    def written(self, task: Task, phase: float) -> Program:
        program = Program(phase=phase)
        for level, rotation in enumerate(self._rotations):
            program.ops += self._rotation(rotation.qubit, 0, 0, level, rotation.phi)
        return with_oracle_angle(program, task)

    def cost(self, start: int, node: int, end: int, nonzero: tuple[bool, ...]) -> int:
        """Return the CX of a rotation, given which nodes at level ``end`` have an angle."""
        if end == start:
            return 0
        if end - start <= _MAX_MULTIPLEXED:
            return 1 << end - start
        key = (start, node, end, nonzero)
        if key not in self._costs:
            self._costs[key] = sum(
                2 * self.cost(middle, u, end, nonzero)
                + 2 * self.cost(start, node, middle, tuple(one))
                for middle, u, one in self._halves(start, node, end, np.array(nonzero))
            )
        return self._costs[key]

    def _rotation(
        self, target: int, start: int, node: int, end: int, angles: np.ndarray
    ) -> list[Op]:
        if end - start <= _MAX_MULTIPLEXED:
            bits, nodes = np.zeros((0, 1), dtype=np.uint8), np.array([node])
            for rotation in self._rotations[start:end]:
                bits, nodes = rotation.follow(bits, nodes)
            wires = [rotation.qubit for rotation in self._rotations[start:end]]
            return multiplexed_rz(target, wires, bits, angles[nodes])
        ops: list[Op] = []
        h = Op("h", (target,), (), FRAME)
        for middle, u, one in self._halves(start, node, end, angles != 0):
            half = self._rotation(target, middle, u, end, angles / 2)
            half_turn = self._rotation(target, start, node, middle, np.pi * one)
            flip = [h, *(op.with_role(FRAME) for op in half_turn), h]
            ops += half + flip + inverted(half) + inverted(flip)
        return ops

    def _halves(
        self, start: int, node: int, end: int, nonzero: np.ndarray
    ) -> Iterator[tuple[int, int, np.ndarray]]:
        """Yield each node of the middle level on a way to a nonzero angle, with its indicator."""
        middle, reached = (start + end) // 2, np.array([node])
        for rotation in self._rotations[start:middle]:
            reached = np.unique(rotation.children[:, reached])
        for rotation in reversed(self._rotations[middle:end]):
            nonzero = nonzero[rotation.children].any(axis=0)
        for u in reached[nonzero[reached]].tolist():
            yield middle, u, np.arange(len(nonzero)) == u


COMMUTATOR = Construction(
    name="commutator",
    summary="Narrow diagrams, when there is no ancilla and no short cover.",
    kinds=ORACLES,
    reads=NodeTable,
    run=plans,
    cx="Polynomial in n for a fixed width w",
    ancillas="0",
    reference="After Barrington, Journal of Computer and System Sciences 38, 1989",
    example=Example(lambda: samples.divisible_by(3, 18), {"max_ancillas": 0}, Kind.SIGN),
)
