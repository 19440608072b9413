"""The one rule for what is safe to replace. The stage and the synthesis methods both follow it.

They differ only in what they know about the place where a gate stands, which is its
:class:`GateContext`. ``choice.py`` decides whether a safe replacement is worth making.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..reading.requests import Request


@dataclass(frozen=True)
class GateContext:
    """What is known about the place where a request stands."""

    from_zero: bool
    """Whether the gate's qubits, its controls aside, are provably ``|0>``."""
    num_clean: int
    """The other qubits that are provably ``|0>``."""
    num_new: int = 0
    """How many of the clean qubits the circuit does not have yet."""
    num_used: int = 0
    """How many of the clean qubits were used before, so that Qiskit takes them for dirty ones."""
    num_dirty: int = 0
    """The other qubits that may hold anything."""
    has_clean_ancillas: bool = True
    """Whether the gate's own ancillas are provably ``|0>``. They then count as clean qubits."""
    is_undone: bool = False
    """Whether the circuit may also hold the inverse of this state preparation."""
    is_final: bool = False
    """Whether nothing but measurements and barriers follows on the gate's qubits."""
    device_obstacle: Refusal | None = None
    """Why a replacement could fail to transpile on this device, if it could."""
    max_ancillas: int | None = None
    """The limit that the user or the device sets."""
    is_native: bool = False
    """Whether the target runs the operation as it is."""
    may_be_routed: bool = False
    """Whether the circuit may have been routed before the gate is replaced."""
    may_be_modified: bool = False
    """Whether Qiskit may control or invert the replacement, which it cannot if that is wider."""
    everywhere: bool = False
    """Whether the user has said that only a state preparation's action on ``|0...0>`` matters."""
    num_clean_everywhere: int | None = None
    """The clean qubits that every use of this state has, or ``None`` if one must stay as it is."""
    num_new_everywhere: int = 0
    """How many of those are new to some use."""
    sharing_obstacle: Refusal | None = None
    """Why the uses of this state cannot get one new unitary, unless one is just out of reach."""


@dataclass(frozen=True)
class Permission:
    """Permission to replace a gate."""

    max_ancillas: int
    """The most ancillas that the replacement may borrow."""
    is_shared: bool = False
    """Whether every use of the state must get the same unitary, whatever its context."""
    num_new: int = 0
    """How many of the ancillas would widen the circuit."""
    must_be_exact: bool = False
    """Whether the pass's ``fidelity`` is set aside, because an inverse keeps the exact state."""


@dataclass(frozen=True)
class Refusal:
    """Why a gate is left alone, and what would change that. Each is one sentence."""

    reason: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.reason} {self.remedy}"


_BY_HAND = "Use WFBDDStatePreparation, FBDDPhaseOracle or FBDDBitFlipOracle in its place."
EVERYWHERE = (
    "If only its action on |0...0> matters, use replace_everywhere=True, or name "
    "'fbdd' first for both state_preparation and state_preparation_dg in the HLSConfig."
)


def judge(request: Request, context: GateContext) -> Permission | Refusal:
    """Return permission to replace a gate, or the reason to leave it alone."""
    if context.is_native:
        return Refusal("The target runs this operation natively.", _BY_HAND)
    if context.device_obstacle is not None:
        return context.device_obstacle
    if request.doubt is not None:
        return Refusal(request.doubt, _BY_HAND)
    if request.method is not None:
        return Refusal(f"It names the method {request.method!r}.", "Leave out method.")
    if not context.has_clean_ancillas:
        return Refusal(
            "Its ancillas are not provably |0>, and on other inputs two plans differ.",
            "Reset them first, or keep qubits_initially_zero=True.",
        )
    if request.is_redefined:
        return Refusal(
            "Its definition was changed.", "Use a new gate, with no definition assigned."
        )
    if request.is_approximate and not context.is_final:
        return Refusal(
            "It approximates its state, a new plan would prepare another approximation, and "
            "later gates may undo this one.",
            "Give the gate a coupling_map, or give the fidelity to the pass.",
        )
    if context.may_be_routed:
        return Refusal(
            "The circuit may be routed already, and a replacement could break the coupling map.",
            "Use init_method='fbdd', which runs before routing.",
        )
    # Our state preparation agrees with Qiskit's on |0...0> alone.
    if request.depends_on_input:
        if (
            context.everywhere
            and context.num_clean_everywhere is not None
            and not request.hides_its_inverse
        ):
            shared = _permit(
                request, context, context.num_clean_everywhere, context.num_new_everywhere
            )
            return replace(shared, is_shared=True)
        if request.inverted or not context.from_zero or (request.is_ours and context.is_undone):
            return _refuse_another_unitary(request, context)
    return _permit(request, context, context.num_clean, context.num_new)


def _permit(request: Request, context: GateContext, num_clean: int, num_new: int) -> Permission:
    limits = num_clean, context.max_ancillas, request.options.get("max_ancillas")
    budget = 0 if context.may_be_modified else min(limit for limit in limits if limit is not None)
    return Permission(budget, num_new=max(0, budget - (num_clean - num_new)))


def _refuse_another_unitary(request: Request, context: GateContext) -> Refusal:
    if request.hides_its_inverse:
        return Refusal("It is an isometry whose qubits are not provably |0>.", _BY_HAND)
    if context.everywhere:
        return context.sharing_obstacle or Refusal(
            "Another use of this state is out of reach, and would keep the old unitary.",
            "Take that use out of its power or wrapper, or use WFBDDStatePreparation for all.",
        )
    if request.inverted:
        return Refusal("It is the inverse of one unitary, and ours is another.", EVERYWHERE)
    if context.from_zero:
        return Refusal("Its inverse is used too, and both must stay one unitary.", EVERYWHERE)
    return Refusal(
        "Its qubits are not provably |0>, and on other inputs our unitary is another.",
        EVERYWHERE,
    )
