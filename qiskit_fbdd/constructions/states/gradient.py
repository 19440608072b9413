"""States and diagonals with no rotation but those that make a phase gradient: O(N + n b) T gates.

A phase gradient is a register whose state only gains a phase when a number is added to it. At each
level the nodes' tokens write their angles into a b-bit register by CX alone. One addition of that
register, with the qubit choosing the sign, rotates the qubit. A node's *token* is an ancilla that
is 1 exactly when the path passes through the node, and it takes one AND to pass on.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from ...circuits.blocks.addition import add
from ...circuits.cost import Cost
from ...circuits.program import AND, FRAME, PREPARE, Op, Program, inverted
from ...diagrams.analysis.approximation import MARGIN
from ...diagrams.core.bits import members
from ...diagrams.table import NodeTable
from ...forms.angles.table import wrapped
from ...planning.offers import Ask
from ...planning.rules import Accuracy, Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, STATES, Kind, Plan
from ...work import steps
from .. import samples
from ..level_rotations import LevelRotation, rotations_by_level

_DISTANCE = 6e-9
"""The error allowed for rounding the angles. With the diagram's own 1e-9, it is well under 1e-8."""

_MAX_BITS = 48
"""Angles of this many bits are accurate to 2e-14, and a float holds little more."""


def plans(search: Search[NodeTable]) -> Iterator[Ask | Plan]:
    """Yield the circuit with the fewest bits that reach the goal's fidelity, for each order."""
    fidelity = search.goal.fidelity
    compared = _compared if search.task.kind is Kind.STATE else _compared_diagonals
    for levels in search.diagram.levelled:
        size = sum(map(len, levels.nodes))
        yield Ask(_MAX_BITS * steps(array_calls=10 * len(levels.nodes), entries=50 * size))
        rotations, phase = rotations_by_level(levels, search.task.kind)
        for bits in range(2, _MAX_BITS):
            distance, overlap = compared(rotations, bits)
            if distance < _DISTANCE or abs(overlap) ** 2 >= fidelity + MARGIN:
                break
        else:
            continue
        ands = sum(int(_branches(rotation).sum()) for rotation in rotations[1:-1])
        cx = size * bits // 4  # About half of an angle's bits are set, and this is a low bound.
        num_inexact = max(0, bits - 3)  # The gradient's first three angles are Clifford or T.
        yield Ask(steps(gates=12 * cx), Cost(cx, 0, 4 * ands, num_inexact, ands))
        program, width = _Writer(len(rotations), bits).written(rotations)
        program.phase = phase - float(np.angle(overlap))
        reached = 1.0 if distance < _DISTANCE else abs(overlap) ** 2
        yield Plan(program, width - len(rotations), reached)


def _words(angles: np.ndarray, bits: int) -> np.ndarray:
    """Return the numbers whose addition comes closest to an Rz by each angle."""
    return np.rint(-angles / (4 * math.pi) * 2**bits).astype(np.int64) % 2**bits


def _weights(theta: np.ndarray, phi: np.ndarray) -> np.ndarray:
    return np.array(
        [np.cos(theta / 2) * np.exp(-0.5j * phi), np.sin(theta / 2) * np.exp(0.5j * phi)]
    )


def _compared(rotations: Sequence[LevelRotation], bits: int) -> tuple[float, complex]:
    """Return the distance and the overlap between the state and its form with rounded angles.

    An overlap within 1e-16 of 1 cannot be told from it, so the squared distance and the imaginary
    part of the overlap are what is carried up the diagram.
    """
    squares, imaginary_parts = np.zeros(2), np.zeros(2)
    for rotation in reversed(rotations):
        old = _weights(rotation.theta, rotation.phi)
        unit = -4 * math.pi / 2**bits
        new = _weights(unit * _words(rotation.theta, bits), unit * _words(rotation.phi, bits))
        square, imaginary = squares[rotation.children], imaginary_parts[rotation.children]
        change = new - old
        crossed = (change.conj() * old * (square / 2 + 1j * imaginary)).real
        squares = (np.abs(change) ** 2 + np.abs(old) ** 2 * square + 2 * crossed).sum(axis=0)
        imaginary_parts = (old.conj() * new * (1 - square / 2 + 1j * imaginary)).imag.sum(axis=0)
    return math.sqrt(abs(squares[0])), complex(1 - squares[0] / 2, imaginary_parts[0])


def _compared_diagonals(rotations: Sequence[LevelRotation], bits: int) -> tuple[float, complex]:
    """Return a bound on the error that rounding gives any one phase, and no overlap."""
    errors = (math.tau / 2**bits * _words(r.phi, bits) + r.phi / 2 for r in rotations)
    return sum(float(np.abs(wrapped(error)).max()) for error in errors), 0j


def _branches(rotation: LevelRotation) -> np.ndarray:
    """Return for each node whether its two edges lead to different nodes."""
    low, high = rotation.children
    return (low != high) & (low >= 0) & (high >= 0)


class _Writer:
    """Writes the circuit. It takes ancillas when first needed, so angles of few bits take few."""

    def __init__(self, num_vars: int, bits: int) -> None:
        self._bits, self._unused = bits, count(num_vars)
        self._gradient: list[int] = []  # From the highest bit down, as are the next two.
        self._word: list[int] = []
        self._carries: list[int] = []

    def written(self, rotations: Sequence[LevelRotation]) -> tuple[Program, int]:
        """Return the gates, and the qubits that they take."""
        tokens = [next(self._unused)]
        routing = [Op("x", (tokens[0],), (), FRAME)]
        ops = routing[:]
        for level, rotation in enumerate(rotations):
            into_z = [Op(name, (rotation.qubit,), (), FRAME) for name in ("sdg", "h")]
            ops += [*into_z, *self._rz(rotation.qubit, tokens, rotation.theta), *inverted(into_z)]
            ops += self._rz(rotation.qubit, tokens, rotation.phi)
            if level + 1 < len(rotations):
                gates, tokens = self._passed_on(rotation, tokens, is_root=not level)
                routing += gates
                ops += gates
        prepare_gradient = [
            Op(PREPARE, (qubit,), (math.pi / 2, -math.pi / 2**k, 0.0), FRAME)
            for k, qubit in enumerate(self._gradient)
        ]
        ops = [*prepare_gradient, *ops, *inverted(routing), *inverted(prepare_gradient)]
        return Program(ops), next(self._unused)

    def _rz(self, qubit: int, tokens: Sequence[int], angles: np.ndarray) -> list[Op]:
        words = _words(angles, self._bits)
        if not (used := int(np.bitwise_or.reduce(words))):
            return []
        lowest = members(used)[0]
        size = self._bits - lowest
        for register, length in (
            (self._gradient, size),
            (self._word, size),
            (self._carries, size - 1),
        ):
            register += [next(self._unused) for _ in range(length - len(register))]
        gradient, word = self._gradient[:size][::-1], self._word[:size][::-1]
        load = [
            Op("cx", (token, word[place]), (), FRAME)
            for token, value in zip(tokens, (words >> lowest).tolist())
            for place in members(value)
        ]
        # Adding to the complement is subtracting.
        load += [Op("cx", (qubit, bit), (), FRAME) for bit in gradient]
        return [*load, *add(word, gradient, self._carries), *load]

    def _passed_on(
        self, rotation: LevelRotation, tokens: Sequence[int], is_root: bool
    ) -> tuple[list[Op], list[int]]:
        """Return gates that pass the tokens to the next level, and that level's tokens.

        An edge of weight zero goes where its sibling does, so that every input has a path.
        """
        gates: list[Op] = []
        children: dict[int, int] = {}
        for token, (low, high), branches in zip(
            tokens, rotation.children.T.tolist(), _branches(rotation)
        ):
            edges = [(max(low, high), token)]
            if branches:
                ancilla = next(self._unused)
                name, controls = ("cx", ()) if is_root else (AND, (token,))
                gates.append(Op(name, (*controls, rotation.qubit, ancilla), (), FRAME))
                gates.append(Op("cx", (ancilla, token), (), FRAME))
                edges = [(low, token), (high, ancilla)]
            for child, qubit in edges:
                if children.setdefault(child, qubit) != qubit:
                    gates.append(Op("cx", (qubit, children[child]), (), FRAME))
        return gates, [children[child] for child in range(len(children))]


GRADIENT = Construction(
    name="gradient",
    summary="Many different angles, when T gates count.",
    kinds=STATES | DIAGONALS,
    reads=NodeTable,
    run=plans,
    suits=lambda search: search.goal.counts_t,
    accuracy=Accuracy.EITHER,
    cx="About N b, for angles of b bits; O(N + n b) T gates",
    ancillas="N + 3 b",
    reference="Adding into a phase gradient: Low, Kliuchnikov and Schaeffer, arXiv:1812.00954",
    example=Example(lambda: samples.random_state(7), {"objective": "t"}),
)
