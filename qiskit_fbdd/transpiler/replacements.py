"""Deciding on each gate of one circuit, and keeping the decisions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, Operation

from .choosing.choice import Choice, Chooser
from .choosing.inverses import StateGroup, find_uses, group_states
from .choosing.safety import GateContext, Permission, Refusal, judge
from .decisions import GateDecision
from .placing import Rewritten
from .reading.expansion import Expander
from .reading.nesting import opening_error
from .reading.requests import Request
from .reading.wires import Wires
from .rewriter import Rewriter

_OUT_OF_REACH = Refusal(
    "It is under a power, in a controlled wrapper or in a wrapper with control flow.",
    "Take it out of the wrapper.",
)
_UNREAD = Refusal(
    "It has a parameter that is not bound, a definition that was changed, or too many terms.",
    "Bind its parameters, or use a new gate with no definition assigned.",
)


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


def replace_gates(
    circuit: QuantumCircuit, setting: Setting, chooser: Chooser, expander: Expander
) -> Replaced:
    """Replace each gate of a circuit for which that is safe and cheaper."""
    n, decisions = circuit.num_qubits, list[GateDecision]()
    groups = group_states(find_uses(circuit), [circuit])
    shared = _shared_ancillas(circuit, setting, groups, expander)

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
            context = replace(context, everywhere=True, **shared[group]._asdict())
        choice = chooser.decide(request, context, group)
        record(request.label or request.operation.name, choice)
        return None if choice.refusal or not choice.gate else request.modified(choice.gate)

    def skip(operation: Operation, is_hidden: bool) -> None:
        refusal = _OUT_OF_REACH if is_hidden else _UNREAD
        if error := opening_error(operation):
            refusal = Refusal(f"It cannot be opened: {error}.", "Bind its parameters.")
        record(operation.name, Choice(None, refusal=refusal))

    rewriter = Rewriter(replacement, expander, n, skip)
    rewritten = rewriter.rewrite(circuit, range(n), Wires(setting.zero))
    placer = rewriter.placer
    return Replaced(rewritten if placer.num_replaced else None, placer.width, decisions)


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
        n = circuit.num_qubits
        Rewriter(survey, expander, n).rewrite(circuit, range(n), Wires(setting.zero))
    shared = {}
    for group, found in permissions.items():
        if len(found) < sum(use.request.depends_on_input for use in group.uses):
            continue
        if setting.replace_everywhere or any(r.has_no_unitary() for r in refused[group].values()):
            num_clean = min(permission.max_ancillas for permission in found)
            num_idle = min(permission.max_ancillas - permission.num_new for permission in found)
            shared[group] = _SharedAncillas(num_clean, num_clean - num_idle)
    return shared
