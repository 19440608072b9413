"""What the target can run. A replacement must never make a circuit fail to transpile."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import SessionEquivalenceLibrary
from qiskit.transpiler import (
    CouplingMap,
    Layout,
    PassManager,
    PassManagerConfig,
    Target,
    TranspilerError,
)
from qiskit.transpiler.passes import BasisTranslator, HighLevelSynthesis

from ..reading.requests import Plannable, Request
from .price import NOT_GATES, is_clifford_t
from .safety import Refusal

_ACROSS_PARTS = Refusal(
    "The circuit does not lie within one connected part of the device, and a replacement could "
    "join qubits of two parts.",
    "Transpile a circuit for each part.",
)
_NO_ROUTING = Refusal(
    "Routing is switched off, and a replacement could need it.", "Leave out routing_method='none'."
)


@dataclass(frozen=True)
class Device:
    """A target's connections and gates, and the limits that the transpiler's arguments add."""

    coupling_map: CouplingMap | None
    basis: Collection[str]
    """The names of the operations that the target runs, or none if it runs all."""
    pinned_qubits: Collection[int] | None = None
    """The physical qubits of an ``initial_layout``."""
    has_trivial_layout: bool = False
    has_routing: bool = True
    has_own_translation: bool = False

    def configured(self, config: PassManagerConfig) -> Device:
        """Return the device with the layout, routing and translation that the user chose."""
        layout = config.initial_layout
        return replace(
            self,
            pinned_qubits=list(layout.get_physical_bits())
            if isinstance(layout, Layout)
            else layout,
            has_trivial_layout=config.layout_method == "trivial",
            has_routing=config.routing_method != "none",
            has_own_translation=config.translation_method not in (None, "default", "translator"),
        )

    @cached_property
    def parts(self) -> list[set[int]]:
        """The connected sets of qubits, largest first. A dead qubit is a part of its own."""
        if self.coupling_map is None:
            return []
        parts = rx.weakly_connected_components(self.coupling_map.graph)
        return sorted(map(set, parts), key=lambda part: (-len(part), min(part)))

    @cached_property
    def largest_part(self) -> CouplingMap | None:
        """The connected map on which gates are planned and priced."""
        if self.coupling_map is None or not self.coupling_map.get_edges():
            return None
        if len(self.parts) == 1:
            return self.coupling_map
        return self.coupling_map.reduce(sorted(self.parts[0]))

    def capacity(self, num_qubits: int) -> int:
        """Return how many connected qubits a circuit of this width can spread over.

        That is less than its width if it does not lie within one part.
        """
        if self.pinned_qubits is not None:
            is_connected = any(part.issuperset(self.pinned_qubits) for part in self.parts)
            return min(num_qubits, len(self.parts[0])) if is_connected else 0
        if self.has_trivial_layout:  # Qubit k goes to physical qubit k.
            first = next(part for part in self.parts if 0 in part)
            return next(k for k in range(len(first) + 1) if k not in first)
        return len(self.parts[0])

    def obstacle(self, num_qubits: int) -> Refusal | None:
        """Return why no gate in a circuit of this width may be replaced, if none may."""
        if not self.parts:
            return None
        if self.capacity(num_qubits) < num_qubits:
            return _ACROSS_PARTS
        return None if self.has_routing else _NO_ROUTING

    def can_run(self, request: Request, gate: Plannable) -> bool:
        """Return whether Qiskit can translate our gate to the basis, in a request's place."""
        if self.is_universal:
            return True
        # All uses of a state get one verdict, and another use may be under a control.
        placed = gate.control() if request.is_state else request.modified(gate)
        return self._translates(placed.definition)

    @cached_property
    def is_universal(self) -> bool:
        """Whether Qiskit can translate any circuit to the basis."""
        if not self.basis or self.has_own_translation:
            return True
        generators = QuantumCircuit(2)
        generators.cx(0, 1)
        if is_clifford_t(self.basis):  # Qiskit approximates rotations by H and T.
            generators.h(0)
        else:
            generators.u(0.1, 0.2, 0.3, 0)
        return self._translates(generators)

    def _translates(self, circuit: QuantumCircuit) -> bool:
        basis, library = list(self.basis), SessionEquivalenceLibrary
        expand = HighLevelSynthesis(basis_gates=basis, equivalence_library=library)
        try:
            PassManager([expand, BasisTranslator(library, basis)]).run(circuit)
        except TranspilerError:
            return False
        return True


def has_faulty_qubits(target: Target | None) -> bool:
    """Return whether a coupled qubit lacks the measurement, or all the one-qubit gates, of others.

    Qiskit's layout does not avoid such a qubit, and a wider circuit is more likely to land on it.
    """
    if target is None or target.qargs is None:
        return False
    pairs = (qargs for qargs in target.qargs if qargs is not None and len(qargs) == 2)
    abilities = set()
    for qubit in {qubit for pair in pairs for qubit in pair}:
        names = {n for n in target.operation_names if target.instruction_supported(n, (qubit,))}
        abilities.add(("measure" in names, bool(names - NOT_GATES)))
    return len(abilities) > 1
