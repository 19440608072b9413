"""The pass that rebuilds Qiskit's state preparations and oracles through diagrams."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, Gate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target, TransformationPass

from ..diagrams.core.bits import as_integer
from ..qiskit_internals import can_add_qubits, record_added_qubits
from .choice import Chooser
from .nesting import occurrences, operations
from .requests import Request, recognise
from .rewriter import Rewriter
from .safety import Permission, Refusal, Site, judge

_UNLIMITED = 100_000


class FBDDSynthesis(TransformationPass):
    """Rebuilds ``StatePreparation``, ``Initialize`` and the oracle gates with fewer gates.

    It looks inside users' gates and control flow, and keeps an original that is cheaper, after
    routing if there is a coupling map. Ancillas are idle qubits in ``|0>``, then new qubits, and
    are reused from gate to gate. Run it before layout.

    Args:
        target: The device, or its backend. Operations that it runs natively are kept.
        coupling_map: The device's connections, if ``target`` does not give them.
        max_ancillas: The most ancillas for one gate.
        add_qubits: Whether to add qubits. By default it adds the spare qubits of a device with a
            coupling map, and none on a simulator, where each would double the memory.
        qubits_initially_zero: Whether the circuit's qubits start in ``|0>``.
        replace_everywhere: By default a state preparation is replaced only where its qubits are
            provably ``|0>``, so the circuit does exactly what it did. If this is set, all are
            replaced, and each inverse by the inverse of the same unitary. That is right where only
            the action on ``|0...0>`` matters, as in amplitude amplification.
    """

    def __init__(
        self,
        target: Target | None = None,
        *,
        coupling_map: CouplingMap | None = None,
        max_ancillas: int | None = None,
        add_qubits: bool | None = None,
        qubits_initially_zero: bool = True,
        replace_everywhere: bool = False,
    ) -> None:
        super().__init__()
        target = getattr(target, "target", target)
        if not isinstance(target, Target | None):
            raise TypeError(f"target must be a Target or a backend, not {type(target).__name__}")
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        elif not isinstance(coupling_map, CouplingMap | None):
            coupling_map = CouplingMap(coupling_map)
        self._coupling_map = coupling_map
        self._native = frozenset(() if target is None else target.operation_names)
        if coupling_map is None:
            self._width = getattr(target, "num_qubits", None) or _UNLIMITED
        else:  # Dead qubits do not count.
            self._width = max(map(len, rx.weakly_connected_components(coupling_map.graph)))
        self._max_ancillas = (
            _UNLIMITED if max_ancillas is None else as_integer(max_ancillas, "max_ancillas")
        )
        if add_qubits is None:
            is_device = coupling_map is not None and "save_state" not in self._native
            add_qubits = is_device and qubits_initially_zero
        self._add_qubits = add_qubits
        self._initially_zero = qubits_initially_zero
        self._everywhere = replace_everywhere

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return the rebuilt circuit, or the same one if nothing in it gains."""
        circuit = dag_to_circuit(dag, copy_operations=False)
        if not any(map(recognise, operations(circuit))):
            return dag
        n = circuit.num_qubits
        may_add = self._add_qubits and self.property_set["layout"] is None and can_add_qubits()
        zero = set(range(0 if self._initially_zero else n, max(n, self._width * may_add)))
        chooser = Chooser(self._coupling_map)
        shared = self._shared_budgets(circuit, zero) if self._everywhere else {}

        def replacement(request: Request, site: Site) -> Gate | None:
            room = max(0, self._width - request.base.num_qubits)
            site = replace(
                site,
                max_ancillas=min(room, self._max_ancillas),
                everywhere=self._everywhere,
                num_clean_everywhere=shared.get(request.key()) if shared else None,
            )
            verdict = judge(request, site)
            if isinstance(verdict, Refusal):
                return None
            gate = chooser.choose(request, verdict.max_ancillas)
            return None if gate is None else request.modified(gate)

        rewriter = Rewriter(replacement, self._native)
        rewritten = rewriter.rewrite(circuit, range(n), zero)
        if not rewriter.num_replaced:
            return dag
        result = circuit.copy_empty_like()
        if (width := max(rewritten.wires) + 1) > n:
            self._widen(result, width - n)
        return circuit_to_dag(
            rewritten.fill(result, range(result.num_qubits)), copy_operations=False
        )

    def _shared_budgets(self, circuit: QuantumCircuit, zero: set[int]) -> dict[Hashable, int]:
        """Return one budget for each state, which gives all its uses the same unitary.

        A state is left out if some use is hidden from the rewriter and would keep Qiskit's.
        """
        idle: dict[Hashable, list[int]] = {}

        def survey(request: Request, site: Site) -> None:
            hoped = replace(site, everywhere=True, num_clean_everywhere=site.num_clean)
            if isinstance(verdict := judge(request, hoped), Permission) and verdict.is_shared:
                idle.setdefault(request.key(), []).append(verdict.max_ancillas)

        Rewriter(survey, self._native).rewrite(circuit, range(circuit.num_qubits), set(zero))
        requests = filter(None, map(recognise, occurrences(circuit, recognise)))
        uses = Counter(request.key() for request in requests if request.depends_on_input)
        return {key: min(counts) for key, counts in idle.items() if len(counts) == uses[key]}

    def _widen(self, circuit: QuantumCircuit, count: int) -> None:
        """Add ancillas, in a register whose name is not taken."""
        name, taken = "fbdd", {register.name for register in circuit.qregs + circuit.cregs}
        while name in taken:
            name += "_"
        circuit.add_register(AncillaRegister(count, name))
        record_added_qubits(self.property_set, circuit.qubits, count)
