"""The one rule for what is safe to replace. The stage and the synthesis methods both follow it.

They differ only in what they know about the place where a gate stands, which is its :class:`Site`.
Whether a replacement is worth making is the business of ``choice.py``.
"""

from __future__ import annotations

from dataclasses import dataclass

from .requests import Request


@dataclass(frozen=True)
class Site:
    """What is known about the place where a request stands."""

    from_zero: bool
    """Whether the gate's qubits, its controls aside, are provably ``|0>``."""
    num_clean: int
    """The other qubits that are provably ``|0>``."""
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
    """The clean qubits that every use of this state has, or ``None`` if a use is out of reach."""


@dataclass(frozen=True)
class Permission:
    """Leave to replace a gate."""

    max_ancillas: int
    """The most ancillas that the replacement may borrow."""
    is_shared: bool = False
    """Whether every use of the state must get the same unitary, whatever its site."""


@dataclass(frozen=True)
class Refusal:
    """Why a gate is left alone, and what would change that. Each is one sentence."""

    reason: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.reason} {self.remedy}"


_BY_HAND = "Use WFBDDStatePreparation, FBDDPhaseOracle or FBDDBitFlipOracle in its place."
_EVERYWHERE = (
    "If only its action on |0...0> matters, use FBDDSynthesis(replace_everywhere=True), or name "
    "'fbdd' first for both state_preparation and state_preparation_dg in the HLSConfig."
)


def judge(request: Request, site: Site) -> Permission | Refusal:
    """Return leave to replace one of Qiskit's gates, or the reason to leave it alone."""
    if site.is_native:
        return Refusal("The target runs this operation natively.", _BY_HAND)
    if request.doubt is not None:
        return Refusal(request.doubt, _BY_HAND)
    if site.may_be_routed:
        return Refusal(
            "The circuit may be routed already, and a replacement could break the coupling map.",
            "Use init_method='fbdd', which runs before routing.",
        )
    # Our state preparation agrees with Qiskit's on |0...0> alone.
    if request.depends_on_input:
        if site.everywhere and site.num_clean_everywhere is not None:
            return Permission(_budget(site, site.num_clean_everywhere), is_shared=True)
        if request.inverted or not site.from_zero:
            return _refuse_another_unitary(request, site)
    return Permission(_budget(site, site.num_clean))


def _budget(site: Site, num_clean: int) -> int:
    if site.may_be_modified:
        return 0
    return num_clean if site.max_ancillas is None else min(num_clean, site.max_ancillas)


def _refuse_another_unitary(request: Request, site: Site) -> Refusal:
    if site.everywhere:
        return Refusal(
            "Another use of this state is out of reach, and would keep Qiskit's unitary.",
            "Take that use out of its power or wrapper, or use WFBDDStatePreparation for all.",
        )
    if request.inverted:
        return Refusal("It is the inverse of Qiskit's unitary, and ours is another.", _EVERYWHERE)
    return Refusal(
        "Its qubits are not provably |0>, and on other inputs our unitary is not Qiskit's.",
        _EVERYWHERE,
    )
