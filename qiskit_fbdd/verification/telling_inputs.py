"""Inputs on which each wire of a network decides its output, found by a SAT solver.

Random inputs almost never satisfy a hard formula, so they cannot tell it from a circuit that marks
nothing. For each wire, this asks for an input on which it is 0, and one on which it is 1, while a
change of it would reach the output. For a clause, the first is an input that breaks it alone.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import accumulate
from operator import and_
from typing import Any

import numpy as np

from ..diagrams.core.network import Network, Node, Operator, value_of

_PROPAGATIONS = 1_500_000
"""The solver's work on one question, which takes about a second."""

_HARD_QUESTIONS = 10
"""A solution gets the work of this many questions, and so do the others, beyond two passes each."""

_FEW_CONFLICTS = 1000

_MAX_DIFFERENCE = 5000
"""A node with more inputs times gates than this is taken to pass on every change."""


def telling_inputs(network: Network, limit: int, rng: random.Random) -> tuple[list[int], int]:
    """Return at most ``limit`` inputs, and the questions that neither they nor a proof answer."""
    from pysat.solvers import Minisat22

    with Minisat22() as solver:
        circuit = _Circuit(solver)
        variables = [circuit.fresh() for _ in range(network.num_vars)]
        asked = _questions(network, variables, circuit)
        # A solution is sought before the gates for the other questions slow the solver down.
        solver.prop_budget(_HARD_QUESTIONS * _PROPAGATIONS)
        solver.solve_limited([(first := next(asked)).literal])
        is_hard = solver.accum_stats()["conflicts"] > _FEW_CONFLICTS
        questions = np.array([bit.literal for bit in (first, *asked)])
        is_open, inputs, given_up = np.ones(len(questions), dtype=bool), list[int](), 0
        allowed = 2 * _HARD_QUESTIONS * _PROPAGATIONS
        for index, question in enumerate(questions.tolist()):
            if len(inputs) == limit or solver.accum_stats()["propagations"] > allowed:
                break
            if not is_open[index]:
                continue
            if not is_hard:  # Otherwise the last answer is the best place to start from.
                solver.set_phases([bit.literal * rng.choice((1, -1)) for bit in variables])
            solver.prop_budget(_PROPAGATIONS)
            allowed += 2 * circuit.size
            found = solver.solve_limited([question])
            is_open[index], given_up = False, given_up + (found is None)
            if found:
                holds = np.zeros(circuit.size + 1, dtype=bool)
                model = np.array(solver.get_model())
                holds[model[model > 0]] = True
                is_open &= holds[np.abs(questions)] != (questions > 0)
                bits = holds[[bit.literal for bit in variables]]
                inputs.append(int.from_bytes(np.packbits(bits, bitorder="little"), "little"))
        return inputs, given_up + int(is_open.sum())


def _questions(network: Network, variables: list[_Bit], circuit: _Circuit) -> Iterator[_Bit]:
    """Yield the conditions to satisfy, from the output down."""
    true, false = circuit.true, ~circuit.true
    signals: list[Any] = [false, *variables]
    for node in network.nodes:
        signals.append(false ^ value_of(node, _inputs(node, signals), true))
    (output,) = network.outputs
    marks = ~signals[output >> 1] if output & 1 else signals[output >> 1]
    yield from (marks, ~marks)
    seen = {output >> 1: true}  # Where a change of each signal reaches the output.
    for signal, node in reversed(list(enumerate(network.nodes, 1 + network.num_vars))):
        inputs = _inputs(node, signals)
        for literal, value, passes in zip(node.inputs, inputs, _passes_on(node, inputs, true)):
            decides = seen[signal] & passes
            seen[literal >> 1] = seen.get(literal >> 1, false) | decides
            yield from (decides & ~value, decides & value)


def _inputs(node: Node, signals: list[_Bit]) -> list[_Bit]:
    return [~signals[a >> 1] if a & 1 else signals[a >> 1] for a in node.inputs]


def _passes_on(node: Node, inputs: list[_Bit], true: _Bit) -> list[_Bit]:
    """Return for each input the condition under which changing it changes the node."""
    if node.operator is Operator.AND:
        before, after = (
            list(accumulate(row, and_, initial=true)) for row in (inputs, inputs[::-1])
        )
        return [first & last for first, last in zip(before, after[-2::-1])]
    gates = node.table.size if node.table else len(inputs) * sum(node.weights).bit_length()
    if node.operator is Operator.XOR or len(inputs) * gates > _MAX_DIFFERENCE:
        return [true] * len(inputs)
    rows = [[*inputs[:k], ~bit, *inputs[k + 1 :]] for k, bit in enumerate(inputs)]
    return [~true ^ value_of(node, inputs, true) ^ value_of(node, row, true) for row in rows]


class _Circuit:
    """Gates as clauses in a solver (Tseitin's encoding), each made once."""

    def __init__(self, solver: Any) -> None:
        self._solver, self.size = solver, 0
        self._known: dict[tuple[bool, int, int], int] = {}
        self.true = self.fresh()
        solver.add_clause([self.true.literal])

    def fresh(self) -> _Bit:
        self.size += 1
        self._solver.add_clause([self.size, -self.size])
        return _Bit(self, self.size)

    def gate(self, is_xor: bool, a: int, b: int) -> int:
        a, b = sorted([a, b], key=abs)
        if abs(a) == 1:
            return -a * b if is_xor else b if a > 0 else a
        if abs(a) == abs(b):
            return (-1 if a == b else 1) if is_xor else a if a == b else -1
        if (is_xor, a, b) not in self._known:
            c = self._known[is_xor, a, b] = self.fresh().literal
            xor = [[-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c]]
            self._solver.append_formula(xor if is_xor else [[a, -c], [b, -c], [-a, -b, c]])
        return self._known[is_xor, a, b]


class _Bit:
    """A solver's literal that computes as a bit does, and takes the integer 0 as false."""

    def __init__(self, circuit: _Circuit, literal: int) -> None:
        self._circuit, self.literal = circuit, literal

    def __invert__(self) -> _Bit:
        return _Bit(self._circuit, -self.literal)

    def __mul__(self, bit: int) -> _Bit:
        return self if bit else ~self._circuit.true

    def __and__(self, other: Any) -> _Bit:
        return _Bit(self._circuit, self._circuit.gate(False, self.literal, _literal(other)))

    def __xor__(self, other: Any) -> _Bit:
        return _Bit(self._circuit, self._circuit.gate(True, self.literal, _literal(other)))

    def __or__(self, other: Any) -> _Bit:
        return ~(~self & _Bit(self._circuit, -_literal(other)))

    __rand__, __rxor__, __ror__ = __and__, __xor__, __or__


def _literal(bit: Any) -> int:
    return bit.literal if isinstance(bit, _Bit) else -1
