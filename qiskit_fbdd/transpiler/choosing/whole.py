"""Choosing between whole circuits, by transpiling each as the user's pass manager will.

Gates are first priced alone. That misses what cancels between neighbours, and what routing makes
of the circuit, so a small saving is confirmed here before it is kept.
"""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import attrgetter

from qiskit import QiskitError, QuantumCircuit
from qiskit.circuit import (
    AncillaRegister,
    AnnotatedOperation,
    ControlFlowOp,
    ControlledGate,
    Operation,
    library,
)
from qiskit.transpiler import PassManager
from qiskit.transpiler.passes import HighLevelSynthesis

from ...qiskit_internals import is_failure
from ..decisions import GateDecision
from ..reading.arithmetic import ARITHMETIC, READ_BY_DEFINITION
from ..reading.nesting import occurrences
from .choice import MARGIN
from .price import NOT_GATES, ROUTING_SPREAD, among_qubits, num_t

_BORROWERS = (
    AnnotatedOperation,
    ControlledGate,
    library.FullAdderGate,
    library.HalfAdderGate,
    library.ModularAdderGate,
    library.MultiplierGate,
    library.WeightedSumGate,
    *ARITHMETIC,
    *READ_BY_DEFINITION,
)
"""The gates for which Qiskit has a cheaper synthesis beside idle qubits."""

_FEW_QUBITS = 4
"""Most of those take one or two qubits, and a few more let several run side by side."""


class WholePricer:
    """Measures an objective on whole circuits.

    Args:
        make_manager: Returns the pass manager that will run on the chosen circuit.
        objective: ``"cx"``, ``"depth"`` or ``"t"``.
    """

    def __init__(self, make_manager: Callable[[], PassManager], objective: str) -> None:
        self._make_manager, self._objective = make_manager, objective
        self._prices: dict[int, tuple[QuantumCircuit, float]] = {}

    def price(self, circuit: QuantumCircuit) -> float:
        """Return a circuit's price once it is transpiled, or infinity if that fails."""
        if id(circuit) not in self._prices:
            try:
                price: float = self._measure(self._manager.run(circuit))
            except BaseException as error:
                if not is_failure(error):
                    raise
                price = math.inf
            self._prices[id(circuit)] = circuit, price
        return self._prices[id(circuit)][1]

    def was_cheaper(
        self, original: QuantumCircuit, ours: QuantumCircuit, decisions: Sequence[GateDecision]
    ) -> bool:
        """Return whether a circuit was cheaper before some of its gates were replaced."""
        saving = 0
        for decision in filter(attrgetter("replaced"), decisions):
            if decision.original_cost is None or decision.cost is None:
                return False  # Qiskit's gate is too large to build, let alone to win.
            saving += decision.original_cost - decision.cost
        # Neither cancellations nor routing undo a saving of half, which spares Qiskit's slow gates.
        if saving >= self.price(ours):
            return False
        return self.price(original) < self.price(ours)

    def with_spare_qubits(self, circuit: QuantumCircuit, num_spare: int) -> QuantumCircuit | None:
        """Return the circuit with idle qubits added, if Qiskit's own gates are cheaper so."""
        gates = list(occurrences(circuit, _may_borrow)) if num_spare else []
        alike = {(gate.name, gate.num_qubits): gate for gate in gates}
        savings = {key: _saving(gate, circuit.num_qubits, num_spare) for key, gate in alike.items()}
        saving = ROUTING_SPREAD * sum(savings[gate.name, gate.num_qubits] for gate in gates)
        if not saving or saving < (1 - MARGIN) * circuit.num_nonlocal_gates():
            return None
        widths = [gate.num_qubits for gate in gates]
        # A ladder of Toffoli gates takes three qubits fewer than the gate that it stands for.
        numbers = sorted({min(number, num_spare) for number in (1, _FEW_QUBITS, max(widths) - 3)})
        best = min(
            (widened(circuit.copy(), circuit.num_qubits + k) for k in numbers), key=self.price
        )
        return best if self.price(best) < MARGIN * self.price(circuit) else None

    @cached_property
    def _manager(self) -> PassManager:
        return self._make_manager()

    def _measure(self, circuit: QuantumCircuit) -> int:
        """Count what the objective counts, and each block of control flow once."""
        if self._objective == "t":
            total = num_t(circuit)
        elif self._objective == "depth":
            total = circuit.depth(lambda i: len(i.qubits) > 1 and i.name not in NOT_GATES)
        else:
            total = sum(len(i.qubits) > 1 and i.name not in NOT_GATES for i in circuit.data)
        if circuit.has_control_flow_op():
            flows = (i.operation for i in circuit.data if isinstance(i.operation, ControlFlowOp))
            total += sum(self._measure(block) for flow in flows for block in flow.blocks)
        return int(total)


def widened(circuit: QuantumCircuit, width: int) -> QuantumCircuit:
    """Add ancillas to a circuit up to some width, in a register whose name is not taken."""
    name, taken = "fbdd", {register.name for register in circuit.qregs + circuit.cregs}
    while name in taken:
        name += "_"
    if width > circuit.num_qubits:
        circuit.add_register(AncillaRegister(width - circuit.num_qubits, name))
    return circuit


def _saving(gate: Operation, width: int, num_spare: int) -> float:
    """Return the CX that idle qubits save on one gate, in a circuit whose qubits are all in use."""
    alone, expand = QuantumCircuit(gate.num_qubits), HighLevelSynthesis(basis_gates=["cx", "u"])
    alone.append(gate, alone.qubits, copy=False)
    numbers, num_dirty = (0, min(num_spare, gate.num_qubits)), width - gate.num_qubits
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            expanded = [expand(among_qubits(alone, number, num_dirty)) for number in numbers]
    except QiskitError:  # Some gates cannot do without.
        return math.inf
    without, beside = (circuit.count_ops().get("cx", 0) for circuit in expanded)
    return max(0, without - beside)


def _may_borrow(operation: Operation) -> bool:
    """Return whether Qiskit's synthesis of an operation may use idle qubits."""
    return operation.num_qubits > 3 and isinstance(operation, _BORROWERS)
