"""Deciding on each gate of one circuit, and keeping the decisions."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Operation

from .choosing.choice import Choice, Chooser
from .choosing.inverses import StateGroup, find_uses, group_states
from .choosing.safety import EVERYWHERE, GateContext, Permission, Refusal, judge
from .decisions import GateDecision
from .placing import Rewritten
from .reading.expansion import Expander
from .reading.nesting import opening_error
from .reading.requests import Request
from .rewriter import Rewriter

_MUCH_CHEAPER = 0.75
"""A saving of a quarter is worth a user's thought on whether ``replace_everywhere`` is safe."""


@dataclass(frozen=True)
class Setting:
    """What the device and the user's options allow, for one circuit."""

    zero: frozenset[int]
    """The qubits that start in ``|0>``. Those past the circuit's width may be added to it."""
    capacity: int
    """The most qubits that a gate and its ancillas may spread over."""
    max_ancillas: int
    device_obstacle: Refusal | None
    replace_everywhere: bool

    def num_spare(self, width: int) -> int:
        """Return how many qubits may still be added to a circuit of some width."""
        num_new = sum(qubit >= width for qubit in self.zero)
        return 0 if self.device_obstacle else min(num_new, self.max_ancillas)


class Replaced(NamedTuple):
    """A circuit after its replacements, and one decision for each candidate."""

    rewritten: Rewritten | None
    """``None`` if nothing was replaced."""
    width: int
    decisions: list[GateDecision]


class _SharedAncillas(NamedTuple):
    """The clean qubits that every use of a state has, and how many of those are new to some use."""

    num_clean_everywhere: int
    num_new_everywhere: int


class _TooFewAncillasError(Exception):
    """A use of a state has fewer clean qubits than were counted before anything was replaced."""


def replace_gates(circuit: QuantumCircuit, setting: Setting, chooser: Chooser) -> Replaced:
    """Replace each gate of a circuit for which that is safe and cheaper."""
    expander = Expander(chooser.device.basis)
    groups = group_states(find_uses(circuit), [circuit])
    shared = _shared_ancillas(circuit, setting, groups, expander)
    try:
        return _replace(circuit, setting, chooser, expander, groups, shared)
    except _TooFewAncillasError:
        none = dict.fromkeys(shared, _SharedAncillas(0, 0))
        return _replace(circuit, setting, chooser, expander, groups, none)


def _replace(
    circuit: QuantumCircuit,
    setting: Setting,
    chooser: Chooser,
    expander: Expander,
    groups: dict[Hashable, StateGroup],
    shared: dict[StateGroup, _SharedAncillas],
) -> Replaced:
    decisions: list[GateDecision] = []

    def record(name: str, choice: Choice) -> None:
        decisions.append(GateDecision.of(name, choice, chooser.pricer.unit))

    def replacement(request: Request, context: GateContext) -> Gate | None:
        room = max(0, setting.capacity - request.base.num_qubits + request.num_ancillas)
        context = replace(
            context,
            max_ancillas=min(room, setting.max_ancillas),
            device_obstacle=setting.device_obstacle,
            everywhere=setting.replace_everywhere,
        )
        if (group := groups.get(request.key())) in shared:
            if context.num_clean < shared[group].num_clean_everywhere:
                raise _TooFewAncillasError
            context = replace(context, everywhere=True, **shared[group]._asdict())
        choice = chooser.decide(request, context, group)
        if group is not None and choice.refusal and choice.refusal.remedy == EVERYWHERE:
            choice = _with_lost_saving(choice.refusal, request, context, group, chooser)
        record(request.label or request.operation.name, choice)
        return None if choice.refusal or not choice.gate else request.modified(choice.gate)

    def skip(operation: Operation, refusal: Refusal) -> None:
        if error := opening_error(operation):
            refusal = Refusal(f"It cannot be opened: {error}.", "Bind its parameters.")
        record(operation.name, Choice(None, refusal=refusal))

    def paired() -> None:
        decisions.append(GateDecision.of_toffoli_pair(chooser.pricer))

    may_pair = setting.device_obstacle is None and chooser.device.is_universal
    rewriter = Rewriter(
        replacement, expander, circuit.num_qubits, skip, paired if may_pair else None
    )
    rewritten = rewriter.rewrite(circuit, setting.zero)
    placer = rewriter.placer
    return Replaced(rewritten if placer.num_replaced else None, placer.width, decisions)


def _with_lost_saving(
    refusal: Refusal, request: Request, context: GateContext, group: StateGroup, chooser: Chooser
) -> Choice:
    """Return a state's refusal, with what ``replace_everywhere`` would save if that is much."""
    if len(group.uses) > 1 and group.obstacle is None:  # Else planning it would be a waste of time.
        shared = replace(context, everywhere=True, num_clean_everywhere=0)
        choice = chooser.decide(request, shared, group)
        ours, original = choice.price.gates, choice.original_price.gates
        if choice.refusal is None and ours < _MUCH_CHEAPER * original:
            saving = f"{1 - ours / original:.0%}" if original < math.inf else "most"
            remedy = f"Replacing every use would save {saving} of its cost. {EVERYWHERE}"
            return replace(choice, refusal=Refusal(refusal.reason, remedy))
    return Choice(None, refusal=refusal)


def _shared_ancillas(
    circuit: QuantumCircuit,
    setting: Setting,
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
        Rewriter(survey, expander, circuit.num_qubits).rewrite(circuit, setting.zero)
    shared = {}
    for group, found in permissions.items():
        if len(found) < sum(use.request.depends_on_input for use in group.uses):
            continue
        if setting.replace_everywhere or any(r.has_no_unitary() for r in refused[group].values()):
            num_clean = min(permission.max_ancillas for permission in found)
            num_idle = min(permission.max_ancillas - permission.num_new for permission in found)
            shared[group] = _SharedAncillas(num_clean, num_clean - num_idle)
    return shared
