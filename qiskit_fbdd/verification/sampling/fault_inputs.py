"""Inputs that would expose a fault in a formula's circuit, found by a SAT solver.

Random inputs almost never satisfy a hard formula, so they cannot tell it from a circuit that marks
nothing. For each wire, this asks for an input on which it is 0, and one on which it is 1, while a
change of it would reach the output: the test patterns for stuck-at faults. For a clause, the first
is an input that breaks it alone.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...diagrams.table import NodeTable
from ...forms.networks.network import FALSE, TRUE, Network, Node, Operator, translated, variable
from .. import allowance
from ..expected.functions import SMALL_NODES, small_diagram
from ..proof.logic import Logic
from ..proof.solver import Solver
from .probes import covering_inputs

_SHARE_FOR_VALUES, _SHARE_FOR_WIRES = 0.3, 0.3
"""Of the work that is left, so that about half remains to simulate the inputs."""

_WORK_PER_WIRE = 500_000
"""A question that takes more than this half second is left open, for the sake of the others."""

_FEW_CONFLICTS = 1000
"""A solution that takes more is hard to find again from a random start."""

_MAX_WIRES = 50_000
"""Writing down the questions about a larger formula would use up the solver's share."""

_MAX_DIFFERENCE = 5000
"""A node with more inputs times gates than this is taken to pass on every change, since
the exact condition needs a copy of its gates for each input."""


def revealing_inputs(
    function: Network | NodeTable, limit: int, rng: random.Random
) -> tuple[list[int], int]:
    """Return inputs that would show a fault, and the number of faults known to be missed."""
    if isinstance(function, NodeTable):
        return covering_inputs(function, limit, rng), 0
    inputs, missed = fault_inputs(function, limit, rng)
    # The circuit may follow a diagram, whose faults are not those of the formula's wires.
    if function.size <= SMALL_NODES and (table := small_diagram(function)):
        inputs += covering_inputs(table, limit, rng)
    return inputs, missed


def inputs_for_both_values(
    network: Network, known: Sequence[int]
) -> tuple[list[list[int]], list[tuple[int, int]]]:
    """Look for an input on which each output is 0, and for one on which it is 1.

    Args:
        network: The function.
        known: Inputs to look among before the solver is asked.

    Returns:
        The inputs for each output, and each ``(output, value)`` that was neither reached nor proved
        impossible.
    """
    logic = Logic(network.num_vars)
    wanted = [a ^ negated for a in logic.outputs_of(network) for negated in (1, 0)]
    reached = logic.evaluate(wanted, known)
    allowed = _SHARE_FOR_VALUES * allowance.left() / max(reached.count(0), 1)
    inputs, unsettled = [list[int]() for _ in network.outputs], []
    for k, (literal, where) in enumerate(zip(wanted, reached)):
        if where:
            inputs[k // 2].append(known[where.bit_length() - 1])
            continue
        with Solver(logic) as solver:
            solver.require(literal)
            if found := solver.solve([], allowed):
                inputs[k // 2].append(solver.solution())
            elif found is None:
                unsettled.append(divmod(k, 2))
    return inputs, unsettled


def fault_inputs(network: Network, limit: int, rng: random.Random) -> tuple[list[int], int]:
    """Return at most ``limit`` inputs, and how many wire values they leave untested.

    A value that provably never decides the network's one output does not count as untested.
    """
    if network.size > _MAX_WIRES:
        return [], 2 * sum(len(node.inputs) for node in network.nodes)
    logic = Logic(network.num_vars)
    questions = _questions(network, logic)
    is_open, inputs, given_up = np.ones(len(questions), dtype=bool), list[int](), 0
    reserve = (1 - _SHARE_FOR_WIRES) * allowance.left()
    with Solver(logic) as solver:
        # A solution is sought before the gates for the other questions slow the solver down.
        solver.add_gates(questions[:1])
        solver.solve(questions[:1], _SHARE_FOR_WIRES * allowance.left() / 2)
        is_hard = solver.conflicts > _FEW_CONFLICTS
        solver.add_gates(questions)
        numbers = solver.numbers(questions)
        for index, question in enumerate(questions):
            if len(inputs) == limit or allowance.left() < reserve:
                break
            if not is_open[index]:
                continue
            if not is_hard:  # Otherwise the last answer is the best place to start from.
                solver.prefer(variable(x) ^ rng.getrandbits(1) for x in range(network.num_vars))
            found = solver.solve([question], min(_WORK_PER_WIRE, allowance.left() - reserve))
            is_open[index] = False
            given_up += found is None
            if found:
                is_open &= ~solver.values()[numbers]
                inputs.append(solver.solution())
    return inputs, given_up + int(is_open.sum())


def _questions(network: Network, logic: Logic) -> list[int]:
    """Return the literals to satisfy, from the output down."""
    signals = logic.of_network(network)
    (output,) = network.outputs
    (marked,) = translated([output], signals)
    questions = [marked, marked ^ 1]
    reaches_output = {output >> 1: TRUE}  # By signal: where a change of it changes the output.
    for signal, node in reversed(list(enumerate(network.nodes, 1 + network.num_vars))):
        inputs = translated(node.inputs, signals)
        for wire, value, passes in zip(node.inputs, inputs, _passes_on(node, inputs, logic)):
            decides = logic.and_(reaches_output[signal], passes)
            reaches_output[wire >> 1] = logic.or_(reaches_output.get(wire >> 1, FALSE), decides)
            questions += logic.and_(decides, value ^ 1), logic.and_(decides, value)
    return questions


def _passes_on(node: Node, inputs: list[int], logic: Logic) -> list[int]:
    """Return for each input the condition under which changing it changes the node."""
    if node.operator is Operator.AND:
        before, after = (
            list(accumulate(row, logic.and_, initial=TRUE)) for row in (inputs, inputs[::-1])
        )
        return list(map(logic.and_, before, after[-2::-1]))
    gates = node.table.size if node.table else len(inputs) * sum(node.weights).bit_length()
    if node.operator is Operator.XOR or len(inputs) * gates > _MAX_DIFFERENCE:
        return [TRUE] * len(inputs)
    value = logic.of_node(node, inputs)
    rows = [[*inputs[:k], a ^ 1, *inputs[k + 1 :]] for k, a in enumerate(inputs)]
    return [logic.xor(value, logic.of_node(node, row)) for row in rows]
