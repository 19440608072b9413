"""The pass that rebuilds Qiskit's states, oracles and arithmetic with fewer gates."""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any, Literal

from qiskit import QuantumCircuit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    PassManagerConfig,
    Target,
    TransformationPass,
)

from ..planning.goal import Goal
from ..qiskit_internals import can_add_qubits, record_added_qubits
from .choosing.candidates import ResolvedOptions
from .choosing.choice import NO_STRUCTURE, Choice, Chooser
from .choosing.device import Device, has_faulty_qubits
from .choosing.whole import WholePricer, widened
from .decisions import GateDecision
from .reading.readers import recognise
from .reading.scan import possible_candidates
from .replacements import Setting, replace_gates

_LOG = logging.getLogger(__name__)
_UNLIMITED = 100_000
"""Stands for any number of qubits: no plan needs as many."""


class FBDDSynthesis(TransformationPass):
    """Rebuilds state preparations, oracles, diagonals and arithmetic with fewer gates.

    It reads Qiskit's library gates, oracles written by hand, and this package's gates.
    It looks inside users' gates and control flow, and keeps an original that is cheaper, after
    routing if there is a coupling map. Ancillas are idle qubits in ``|0>``, then new qubits, and
    are reused from gate to gate. Run it before layout.

    It records what it did with each gate, and why: as objects in
    ``property_set["fbdd_decisions"]``, as dictionaries in the result's
    ``metadata["fbdd_decisions"]``, and in the log.

    Args:
        target: The device, or its backend. Operations that it runs natively are kept.
        coupling_map: The device's connections, if ``target`` does not give them.
        basis_gates: The device's gates, if there is no ``target``. With Clifford+T, T gates count.
        add_qubits: Whether to add qubits. By default it adds the spare qubits of a device with a
            coupling map, and none on a simulator, where each would double the memory.
        qubits_initially_zero: Whether the circuit's qubits start in ``|0>``.
        replace_everywhere: By default a state preparation is replaced only where its qubits are
            provably ``|0>``, so the circuit does exactly what it did. If this is set, all are
            replaced, and each inverse by the inverse of the same unitary. That is right where only
            the action on ``|0...0>`` matters, as in amplitude amplification.
        max_ancillas: The most ancillas that one gate may borrow. By default there is no limit.
        objective: What to minimise: ``"cx"`` (two-qubit gates), ``"depth"`` (their layers) or
            ``"t"`` (T gates). The default is ``"t"`` on a Clifford+T basis, and else ``"cx"``.
        fidelity: The least fidelity of each state, or ``"device"`` for the one that is best under
            the target's error rates. By default states are exact. Oracles always are.
        effort: How long to search for each gate, as a multiple of the default, which is 1.

    Raises:
        TypeError: An option has the wrong type, or ``target`` is neither a target nor a backend.
        ValueError: An option is out of range.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> from qiskit_fbdd import FBDDSynthesis
        >>> circuit = QuantumCircuit(3)
        >>> _ = circuit.prepare_state([1, 0, 0, 0, 0, 0, 0, 1], normalize=True)
        >>> result = FBDDSynthesis(max_ancillas=0)(circuit)
        >>> (decision,) = result.metadata["fbdd_decisions"]
        >>> decision["replaced"], decision["cost"], decision["unit"]
        (True, 2, 'two-qubit gates')
    """

    def __init__(
        self,
        target: Target | BackendV2 | None = None,
        *,
        coupling_map: CouplingMap | None = None,
        basis_gates: Collection[str] | None = None,
        add_qubits: bool | None = None,
        qubits_initially_zero: bool = True,
        replace_everywhere: bool = False,
        max_ancillas: int | None = None,
        objective: Literal["cx", "depth", "t"] | None = None,
        fidelity: float | Literal["device"] | None = None,
        effort: float | None = None,
    ) -> None:
        super().__init__()
        target = getattr(target, "target", target)
        if not isinstance(target, Target | None):
            raise TypeError(f"target must be a Target or a backend, not {type(target).__name__}")
        if coupling_map is None and target is not None:
            coupling_map = target.build_coupling_map()
        elif not isinstance(coupling_map, CouplingMap | None):
            coupling_map = CouplingMap(coupling_map)
        native = frozenset(getattr(target, "operation_names", None) or basis_gates or ())
        self._device = Device(coupling_map, native)
        self._num_target_qubits = getattr(target, "num_qubits", None) or _UNLIMITED
        options = {
            "max_ancillas": max_ancillas,
            "objective": objective,
            "fidelity": fidelity,
            "effort": effort,
        }
        self._options = ResolvedOptions.of(options, target)
        self._max_ancillas = int(min(Goal.of(self._options.options).max_ancillas, _UNLIMITED))
        if add_qubits is None:
            is_device = coupling_map is not None and "save_state" not in native
            add_qubits = is_device and qubits_initially_zero and not has_faulty_qubits(target)
        self._add_qubits = add_qubits
        self._initially_zero = qubits_initially_zero
        self._everywhere = replace_everywhere
        self._make_manager: Callable[[], PassManager] | None = None

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return ``dag`` with its gates replaced, and the decisions in its metadata.

        Args:
            dag: The circuit.
        """
        chooser = Chooser(self._device, self._options)
        decisions = self._at_first_sight(dag, chooser.pricer.unit)
        if decisions is None:
            circuit = dag_to_circuit(dag, copy_operations=False)
            result, decisions = self._cheapest(circuit, chooser)
            if result is not circuit:
                dag = circuit_to_dag(result, copy_operations=False)
            if num_added := result.num_qubits - circuit.num_qubits:
                record_added_qubits(self.property_set, result.qubits, num_added)
        for decision in decisions:
            _LOG.info("%s", decision)
        self.property_set["fbdd_decisions"] = decisions
        # A new dictionary leaves the input's alone, and plain values let QPY write it as JSON.
        dag.metadata = {**(dag.metadata or {}), "fbdd_decisions": list(map(asdict, decisions))}
        return dag

    def _at_first_sight(self, dag: DAGCircuit, unit: str) -> list[GateDecision] | None:
        """Return the decisions if it is plain that nothing will change, and otherwise ``None``."""
        decisions = []
        for operation in possible_candidates(dag):
            request = recognise(operation)
            if request is None or request.is_generic is None or not request.is_generic():
                return None
            decisions.append(
                GateDecision.of(operation.name, Choice(None, refusal=NO_STRUCTURE), unit)
            )
        return decisions

    def _cheapest(
        self, circuit: QuantumCircuit, chooser: Chooser
    ) -> tuple[QuantumCircuit, list[GateDecision]]:
        """Return the cheapest of the circuit as it is, rewritten, and with idle qubits."""
        setting, pricer = self._setting(circuit.num_qubits), chooser.pricer
        whole = WholePricer(self._make_manager or pricer.whole_circuits, pricer.objective)
        rewritten, width, decisions = replace_gates(circuit, setting, chooser)
        best = circuit
        if rewritten is not None:
            ours = rewritten.fill(widened(circuit.copy_empty_like(), width), range(width))
            if whole.was_cheaper(circuit, ours, decisions):
                decisions = [decision.withdrawn() for decision in decisions]
            else:
                best = ours
        wider = whole.with_spare_qubits(best, setting.num_spare(best.num_qubits))
        if wider is not None:
            before, after = whole.price(best), whole.price(wider)
            num_lent = wider.num_qubits - best.num_qubits
            decisions.append(GateDecision.of_lending(before, after, pricer.unit, num_lent))
            best = wider
        return best, decisions

    def _setting(self, num_qubits: int) -> Setting:
        """Return what the device and the options allow, for a circuit of this width."""
        device = self._device
        capacity = device.capacity(num_qubits) if device.parts else self._num_target_qubits
        zero = set(range(num_qubits) if self._initially_zero else ())
        if self._add_qubits and self.property_set["layout"] is None and can_add_qubits():
            zero.update(range(num_qubits, capacity))
        obstacle = device.obstacle(num_qubits)
        return Setting(frozenset(zero), capacity, self._max_ancillas, obstacle, self._everywhere)


def stage_pass(
    config: PassManagerConfig, options: dict[str, Any], make_manager: Callable[[], PassManager]
) -> FBDDSynthesis:
    """Return the pass for a preset pass manager, which also knows its layout and routing.

    ``make_manager`` returns that pass manager as it would be without this pass.
    """
    if config.initial_layout is not None:  # It has no place for more qubits.
        options = {**options, "add_qubits": False}
    synthesis = FBDDSynthesis(
        config.target,
        coupling_map=config.coupling_map,
        basis_gates=config.basis_gates,
        qubits_initially_zero=config.qubits_initially_zero,
        **options,
    )
    synthesis._device = synthesis._device.configured(config)
    if config.basis_gates or getattr(config.target, "operation_names", None):
        synthesis._make_manager = make_manager  # With no basis it would leave the gates unexpanded.
    return synthesis
