"""The comparison of a circuit with a cost, on all inputs at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...forms.angles.sums import ConditionalSum
from ...forms.networks.network import Network, Operator, translated
from ..flat_circuit import FlatCircuit
from ..outcome import TOLERANCE
from .logic import Logic
from .phases import Phase, collected, nonzero_where
from .solver import satisfying_input
from .sweeping import Sweep
from .tracing import initial_wires, trace

_MAX_DEGREE = 8
"""A product of more variables is computed on a qubit, since its parities would be too many."""


def suspect_input(
    circuit: FlatCircuit, cost: ConditionalSum, theta: float, trials: Sequence[int]
) -> int | None:
    """Return an input on which the circuit may be wrong, or ``None`` if it is right on all.

    The cost is taken off the circuit's phase. Functions that the solver proves equal are merged,
    such as a condition and its flag. Multiplied out, what is left should cancel term by term.

    Args:
        circuit: The circuit.
        cost: The sum.
        theta: The factor of the sum.
        trials: Random inputs, which are tried before the solver is.

    Raises:
        Inconclusive: The work ran out.
    """
    logic = Logic(circuit.num_data)
    signals = logic.of_network(cost.network)
    got = trace(circuit, logic)
    for condition, terms in cost.pieces:
        for term, weight in terms:
            factors = [*_factors(cost.network, condition), *_factors(cost.network, term)]
            got.phase.add(translated(factors, signals), -theta * weight)
    wrong = [*got.exceptions, *map(logic.xor, got.wires, initial_wires(circuit))]
    if (found := logic.satisfying_among(wrong, trials)) is not None:
        return found
    if (errors := np.abs(np.exp(1j * got.phase.on(logic, trials)) - 1)).max() >= TOLERANCE:
        return trials[int(errors.argmax())]
    if not any(wrong) and not _multiplied_out(got.phase, logic):
        return None
    sweep = Sweep(logic, [*wrong, *got.phase.literals], trials)
    excess = _multiplied_out(got.phase.renamed(sweep.copy_of), sweep.logic)
    differences = [*map(sweep.copy_of, wrong), *nonzero_where(sweep.logic, excess, theta)]
    return satisfying_input(sweep.logic, differences)


def _multiplied_out(phase: Phase, logic: Logic) -> list[tuple[int, float]]:
    terms = collected(phase.short_terms(logic))
    phase.require_accuracy()
    return terms


def _factors(network: Network, literal: int) -> Sequence[int]:
    """Return the inputs of a short AND, or else the literal alone."""
    node = network.node(literal)
    if node and node.operator is Operator.AND and not literal & 1:
        return node.inputs if len(node.inputs) <= _MAX_DEGREE else [literal]
    return [literal]
