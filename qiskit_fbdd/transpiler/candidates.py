"""Our plans for one gate, with and without the device in mind, and their prices on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from qiskit.transpiler import Target

from ..gates.diagram_gate import DiagramGate, by_fidelity, refusal, replanned
from ..synthesis.coupling import Coupling
from ..synthesis.goal import Goal
from ..synthesis.search import SMALL_CX
from .price import ROUTING_SPREAD, UNKNOWN, Price, Pricer, error_per_gate
from .requests import Request

_MAX_PRICED = 4
"""Plans along the trade-off that are routed on trial."""


class Wishes(NamedTuple):
    """A pass's options, with ``fidelity="device"`` resolved into the error of one gate."""

    options: Mapping[str, Any]
    gate_error: float | None

    @classmethod
    def of(cls, options: Mapping[str, Any], target: Target | None) -> Wishes:
        """Read the options of a pass for a target."""
        if isinstance(options.get("fidelity"), str) and options["fidelity"] == "device":
            return cls({**options, "fidelity": None}, error_per_gate(target))
        return cls(options, None)


class Candidates:
    """Plans one gate, and remembers the plans and their prices."""

    def __init__(
        self,
        request: Request,
        source: DiagramGate,
        pricer: Pricer,
        wishes: Wishes,
        on_device: bool,
    ) -> None:
        self._request, self._source, self._pricer = request, source, pricer
        # A gate's own options come before the pass's.
        self._goal = Goal.of({**wishes.options, "objective": pricer.objective, **request.options})
        if not request.is_state:
            self._goal = replace(self._goal, fidelity=1.0)
        is_open = request.is_state and "fidelity" not in request.options
        self._gate_error = wishes.gate_error if is_open else None
        self._on_device = on_device and pricer.coupling_map is not None and not pricer.counts_t
        self._curve: list[DiagramGate] = []
        self._prices: dict[int, tuple[DiagramGate, Price]] = {}

    def cheapest(self, budget: int) -> tuple[DiagramGate, Price] | None:
        """Return the gate within a budget that has the lowest price. Ask for the largest first."""
        if self._gate_error is not None and not self._curve:
            self._settle_fidelity(self._gate_error, budget)
        gates = [gate for gate in self._curve if gate.num_ancillas <= budget]
        # A search for a wider gate finds the narrower ones too, but only the small ones for sure.
        if not gates or gates[-1].resources().num_cx > SMALL_CX:
            gates = replanned(self._source, replace(self._goal, max_ancillas=budget))
            self._curve = self._curve or gates
        if not gates:
            return None
        floors = [self._pricer.at_least(gate.resources()) for gate in gates]
        spread = 1 if self._pricer.coupling_map is None else ROUTING_SPREAD
        close = [pair for pair in zip(gates, floors) if pair[1] <= spread * floors[-1]]
        if len(close) > _MAX_PRICED:
            close = close[: -1 : len(close) // (_MAX_PRICED - 1) + 1] + close[-1:]
        # Ancillas cost swaps, so the fewest CX before routing need not be the fewest after it.
        best, least = gates[-1], UNKNOWN
        for gate, floor in reversed(close):
            if floor < least.gates and (price := self._price(gate)) <= least:
                best, least = gate, price
        could_gain = not gates[0].num_ancillas and floors[0] < least.gates
        if (
            could_gain
            and (fitting := self._for_device)
            and (price := self._price(fitting)) <= least
        ):
            return fitting, price
        return best, least

    def refusal(self, budget: int) -> ValueError:
        """Return the error for a budget that no gate fits."""
        return refusal(self._source, replace(self._goal, max_ancillas=budget))

    def _settle_fidelity(self, gate_error: float, budget: int) -> None:
        """Take the point of the curve whose fidelity is highest after the errors of its gates."""

        def expected(gate: DiagramGate) -> float:
            survival = (1 - gate_error) ** self._price(gate).two_qubit_gates
            return gate.resources().fidelity * survival

        # Ancillas are left for where there is no other way, since their swaps are not foreseen.
        for limit in dict.fromkeys([0, budget]):
            if curve := by_fidelity(self._source, replace(self._goal, max_ancillas=limit)):
                self._curve = [max(reversed(curve), key=expected)]
                self._goal = replace(self._goal, fidelity=self._curve[0].resources().fidelity)
                return

    @cached_property
    def _for_device(self) -> DiagramGate | None:
        """The best gate with no ancilla whose two-qubit gates fit some part of the device."""
        if self._on_device and self._goal.coupling is None:
            coupling = replace(Coupling.of(self._pricer.coupling_map), is_placed=False)
            goal = replace(self._goal, max_ancillas=0, coupling=coupling)
            if gates := replanned(self._source, goal):
                return gates[-1]
        return None

    def _price(self, gate: DiagramGate) -> Price:
        if id(gate) not in self._prices:
            placed = gate if self._request.is_state else self._request.modified(gate)
            self._prices[id(gate)] = gate, self._pricer.price(placed.definition)
        return self._prices[id(gate)][1]
