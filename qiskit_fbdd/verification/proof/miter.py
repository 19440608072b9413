"""The comparison of a circuit with its function, as one question for a SAT solver (a miter)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...diagrams.core.bits import to_integers
from ...diagrams.table import NodeTable
from ...forms.networks.network import TRUE, Network, variable
from .. import allowance
from ..expected.functions import as_network, output_bits
from ..flat_circuit import HADAMARD, FlatCircuit
from .enumeration import Enumeration
from .logic import Logic
from .phases import ROUNDING, Term, collected, nonzero_where
from .solver import satisfying_input
from .sweeping import Sweep
from .tracing import initial_wires, trace


class Miter:
    """An oracle's circuit beside what it should do to each basis state.

    A bit-flip oracle often flips a target by H, a sign, and H. Such a target is followed in the
    basis ``|+>``, ``|->``, in which it keeps its value and gains a sign. Either basis proves the
    same, since a circuit that is right on one basis is right on every state.

    Args:
        circuit: The circuit. Its data qubits after the function's variables are bit-flip targets.
        source: The function.
        theta: The angle of a phase oracle, and pi for a bit-flip oracle.
    """

    def __init__(self, circuit: FlatCircuit, source: Network | NodeTable, theta: float) -> None:
        self._source, self._theta = source, theta
        self._network = as_network(source)
        self._targets = range(source.num_vars, circuit.num_data)
        self._signed = _between_hadamards(circuit, self._targets)
        """The targets that are followed in the basis ``|+>``, ``|->``."""
        self.circuit = circuit.between(HADAMARD, sorted(self._signed))
        """The circuit, in the basis that the inputs and outputs of the other methods refer to."""

    def ideal(self, inputs: Sequence[int]) -> tuple[list[int], np.ndarray]:
        """Return the basis state that each input should become, and whether it is marked.

        This evaluates the network itself, so it shares no code with the proof.
        """
        n, signed = self._network.num_vars, sum(1 << q for q in self._signed)
        values = to_integers(output_bits(self._network, inputs))
        if not self._targets:
            return list(inputs), np.array(values)
        outputs = [x ^ value << n & ~signed for x, value in zip(inputs, values)]
        signs = [(x & value << n & signed).bit_count() % 2 for x, value in zip(inputs, values)]
        return outputs, np.array(signs)

    def suspect_input(self, trials: Sequence[int]) -> int | None:
        """Return an input on which the circuit may be wrong, or ``None`` if it is right on all.

        Args:
            trials: Random inputs, which are tried before the solver is.

        Raises:
            Inconclusive: The work ran out.
        """
        circuit, logic = self.circuit, Logic(self.circuit.num_data)
        wires, ideal_phases = self._ideal_literals(logic)
        got = trace(circuit, logic)
        got.phase.require_accuracy()
        wrong = [*got.exceptions, *map(logic.xor, got.wires, wires)]
        terms = got.phase.terms(logic, self._theta)
        # The circuit's phase minus the right one, for each way to write that.
        excesses = [collected([*terms, *((a, -by) for a, by in ideal)]) for ideal in ideal_phases]
        excess = min(excesses, key=len)
        differences = [*wrong, *nonzero_where(logic, excess, self._theta)]
        if not any(differences):
            return None
        if (found := logic.satisfying_among(differences, trials)) is not None:
            return found
        excesses = [self._by_target(logic, some) for some in excesses]
        sweep = Sweep(logic, [*wrong, *(a for some in excesses for a, _ in some)], trials)
        # Terms that the sweep finds equal cancel, which spares the solver their adder.
        swept = (collected((sweep.copy_of(a), by) for a, by in some) for some in excesses)
        excess = min(swept, key=len)
        wrong = list(map(sweep.copy_of, wrong))
        if excess and self._never_hold(sweep.logic, wrong, excess):
            return None
        differences = [*wrong, *nonzero_where(sweep.logic, excess, self._theta)]
        return satisfying_input(sweep.logic, differences)

    def _never_hold(self, logic: Logic, wrong: list[int], terms: list[Term]) -> bool:
        """Return whether trying every input shows that no literal holds and no term applies.

        A term on ``y & a`` is tried as ``a``, which leaves the targets out of the inputs.
        """
        split = (self._split(logic, literal) for literal, _ in terms)
        enumeration = Enumeration(logic, [*wrong, *(rest for _, rest in split)])
        return enumeration.work < allowance.left() and enumeration.satisfying_input() is None

    def _split(self, logic: Logic, literal: int) -> tuple[int, int]:
        """Return a literal as the AND of a signed target, or else of true, and another literal."""
        if not literal & 1 and not logic.is_xor[literal >> 1]:
            inputs = logic.inputs[literal >> 1] or (literal, TRUE)
            for y, rest in zip(inputs, reversed(inputs)):
                if not y & 1 and (y >> 1) - 1 in self._signed:
                    return y, rest
        return TRUE, literal

    def _by_target(self, logic: Logic, terms: list[Term]) -> list[Term]:
        """Return a sum with the signs on ``y & a`` and ``y & b`` as one on ``y & (a ^ b)``."""
        factors: dict[int, list[int]] = {variable(q): [] for q in sorted(self._signed)}
        others = []
        for literal, angle in terms:
            y, rest = self._split(logic, literal)
            if y != TRUE and abs(angle) > math.pi - ROUNDING:
                factors[y].append(rest)
            else:
                others.append((literal, angle))
        joined = [(logic.and_(y, logic.parity(some)), math.pi) for y, some in factors.items()]
        return collected([*others, *joined])

    def _ideal_literals(self, logic: Logic) -> tuple[list[int], list[list[Term]]]:
        """Return what each qubit should end as, and one or more ways to write the right phase."""
        wires, theta = initial_wires(self.circuit), self._theta
        if isinstance(table := self._source, NodeTable) and len(self._signed) == len(self._targets):
            # One edge into a terminal is taken, so a circuit may put its phases on those edges.
            start = logic.all(map(variable, self._signed))
            to_zero, to_one = logic.edges_into_terminals(table, wires, start)
            return wires, [
                [(logic.parity(to_one), theta)],
                [(edge, theta) for edge in to_one],
                [(start, theta), *((edge, -theta) for edge in to_zero)],
            ]
        outputs = logic.outputs_of(self._network)
        phase = [] if self._targets else [(outputs[0], theta)]
        for q, output in zip(self._targets, outputs):
            if q in self._signed:
                phase.append((logic.and_(wires[q], output), theta))
            else:
                wires[q] = logic.xor(wires[q], output)
        return wires, [phase]


def _between_hadamards(circuit: FlatCircuit, qubits: range) -> set[int]:
    """Return those of some qubits whose first and last gates are both H."""
    first, last = dict[int, np.ndarray](), dict[int, np.ndarray]()
    for matrix, touched in circuit.gates:
        for q in touched:
            if q in qubits:
                first.setdefault(q, matrix)
                last[q] = matrix
    return {
        q
        for q in first
        if all(len(m) == 2 and np.allclose(m, HADAMARD) for m in (first[q], last[q]))
    }
