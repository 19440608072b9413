"""The net effect of some steps, as a phase for each basis state and then some bit flips."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

from qiskit import QuantumCircuit

from ...diagrams.core.bits import ones, to_bits, variable_tables
from ...forms.angles.costs import sum_of_products
from ...forms.networks.network import FALSE, TRUE, Network, NetworkBuilder, variable
from ...gates.diagonals import unplanned_diagonal
from ...gates.oracles import FBDDBitFlipOracle, FBDDPhaseOracle
from ...gates.sequence import GateSequence
from ...inputs.fbdd import FBDD
from ...inputs.formula import Formula
from .steps import FLIP, RX, RY, Action, Step
from .wires import MAX_ATOMS, ONE, ZERO, Atom, Wires

_ROUNDING = 1e-13
"""Angles that add up to a multiple of pi leave no more than this."""

_INTO_Z_BASIS = {RX: ["h"], RY: ["sdg", "h"]}
_OUT_OF_Z_BASIS = {RX: ["h"], RY: ["h", "s"]}

Products = dict[frozenset[int], float]
"""An angle for each AND of values."""


class Trace(Wires):
    """Follows steps on the qubits 0 to ``num_qubits - 1``, and keeps the phases too.

    Atom ``1 + k`` is what qubit ``k`` holds at the start, unless ``constants`` gives its bit.
    """

    def __init__(self, num_qubits: int, constants: Mapping[int, int]) -> None:
        super().__init__()
        self._starts = [self.value(qubit) for qubit in range(num_qubits)]
        self._dependents = self._starts[:]
        """For each qubit, the atoms that depend on its starting value, one in each bit."""
        self.constants = dict(constants)
        """The starting bits that the trace relies on."""
        for qubit, bit in constants.items():
            self._set(qubit, bit)
        self._used = set[int]()
        self._axes: dict[int, Action] = {}
        """The targets of rotations, whose value is their bit in the basis of that axis."""
        self._flipped = set[int]()
        self._phases: Products = defaultdict(float)

    def add(self, step: Step) -> bool:
        """Follow a step. If it does not fit, return false, after which the trace is of no use."""
        controls, target, qubits = step.controls, step.target, range(len(self._starts))
        if (
            math.isnan(step.angle)
            or len(self.atoms) > MAX_ATOMS
            or any(qubit in self._axes or qubit in self.after_hadamard for qubit in controls)
        ):
            return False
        if step.action in (RX, RY) and target not in self._used:
            assert target is not None
            self._axes[target] = step.action
            self.constants.pop(target, None)
            self._set(target, self._starts[target])
        axis = None if target is None else self._axes.get(target)
        if axis is not (step.action if step.action in (RX, RY) else None):
            return False
        self._used.update(controls if target is None else [*controls, target])
        if target is None:
            self._add_phase(self.factors(step, qubits), step.angle)
        elif step.action in (RX, RY):
            factors, bit = self.factors(step, qubits), self.value(target)
            self._add_phase({*factors, bit ^ ONE}, -step.angle / 2)
            self._add_phase({*factors, bit}, step.angle / 2)
        elif step.action is FLIP and target in self.after_hadamard:
            self._add_phase({*self.factors(step, qubits), self.value(target)}, math.pi)
        else:
            self._apply(step, qubits)
            (self._flipped.add if self._change(target) > ONE else self._flipped.discard)(target)
        return True

    @property
    def is_oracle(self) -> bool:
        """Whether each qubit has changed by a function of qubits that have not changed."""
        if self.after_hadamard:
            return False
        outdated = reduce(or_, (self._dependents[qubit] for qubit in self._flipped), 0)
        return not any(self._change(qubit) & outdated for qubit in self._flipped)

    @property
    def num_outputs(self) -> int:
        """The number of qubits that have changed by a function of others."""
        return len(self._flipped)

    def sequence(self) -> GateSequence:
        """Return gates with the same effect, if :attr:`is_oracle` holds."""
        circuit = QuantumCircuit(len(self._starts))
        # A known bit that no oracle changes is an ancilla meanwhile, once it is turned to zero.
        spare = sorted(self.constants.keys() - self._flipped)
        turned = {qubit for qubit in spare if self.constants[qubit] == ONE}
        for qubit in sorted(turned):
            circuit.x(qubit)
        for qubit, axis in self._axes.items():
            for name in _INTO_Z_BASIS[axis]:
                getattr(circuit, name)(qubit)
        self._write_phases(circuit)
        if targets := sorted(self._flipped):
            changes = [self._change(qubit) for qubit in targets]
            builder, literals, inputs = self._network(changes)
            function = _function(builder.network([literals[change] for change in changes]))
            circuit.append(FBDDBitFlipOracle.unplanned(function), inputs + targets, copy=False)
        for qubit, axis in self._axes.items():
            for name in _OUT_OF_Z_BASIS[axis]:
                getattr(circuit, name)(qubit)
        for qubit in range(circuit.num_qubits):
            if (self._change(qubit) == ONE) != (qubit in turned):
                circuit.x(qubit)
        return GateSequence(circuit, spare)

    def _write_phases(self, circuit: QuantumCircuit) -> None:
        phases = dict(self._phases)
        circuit.global_phase = phases.pop(frozenset(), 0.0)
        phases = {factors: angle for factors, angle in phases.items() if not _is(angle, 0)}
        # Apart from phases on one qubit, an oracle that was written by hand has only signs.
        single = {f: a for f, a in phases.items() if len(f) == 1 and self._is_start(*f)}
        if are_signs := all(_is(a, math.pi) for f, a in phases.items() if f not in single):
            for (value,), angle in single.items():
                circuit.p(-angle if value & ONE else angle, value.bit_length() - 2)
                circuit.global_phase += angle * (value & ONE)
            phases = {factors: angle for factors, angle in phases.items() if factors not in single}
        if not phases:
            return
        builder, literals, inputs = self._network([v for factors in phases for v in factors])
        products: Products = defaultdict(float)
        for factors, angle in phases.items():
            products[frozenset(literals[value] for value in factors)] += angle
        if are_signs:
            terms = [builder.all(f) for f, angle in products.items() if not _is(angle, 0)]
            gate = FBDDPhaseOracle.unplanned(Formula(builder.network([builder.parity(terms)])))
        else:
            angles = sum_of_products(builder, products, is_scaled=False)
            gate = unplanned_diagonal(angles)
        circuit.append(gate, inputs, copy=False)

    def _network(self, values: Sequence[int]) -> tuple[NetworkBuilder, dict[int, int], list[int]]:
        """Return a network, each value's literal in it, and the qubit of each of its variables."""
        needed = reduce(or_, values)
        inputs = [qubit for qubit, atoms in enumerate(self._dependents) if atoms & needed]
        inputs.sort(key=lambda qubit: qubit not in self._axes)  # As in a multiplexed rotation.
        builder = NetworkBuilder(len(inputs))
        of_atom = {0: TRUE} | {1 + qubit: variable(k) for k, qubit in enumerate(inputs)}

        def literal(value: int) -> int:
            return builder.parity(of_atom[k] for k in ones(value)) if value else FALSE

        for k in reversed(range(len(self.atoms))):
            if needed >> k & 1:
                needed = reduce(or_, self.atoms[k].inputs, needed)
        for k in ones(needed):
            if k not in of_atom:
                atom = self.atoms[k]
                literals = list(map(literal, atom.inputs))
                if atom.function is None:
                    of_atom[k] = builder.all(literals)
                else:
                    (of_atom[k],) = builder.insert(atom.function, literals)
        return builder, {value: literal(value) for value in values}, inputs

    def _add_phase(self, factors: set[int], angle: float) -> None:
        if ZERO not in factors:
            self._phases[frozenset(factors - {ONE})] += angle

    def _change(self, qubit: int) -> int:
        """Return what has been added to a qubit since the start."""
        return self.value(qubit) ^ self.constants.get(qubit, self._starts[qubit])

    def _is_start(self, value: int) -> bool:
        return (value >> 1).bit_count() == 1 and value.bit_length() <= 1 + len(self._starts)

    def _added(self, atom: Atom) -> int:
        value = super()._added(atom)
        if read := reduce(or_, atom.inputs, 0):
            self._dependents = [
                atoms | value if atoms & read else atoms for atoms in self._dependents
            ]
        return value


def _function(network: Network) -> Formula | list[FBDD]:
    """Return a network's outputs, as truth tables if the gates spell out as much as those hold."""
    if 1 << network.num_vars > network.size:
        return Formula(network)
    size = 1 << network.num_vars
    tables = network.output_values(variable_tables(network.num_vars), (1 << size) - 1)
    return [FBDD.from_truth_table(column) for column in to_bits(tables, size).T]


def _is(angle: float, other: float) -> bool:
    return abs(math.remainder(angle - other, math.tau)) < _ROUNDING
