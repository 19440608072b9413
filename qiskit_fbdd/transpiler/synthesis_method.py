"""The high-level synthesis method ``"fbdd"``, which Qiskit calls for one gate at a time."""

from __future__ import annotations

import logging
from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import AnnotatedOperation, ControlFlowOp, ControlledGate, Operation
from qiskit.circuit.library import StatePreparation
from qiskit.transpiler import CouplingMap, Target

from .. import qiskit_internals as internals
from ..planning.goal import PassOptions
from .choosing.candidates import ResolvedOptions
from .choosing.choice import Chooser
from .choosing.device import Device
from .choosing.inverses import StateGroup, Use, find_uses, group_states
from .choosing.safety import GateContext, Refusal
from .decisions import GateDecision
from .plugin import SynthesisMethod
from .reading.readers import recognise
from .reading.requests import Request

_LOG = logging.getLogger(__name__)
_OPTION_NAMES = tuple(PassOptions.__annotations__)
_STATE_NAMES = "state_preparation", "state_preparation_dg"

_MODIFIED_HANDICAP = 5
"""Qiskit controls every gate of ours, where its own oracle needs only one more control a cube."""

_UNEQUAL_OPTIONS = Refusal(
    "The method has other options for state_preparation than for state_preparation_dg.",
    "Give both the same options.",
)
_UNSEEN = Refusal(
    "The rest of the circuit cannot be seen from here, and may hold this state's inverse.",
    "Use generate_pass_manager with replace_everywhere=True.",
)


class _Survey(NamedTuple):
    """What is known of the whole circuit that Qiskit is synthesising."""

    groups: Mapping[Hashable, StateGroup]
    num_qubits: int | None
    device: Device
    """The pass's device. Under an annotation Qiskit shows a plugin none."""


def synthesise(
    operation: Operation,
    coupling_map: CouplingMap | None,
    target: Target | None,
    is_routed: bool,
    options: Mapping[str, Any],
) -> QuantumCircuit | None:
    """Return our circuit for an operation, or ``None``. ``options`` are the user's and Qiskit's."""
    resolved = ResolvedOptions.of(internals.hls_user_options(options, _OPTION_NAMES), target)
    if (request := recognise(operation)) is None:
        return None
    survey = internals.hls_once_per_circuit(_survey)
    if survey is None:
        survey = _Survey({}, None, Device(coupling_map, getattr(target, "operation_names", ())))
    device = survey.device
    context = GateContext(
        from_zero=internals.hls_starts_from_zero(options, request.base.num_qubits),
        num_clean=options.get("num_clean_ancillas", 0),
        num_dirty=options.get("num_dirty_ancillas", 0),
        # An idle qubit may be laid out in another part of a split device.
        max_ancillas=0 if len(device.parts) > 1 else options.get("max_ancillas"),
        device_obstacle=device.obstacle(survey.num_qubits or operation.num_qubits),
        may_be_routed=is_routed,
        may_be_modified=internals.hls_may_be_modified(options),
    )
    group = None
    if request.is_state:
        group = survey.groups.get(request.key()) or StateGroup(request, obstacle=_UNSEEN)
        context = _with_other_uses(context, request, group, device.basis, options)
    if context.num_clean_everywhere is not None:  # No use's place may affect the shared choice.
        chooser = Chooser(Device(None, device.basis), resolved, "cx")
    else:
        # Qiskit's Clifford+T pipeline gives no target here, but names its metric.
        counts_t = getattr(options.get("optimization_metric"), "name", None) == "COUNT_T"
        handicap = _MODIFIED_HANDICAP if context.may_be_modified else 1
        chooser = Chooser(device, resolved, "t" if counts_t else None, handicap)
    choice = chooser.decide(request, context, group)
    _LOG.info("%s", GateDecision.of(operation.name, choice, chooser.pricer.unit))
    if choice.refusal or (gate := choice.gate) is None:
        return None
    circuit = QuantumCircuit(gate.num_qubits)
    if request.resets:
        circuit.reset(range(operation.num_qubits))
    return circuit.compose(request.modified(gate).definition)


def _survey(run: internals.SynthesisRun) -> _Survey:
    groups = group_states(find_uses(run.circuit), [run.circuit, run.original])
    return _Survey(groups, run.circuit.num_qubits, Device(run.coupling_map, run.basis))


def _with_other_uses(
    context: GateContext,
    request: Request,
    group: StateGroup,
    basis: Collection[str],
    options: Mapping[str, Any],
) -> GateContext:
    """Add whether all uses of a state get one new unitary, as naming both directions asks."""
    firsts = [internals.hls_first_method(options, name) for name in _STATE_NAMES]
    if request.resets or not all(_is_ours(method) for method, _ in firsts):
        return context
    context = replace(context, everywhere=True)
    forward, inverse = ([given.get(name) for name in _OPTION_NAMES] for _, given in firsts)
    if forward != inverse:
        return replace(context, sharing_obstacle=_UNEQUAL_OPTIONS)
    if request.base.num_qubits <= 2:  # Qiskit may leave some uses until after routing.
        return replace(context, may_be_routed=True)
    if group.obstacle or not all(_is_reached(use, basis) for use in group.uses):
        return context
    return replace(context, num_clean_everywhere=0)  # Not every use is sure to have an ancilla.


def _is_ours(method: object) -> bool:
    return method == "fbdd" or isinstance(method, SynthesisMethod)


def _is_reached(use: Use, basis: Collection[str]) -> bool:
    """Return whether Qiskit will call the method for a use, and the method may replace it."""
    request = use.request
    if request.resets:
        return True
    is_named = type(request.base) is StatePreparation and request.base.name in _STATE_NAMES
    layers = [*use.enclosing, *_layers(request.operation)]
    # A ControlledGate holds its base gate's circuit already, and a native gate is not expanded.
    is_closed = any(
        isinstance(op, ControlledGate) or (op.name in basis and not isinstance(op, ControlFlowOp))
        for op in layers
    )
    return is_named and not is_closed and not request.doubt and not request.is_redefined


def _layers(operation: Operation) -> list[Operation]:
    """Return an operation, and the operations under its annotations."""
    is_annotated = isinstance(operation, AnnotatedOperation)
    return [operation, *(_layers(operation.base_op) if is_annotated else ())]
