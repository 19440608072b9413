"""The pass that rebuilds Qiskit's state preparations and oracles through diagrams."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Callable, Collection, Hashable
from dataclasses import asdict, replace
from typing import Any, Literal, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import AncillaRegister, Gate, Operation
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.providers import BackendV2
from qiskit.transpiler import CouplingMap, PassManagerConfig, Target, TransformationPass

from ..planning.goal import Goal
from ..qiskit_internals import can_add_qubits, record_added_qubits
from .choosing.candidates import ResolvedOptions
from .choosing.choice import Choice, Chooser
from .choosing.device import Device, has_faulty_qubits
from .choosing.inverses import StateGroup, find_uses, group_states
from .choosing.safety import GateContext, Permission, Refusal, judge
from .decisions import GateDecision
from .reading.expansion import Expander
from .reading.nesting import occurrences, opening_error
from .reading.readers import has_candidates
from .reading.requests import Request
from .reading.wires import Wires
from .rewriter import Rewriter

_LOG = logging.getLogger(__name__)
_OUT_OF_REACH = Refusal(
    "It is under a power, in a controlled wrapper or in a wrapper with control flow.",
    "Take it out of the wrapper.",
)
_UNREAD = Refusal(
    "It has a parameter that is not bound, a definition that was changed, or too many terms.",
    "Bind its parameters, or use a new gate with no definition assigned.",
)
_UNLIMITED = 100_000
"""Stands for any number of qubits: no plan needs as many."""


class _SharedAncillas(NamedTuple):
    """The clean qubits that every use of a state has, and how many of those are new to some use."""

    num_clean_everywhere: int
    num_new_everywhere: int


class FBDDSynthesis(TransformationPass):
    """Rebuilds state preparations and oracles, Qiskit's and our own, with fewer gates.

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

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        """Return ``dag`` with its gates replaced, and the decisions in its metadata.

        Args:
            dag: The circuit.
        """
        circuit = dag_to_circuit(dag, copy_operations=False)
        chooser = Chooser(self._device, self._options)
        decisions: list[GateDecision] = []

        def record(name: str, choice: Choice) -> None:
            decisions.append(GateDecision.of(name, choice, chooser.pricer.unit))
            _LOG.info("%s", decisions[-1])

        if has_candidates(circuit) and (rebuilt := self._rebuild(circuit, chooser, record)):
            dag = circuit_to_dag(rebuilt, copy_operations=False)
        for operation in occurrences(circuit, opening_error):
            reason = f"It cannot be opened: {opening_error(operation)}."
            record(operation.name, Choice(None, refusal=Refusal(reason, "Bind its parameters.")))
        self.property_set["fbdd_decisions"] = decisions
        # A new dictionary leaves the input's alone, and plain values let QPY write it as JSON.
        dag.metadata = {**(dag.metadata or {}), "fbdd_decisions": list(map(asdict, decisions))}
        return dag

    def _rebuild(
        self, circuit: QuantumCircuit, chooser: Chooser, record: Callable[[str, Choice], None]
    ) -> QuantumCircuit | None:
        """Return the circuit with its replacements, or ``None`` if there are none."""
        n, device = circuit.num_qubits, self._device
        capacity = device.capacity(n) if device.parts else self._num_target_qubits
        may_add = self._add_qubits and self.property_set["layout"] is None and can_add_qubits()
        zero = set(range(n) if self._initially_zero else ())
        if may_add:
            zero.update(range(n, capacity))
        expander = Expander(device.basis)
        groups = group_states(find_uses(circuit), [circuit])
        shared = self._shared_ancillas(circuit, zero, groups, expander)

        def replacement(request: Request, context: GateContext) -> Gate | None:
            room = max(0, capacity - request.base.num_qubits + request.num_ancillas)
            context = replace(
                context,
                max_ancillas=min(room, self._max_ancillas),
                device_obstacle=device.obstacle(n),
                everywhere=self._everywhere,
            )
            if (group := groups.get(request.key())) in shared:
                context = replace(context, everywhere=True, **shared[group]._asdict())
            choice = chooser.decide(request, context, group)
            record(request.label or request.operation.name, choice)
            return None if choice.refusal or not choice.gate else request.modified(choice.gate)

        def skip(operation: Operation, is_hidden: bool) -> None:
            record(operation.name, Choice(None, refusal=_OUT_OF_REACH if is_hidden else _UNREAD))

        rewriter = Rewriter(replacement, expander, n, skip)
        rewritten = rewriter.rewrite(circuit, range(n), Wires(zero))
        if not rewriter.num_replaced:
            return None
        result = circuit.copy_empty_like()
        if rewriter.width > n:
            self._widen(result, rewriter.width - n)
        return rewritten.fill(result, range(result.num_qubits))

    def _shared_ancillas(
        self,
        circuit: QuantumCircuit,
        zero: set[int],
        groups: dict[Hashable, StateGroup],
        expander: Expander,
    ) -> dict[StateGroup, _SharedAncillas]:
        """Return the ancillas for each state whose uses all get one new unitary.

        That takes ``replace_everywhere``, or a state for which Qiskit has no unitary to keep. A
        state is left out if some use is hidden from the rewriter and would keep the old one.
        """
        permissions: dict[StateGroup, list[Permission]] = defaultdict(list)
        refused: dict[StateGroup, dict[Hashable, Request]] = defaultdict(dict)

        def survey(request: Request, context: GateContext) -> None:
            if not request.depends_on_input or (group := groups[request.key()]).obstacle:
                return
            if isinstance(judge(request, context), Refusal):
                refused[group][request.key()] = request
            if_shared = replace(
                context,
                everywhere=True,
                num_clean_everywhere=context.num_clean,
                num_new_everywhere=context.num_new,
            )
            if isinstance(verdict := judge(request, if_shared), Permission) and verdict.is_shared:
                permissions[group].append(verdict)

        if groups:
            n = circuit.num_qubits
            Rewriter(survey, expander, n).rewrite(circuit, range(n), Wires(zero))
        shared = {}
        for group, found in permissions.items():
            if len(found) < sum(use.request.depends_on_input for use in group.uses):
                continue
            if self._everywhere or any(r.has_no_unitary() for r in refused[group].values()):
                num_clean = min(permission.max_ancillas for permission in found)
                num_idle = min(permission.max_ancillas - permission.num_new for permission in found)
                shared[group] = _SharedAncillas(num_clean, num_clean - num_idle)
        return shared

    def _widen(self, circuit: QuantumCircuit, count: int) -> None:
        """Add ancillas, in a register whose name is not taken."""
        name, taken = "fbdd", {register.name for register in circuit.qregs + circuit.cregs}
        while name in taken:
            name += "_"
        circuit.add_register(AncillaRegister(count, name))
        record_added_qubits(self.property_set, circuit.qubits, count)


def stage_pass(config: PassManagerConfig, options: dict[str, Any]) -> FBDDSynthesis:
    """Return the pass for a preset pass manager, which also knows its layout and routing."""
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
    return synthesis
