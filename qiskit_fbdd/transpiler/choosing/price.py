"""The price of a circuit on a target. Every comparison of candidates goes through it."""

from __future__ import annotations

import math
from collections.abc import Collection
from functools import cached_property
from statistics import median
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.quantum_info import get_clifford_gate_names
from qiskit.transpiler import CouplingMap, PassManager, Target, generate_preset_pass_manager

from ...circuits.cost import T_PER_ROTATION
from ...gates.diagram_gate import DiagramGate
from ...gates.resources import Resources

_CLIFFORD_T = frozenset([*get_clifford_gate_names(), "t", "tdg"])
NOT_GATES = frozenset(
    [
        "barrier",
        "box",
        "break_loop",
        "continue_loop",
        "delay",
        "for_loop",
        "global_phase",
        "if_else",
        "measure",
        "reset",
        "snapshot",
        "store",
        "switch_case",
        "while_loop",
    ]
)

_UNITS = {"cx": "two-qubit gates", "depth": "layers of two-qubit gates", "t": "T gates"}

_MAX_ROUTED = 20_000
"""A circuit with more CX is priced without routing."""

ROUTING_SPREAD = 4
"""Routing rarely multiplies a CX count by more than this."""

_MAX_APPROXIMATED = 20
"""With more rotations, they settle the price, and approximating each would be slow."""

_PULSES_PER_GATE = 2
"""About how many one-qubit pulses come with each two-qubit gate of a state."""

_ANY_ANGLE = 0.7
"""Stands for an unbound parameter: it is no simple fraction of pi."""


class DevicePrice(NamedTuple):
    """The gates that matter on the target, and then the two-qubit gates to settle a tie."""

    gates: float
    two_qubit_gates: float

    def times(self, factor: float) -> DevicePrice:
        """Return the price with both counts scaled."""
        return DevicePrice(self.gates * factor, self.two_qubit_gates * factor)


UNKNOWN = DevicePrice(math.inf, math.inf)


def is_clifford_t(basis: Collection[str]) -> bool:
    """Return whether a basis has a T gate, and otherwise only Clifford gates."""
    gates = set(basis) - NOT_GATES
    return gates <= _CLIFFORD_T and bool(gates & {"t", "tdg"})


def error_per_gate(target: Target | None) -> float:
    """Return the error of a typical two-qubit gate, with the one-qubit gates that go with it.

    Raises:
        ValueError: The target has no error rates.
    """
    errors: dict[int, list[float]] = {1: [], 2: []}
    for name in set(getattr(target, "operation_names", ())) - NOT_GATES:
        for qubits, properties in target[name].items():  # type: ignore[index]
            if len(qubits or ()) in errors and getattr(properties, "error", None):
                errors[len(qubits)].append(properties.error)
    if not errors[2]:
        raise ValueError("fidelity='device' needs a target or a backend that has error rates")
    return median(errors[2]) + _PULSES_PER_GATE * median(errors[1] or [0])


class Pricer:
    """Measures an objective after routing: by default two-qubit gates, or T gates on Clifford+T."""

    def __init__(
        self,
        coupling_map: CouplingMap | None,
        basis: Collection[str] = (),
        objective: str | None = None,
    ) -> None:
        self.coupling_map = coupling_map
        self.objective = objective or ("t" if is_clifford_t(basis) else "cx")
        self.counts_t = self.objective == "t"
        self.unit = _UNITS[self.objective]

    def at_least(self, resources: Resources) -> float:
        """Return about the least price of a planned gate, which routing can only raise."""
        return {"cx": resources.num_cx, "depth": resources.depth, "t": 0}[self.objective]

    def price(self, circuit: QuantumCircuit, num_clean: int = 0, num_dirty: int = 0) -> DevicePrice:
        """Return a circuit's price on any input, beside qubits that Qiskit's gates may borrow."""
        if circuit.num_parameters:
            circuit = circuit.assign_parameters([_ANY_ANGLE] * circuit.num_parameters)
        placed = among_qubits(circuit, num_clean, num_dirty)
        if (size := _size(circuit)) > _MAX_ROUTED:
            cx = gates = size if self.coupling_map is None else ROUTING_SPREAD * size
        else:
            routed = self._to_cx.run(placed)
            cx = gates = routed.count_ops().get("cx", 0)
            if self.objective == "depth":
                gates = routed.depth(lambda instruction: len(instruction.qubits) == 2)
        return DevicePrice(self._count_t(placed) if self.counts_t else gates, cx)

    @cached_property
    def toffoli_pair(self) -> tuple[int, int]:
        """The price of two Toffoli gates, and that of two relative-phase ones."""
        exact, relative = QuantumCircuit(3), QuantumCircuit(3)
        exact.ccx(0, 1, 2)
        relative.rccx(0, 1, 2)
        return 2 * int(self.price(exact).gates), 2 * int(self.price(relative).gates)

    def whole_circuits(self) -> PassManager:
        """Return a pass manager after which the objective can be counted on a user's circuit."""
        return self._to_t if self.counts_t else self._to_cx

    def _count_t(self, circuit: QuantumCircuit) -> int:
        lowered = self._to_rz.run(circuit)
        eighths = [step.params[0] * 4 / math.pi for step in lowered.data if step.name == "rz"]
        exact = [round(turn) for turn in eighths if abs(turn - round(turn)) < 1e-9]
        rotations = len(eighths) - len(exact)
        if rotations > _MAX_APPROXIMATED:
            return num_t(lowered) + sum(turn % 2 for turn in exact) + T_PER_ROTATION * rotations
        return num_t(self._to_t.run(circuit))

    @cached_property
    def _to_cx(self) -> PassManager:
        return _pipeline(2, ["cx", "u"], self.coupling_map)

    @cached_property
    def _to_rz(self) -> PassManager:
        return _pipeline(0, [*sorted(_CLIFFORD_T), "rz"])

    @cached_property
    def _to_t(self) -> PassManager:
        return _pipeline(2, sorted(_CLIFFORD_T))


def among_qubits(circuit: QuantumCircuit, num_clean: int, num_dirty: int) -> QuantumCircuit:
    """Return a circuit on an unknown input, beside qubits that Qiskit's gates may borrow."""
    used = circuit.num_qubits + num_dirty
    placed = QuantumCircuit(used + num_clean)
    placed.h(range(used))  # Qiskit takes the qubits that nothing has touched as clean.
    if num_dirty:  # Otherwise their H gates may be read after the circuit's gates.
        placed.barrier(range(used))
    placed.compose(circuit, range(circuit.num_qubits), inplace=True)
    return placed


def _size(circuit: QuantumCircuit) -> int:
    """Return the number of gates on several qubits, where one of ours counts as its CX."""
    operations = (i.operation for i in circuit.data if not i.is_standard_gate())
    planned = (gate.resources().num_cx for gate in operations if isinstance(gate, DiagramGate))
    return int(circuit.num_nonlocal_gates() + sum(planned))


def _pipeline(level: int, basis: list[str], coupling_map: CouplingMap | None = None) -> PassManager:
    return generate_preset_pass_manager(
        level, basis_gates=basis, coupling_map=coupling_map, seed_transpiler=0
    )


def num_t(circuit: QuantumCircuit) -> int:
    """Return the number of T gates and their inverses."""
    counts = circuit.count_ops()
    return int(counts.get("t", 0) + counts.get("tdg", 0))
