"""A list of nonzero amplitudes, written one at a time along a depth-first walk of their tree.

One term of the state, marked by a *flag* qubit, holds the amplitude that is not yet placed. It
moves from string to string by CX gates from the flag, and a rotation of the flag leaves a share at
each (de Veras et al., arXiv:2108.13527). That rotation must spare the strings already written, so
it is controlled on the path through a decision tree, whose ANDs neighbouring strings share.

The flag is a data qubit, since an ancilla would stay set on other inputs. So the work goes in
rounds: each writes the strings in which its flag is clear, and leaves the rest to the next.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ...circuits.blocks.multi_controlled import cheapest_flip
from ...circuits.cost import Cost
from ...circuits.program import AND, FRAME, Op, Program, inverted
from ...diagrams.core.bits import members
from ...diagrams.core.semantics import nonzero_amplitudes
from ...diagrams.table import NodeTable
from ...planning.offers import END_OF_FLOOR, Ask, Result
from ...planning.rules import OURS, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Plan
from ...work import steps
from .. import samples
from .string_trees import Literal, Round, Strings, Tree

_MAX_STRINGS = 1 << 16
"""A longer list comes near the most CX that any plan may have."""

_LONG, _SPARSITY = 500, 32
"""From 500 strings on, if under one string in 32 is listed, this is the likeliest winner."""

_LEAST_CX_PER_STRING = 5
"""A rotation takes 3 CX, and the move from one string to the next seldom takes under 2."""


class _Control(NamedTuple):
    qubit: int
    value: int
    earlier: int
    """The strings of earlier rounds that have the flag set and meet this control, as a bit set."""


def plans(search: Search[NodeTable]) -> Iterator[Result]:
    """Yield a plan with as many ancillas as help, and then plans with fewer."""
    table, n = search.form, search.task.num_qubits
    # Where there are more strings than nodes, the diagram has structure that a list would lose.
    support = nonzero_amplitudes(table, min(_MAX_STRINGS, 4 * table.size))
    if support is None or len(support) < 3:
        return
    count = len(support)
    cx, price = _LEAST_CX_PER_STRING * (count - 2), steps(visits=count * (20 + n // 2))
    # On a long list the other rules' first looks can use up the effort, so one plan comes first.
    is_urgent = count >= _LONG and count * _SPARSITY < 2**n and search.could_win(Cost(cx))
    if is_urgent:
        search.spend(price)
    else:
        yield END_OF_FLOOR
        yield Ask(price, Cost(cx))
    strings = Strings(support, n)
    most = int(min(max(0, strings.work_qubits - len(strings.spare)), search.goal.max_ancillas))
    least = int(strings.work_qubits > 0 and not strings.spare)
    budgets = list(range(most, least - 1, -1))
    if search.ledger.whole_curve:  # A refusal names the narrowest plan of such a search.
        budgets.reverse()
    for ancillas in budgets:
        if is_urgent and ancillas == budgets[0]:
            search.spend(steps(gates=2 * cx))
        else:
            yield END_OF_FLOOR
            yield Ask(steps(gates=2 * cx), Cost(cx, ancillas=ancillas))
        plan = Plan(_written(strings, [*strings.spare, *range(n, n + ancillas)]), ancillas)
        yield plan
        if not search.ledger.whole_curve:
            cx = plan.cost.cx  # Fewer ancillas cost no less.


def _written(strings: Strings, work: Sequence[int]) -> Program:
    amplitudes = list(strings.amplitudes)
    last = amplitudes[strings.last] if strings.last is not None else 0j
    program, left, parts = Program(phase=cmath.phase(last)), abs(last), []
    # A round changes the signs of strings that were written before it, so the last is made first.
    for this in reversed(strings.rounds):
        writer = _Writer(strings, this, work)
        parts.append(writer.gates(amplitudes, left, program.phase))
        left = math.hypot(left, *(abs(amplitudes[k]) for k in this.tree.leaves()))
        for k in members(writer.negated):
            amplitudes[k] = -amplitudes[k]
    program.ops += [Op("x", (qubit,)) for qubit in members(strings.home)]
    for part in reversed(parts):
        program.ops += part
    program.ops += strings.restoring
    return program


class _Writer:
    """The gates of one round, which starts and ends with the moving term on ``strings.home``."""

    def __init__(self, strings: Strings, this: Round, work: Sequence[int]) -> None:
        self._strings, self._round, self._work = strings, this, work
        self._flag = this.flag.qubit
        self._at, self._phase = strings.home, 0.0
        self._angles: dict[int, tuple[float, float]] = {}
        self._ops: list[Op] = []
        self.negated = 0
        """The strings of earlier rounds whose sign this round changes."""

    def gates(self, amplitudes: Sequence[complex], left: float, phase: float) -> list[Op]:
        """Return gates that leave a norm of ``left`` on the moving term, whose phase is given."""
        this = self._round
        for k in reversed(list(this.tree.leaves())):
            value = amplitudes[k] * cmath.exp(-1j * phase)
            # A sign goes into the rotation, so that real amplitudes need no phase gate.
            angle = math.remainder(cmath.phase(value), math.pi)
            share = (value * cmath.exp(-1j * angle)).real
            self._angles[k] = 2 * math.atan2(-left, share), angle
            left = math.hypot(left, share)
        self._walk(this.tree, [self._control(literal) for literal in this.path], self._work)
        self._move(self._strings.home)
        self._set_phase(0.0)
        return self._positive([_Control(*this.flag, 0)], self._ops)

    def _walk(self, tree: Tree, controls: list[_Control], work: Sequence[int]) -> None:
        """Write the strings of a tree, which alone of those written so far meet the controls."""
        # Where work qubits are short they go to the lowest levels, which have the most nodes.
        for fits, run in groupby(tree.branches, lambda branch: branch[1].height < len(work)):
            inner, free, compute = controls, work, list[Op]()
            if fits and len(controls) > 1:
                compute, merged = self._merged(controls, work)
                inner, free = [merged], work[1:]
            self._ops += compute
            for literal, child in run:
                path = [*inner, self._control(literal)] if literal else inner
                if child.branches:
                    self._walk(child, path, free)
                else:
                    self._leave_share(child.string, path)
            self._ops += inverted(compute)

    def _control(self, literal: Literal) -> _Control:
        """Return a control, for use while the moving term meets it."""
        home_value = self._strings.home >> literal.qubit & 1
        moved_along = self._round.earlier & self._strings.having(self._round.flag)
        meeting = self._strings.having(Literal(literal.qubit, home_value))
        return _Control(*literal, moved_along & meeting)

    def _merged(self, controls: list[_Control], work: Sequence[int]) -> tuple[list[Op], _Control]:
        """Move to where the controls hold, and return gates that put their AND on a work qubit."""
        to, earlier, target = self._at, -1, work[0]
        for qubit, value, meeting in controls:
            earlier &= meeting
            if qubit not in self._work:
                to = to & ~(1 << qubit) | value << qubit
        self._move(to)
        qubits, n = [control.qubit for control in controls], self._strings.num_qubits
        if len(qubits) == 2:  # A spare data qubit is not clear on every input.
            ops = [Op(AND if target >= n else "rccx", (*qubits, target), (), FRAME)]
        else:
            ops = cheapest_flip(qubits, target, [q for q in range(n) if q not in (*qubits, target)])
        return self._positive(controls, ops), _Control(target, 1, earlier)

    def _leave_share(self, string: int, controls: list[_Control]) -> None:
        flag, (theta, phase) = self._flag, self._angles[string]
        self._move(self._strings.values[string])
        self._set_phase(phase)
        if not controls:  # Nothing is written yet, so the flag is set in every term.
            angles, flips = [-theta - math.pi], []
        elif len(controls) == 1:
            angles, flips = [theta / 2, -theta / 2], [controls[0].qubit]
        else:
            # With 3 CX in place of 4, this is a Z gate where only the second control holds.
            first, second = controls
            plus, minus = (math.pi + theta) / 4, (math.pi - theta) / 4
            angles, flips = [plus, minus, -minus, -plus], [first.qubit, second.qubit, first.qubit]
            self.negated ^= second.earlier & ~first.earlier
        ops = [Op("ry", (flag,), (angles[0],))]
        for qubit, angle in zip(flips, angles[1:]):
            ops += [Op("cx", (qubit, flag)), Op("ry", (flag,), (angle,))]
        self._ops += self._positive(controls, ops)

    def _move(self, to: int) -> None:
        flag = self._flag
        self._ops += [Op("cx", (flag, q), (), FRAME) for q in members(self._at ^ to) if q != flag]
        self._at = to

    def _set_phase(self, phase: float) -> None:
        if abs(phase - self._phase) > 1e-14:
            self._ops.append(Op("p", (self._flag,), (phase - self._phase,)))
            self._phase = phase

    @staticmethod
    def _positive(controls: Sequence[_Control], ops: list[Op]) -> list[Op]:
        """Put gates between the X gates that turn controls on 0 into controls on 1."""
        flips = [Op("x", (qubit,), (), FRAME) for qubit, value, _ in controls if not value]
        return [*flips, *ops, *flips]


TRIE = Construction(
    name="trie",
    summary="Long lists of nonzero amplitudes, such as determinants, with a few ancillas.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    is_floor=True,
    cx="About 6 for each determinant; more for strings that lie far apart",
    ancillas="Up to the logarithm of the number of strings",
    reference=f"{OURS}, after de Veras et al., arXiv:2108.13527",
    example=Example(lambda: samples.excitations(24, 300), {"max_ancillas": 0, "effort": 0.3}),
)
