"""What the user asks of a plan. Gates, passes and the command line all pass this down."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, TypedDict

from qiskit.transpiler import CouplingMap

from ..circuits.cost import Cost
from ..circuits.coupling import Coupling
from ..diagrams.analysis.approximation import as_fidelity
from ..diagrams.core.bits import as_integer

CouplingLike: TypeAlias = CouplingMap | Iterable[Sequence[int]] | Coupling
"""A coupling map, or its directed edges as pairs."""

OBJECTIVES = ("cx", "depth", "t")

_T_PER_CX = 8
"""A state that takes a thousand CX takes about eight thousand T gates, when each is minimised."""

_MAX_EFFORT = 1e6
"""A search of this effort could run for weeks, so a larger number is surely a mistake."""

_ANCILLA_PREMIUM = 1.02
"""Ancillas must save more than Qiskit's optimiser usually takes off a circuit that has none."""


class PassOptions(TypedDict, total=False):
    """The options of a transpiler pass, which has its device's coupling map already."""

    max_ancillas: int | None
    objective: str | None
    fidelity: float | Literal["device"] | None
    effort: float | None


class Options(PassOptions, total=False):
    """The keyword options of a gate. ``None`` stands for an option that is not given."""

    coupling_map: CouplingLike | None


@dataclass(frozen=True)
class Goal:
    """The user's options, checked and with their defaults filled in."""

    max_ancillas: float = math.inf
    objective: str = "cx"
    coupling: Coupling | None = None
    fidelity: float = 1.0
    effort: float = 1.0

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> Goal:
        """Check a user's options.

        Raises:
            TypeError: An option is unknown, or of the wrong type.
            ValueError: An option is out of range.
        """
        known = Options.__annotations__
        if unknown := sorted(options.keys() - known):
            raise TypeError(f"unknown option {unknown[0]!r}: the options are {', '.join(known)}")
        goal = cls()
        if (budget := options.get("max_ancillas")) is not None:
            goal = replace(goal, max_ancillas=as_integer(budget, "max_ancillas"))
        if (objective := options.get("objective")) is not None:
            if objective not in OBJECTIVES:
                raise ValueError(f"unknown objective {objective!r}: choose one of {OBJECTIVES}")
            goal = replace(goal, objective=objective)
        if (coupling_map := options.get("coupling_map")) is not None:
            goal = replace(goal, coupling=Coupling.of(coupling_map))
        if (fidelity := options.get("fidelity")) is not None:
            if isinstance(fidelity, str) and fidelity == "device":
                raise ValueError(
                    "fidelity='device' needs a device: give it to the transpiler stage"
                )
            goal = replace(goal, fidelity=as_fidelity(fidelity))
        if (effort := options.get("effort")) is not None:
            if isinstance(effort, bool) or not isinstance(effort, numbers.Real):
                raise TypeError(f"effort must be a number, not {effort!r}")
            if not 0 < float(effort) < _MAX_EFFORT:
                raise ValueError(f"effort must be positive and under a million, not {effort!r}")
            goal = replace(goal, effort=float(effort))
        return goal

    @property
    def angle(self) -> float:
        """The fidelity as the angle between two states. Unlike infidelities, angles add up."""
        return math.acos(math.sqrt(self.fidelity))

    @property
    def counts_t(self) -> bool:
        """Whether T gates are the objective."""
        return self.objective == "t"

    @property
    def placed_coupling(self) -> Coupling | None:
        """The coupling map, if there is one and the gate's qubit ``k`` is its qubit ``k``."""
        return self.coupling if self.coupling is not None and self.coupling.is_placed else None

    def rank(self, cost: Cost) -> tuple[float, ...]:
        """Return a key by which better costs sort first."""
        if self.counts_t:
            return cost.all_t - cost.measured_away, cost.all_t, cost.ancillas, cost.cx
        if self.objective == "depth":
            return cost.depth, cost.cx, cost.ancillas, cost.crowding
        premium = _ANCILLA_PREMIUM if cost.ancillas else 1
        return cost.cx * premium, cost.ancillas, cost.crowding, cost.depth

    def size(self, cost: Cost) -> float:
        """Return how large a circuit is in the goal's terms, as a number of CX."""
        return self.rank(cost)[0] / _T_PER_CX if self.counts_t else cost.cx


def asks_for_search(options: Options) -> bool:
    """Whether the options call for the cheapest construction, where no method is named."""
    given = {name for name, value in options.items() if value is not None}
    return bool(given - {"effort"}) or Goal.of(options).effort > 1
