"""Our plans for one gate, with and without the device in mind, and their prices on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import rustworkx as rx
from qiskit.transpiler import Target

from ...circuits.coupling import Coupling
from ...planning.goal import Goal, PassOptions
from ...planning.search import SMALL_CX
from ..reading.requests import Plannable, Request
from .price import ROUTING_SPREAD, UNKNOWN, DevicePrice, Pricer, error_per_gate

_MAX_PRICED = 4
"""How many plans, with different numbers of ancillas, are routed to find their price."""


class ResolvedOptions(NamedTuple):
    """A pass's options, with ``fidelity="device"`` resolved into the error of one gate."""

    options: Mapping[str, Any]
    gate_error: float | None

    @classmethod
    def of(cls, options: Mapping[str, Any], target: Target | None) -> ResolvedOptions:
        """Check the options of a pass, and read them for a target.

        Raises:
            TypeError: An option is unknown, or of the wrong type.
            ValueError: An option is out of range.
        """
        known = PassOptions.__annotations__
        if unknown := sorted(options.keys() - known):
            raise TypeError(f"unknown option {unknown[0]!r}: the options are {', '.join(known)}")
        gate_error = None
        if isinstance(options.get("fidelity"), str) and options["fidelity"] == "device":
            options, gate_error = {**options, "fidelity": None}, error_per_gate(target)
        Goal.of(options)
        return cls(options, gate_error)

    def exact(self) -> ResolvedOptions:
        """Return the options without their ``fidelity``."""
        return ResolvedOptions({**self.options, "fidelity": None}, None)


class Candidates:
    """Plans one gate, and remembers the plans and their prices."""

    def __init__(
        self,
        request: Request,
        source: Plannable,
        pricer: Pricer,
        resolved: ResolvedOptions,
        on_device: bool,
    ) -> None:
        self._request, self._source, self._pricer = request, source, pricer
        # A gate's own options come before the pass's.
        self._goal = Goal.of({**resolved.options, "objective": pricer.objective, **request.options})
        if not request.is_state:
            self._goal = replace(self._goal, fidelity=1.0)
        takes_pass_fidelity = request.is_state and "fidelity" not in request.options
        self._gate_error = resolved.gate_error if takes_pass_fidelity else None
        self._on_device = on_device and pricer.coupling_map is not None and not pricer.counts_t
        self._curve: list[Plannable] = []
        self._prices: dict[int, tuple[Plannable, DevicePrice]] = {}

    def cheapest(self, budget: int) -> tuple[Plannable, DevicePrice] | None:
        """Return the gate within a budget that has the lowest price. Ask for the largest first."""
        if self._gate_error is not None and not self._curve:
            self._settle_fidelity(self._gate_error, budget)
        gates = [gate for gate in self._curve if gate.num_ancillas <= budget]
        # A search for a wider gate finds the narrower ones too, but only the small ones for sure.
        if not gates or gates[-1].resources().num_cx > SMALL_CX:
            gates = self._source.alternatives(replace(self._goal, max_ancillas=budget))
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
        if not gates[0].num_ancillas and floors[0] < least.gates:
            for gate in self._for_device:
                if (price := self._price(gate)) <= least:
                    best, least = gate, price
        return best, least

    def refusal(self, budget: int) -> ValueError:
        """Return the error for a budget that no gate fits."""
        return self._source.refusal(replace(self._goal, max_ancillas=budget))

    def _settle_fidelity(self, gate_error: float, budget: int) -> None:
        """Take the point of the curve whose fidelity is highest after the errors of its gates."""

        def expected(gate: Plannable) -> float:
            survival = (1 - gate_error) ** self._price(gate).two_qubit_gates
            return gate.resources().fidelity * survival

        # Ancillas are left for where there is no other way, since their swaps are not foreseen.
        for limit in dict.fromkeys([0, budget]):
            if curve := self._source.recipe.by_fidelity(replace(self._goal, max_ancillas=limit)):
                self._curve = [max(map(self._source.following, reversed(curve)), key=expected)]
                self._goal = replace(self._goal, fidelity=self._curve[0].resources().fidelity)
                return

    @cached_property
    def _for_device(self) -> list[Plannable]:
        """Gates with no ancilla whose two-qubit gates fit some part of the device."""
        if not self._on_device or self._goal.coupling is not None:
            return []
        device = Coupling.of(self._pricer.coupling_map)
        couplings = [replace(device, is_placed=False)]
        if self._goal.objective == "depth":
            # Plans for an open layout follow a line. Only on given qubits do they use branches.
            couplings += _patches(device, self._source.num_qubits - self._source.num_ancillas)
        goals = (replace(self._goal, max_ancillas=0, coupling=coupling) for coupling in couplings)
        return [gates[-1] for goal in goals if (gates := self._source.alternatives(goal))]

    def _price(self, gate: Plannable) -> DevicePrice:
        if id(gate) not in self._prices:
            placed = gate if self._request.is_state else self._request.modified(gate)
            self._prices[id(gate)] = gate, self._pricer.price(placed.definition)
        return self._prices[id(gate)][1]


def _patches(device: Coupling, size: int) -> list[Coupling]:
    """Return maps of ``size`` connected qubits: the first ones, and the most compact set."""
    most_compact = sorted(device.balls(size), key=lambda ball: ball.total_distance)[:1]
    patches = []
    for qubits in [list(range(size)), *(ball.qubits for ball in most_compact)]:
        patch = device.among(qubits)
        if patch.num_nodes() == size > 1 and rx.is_connected(patch):
            edges = patch.edge_list()
            patches.append(Coupling.of([*edges, *((b, a) for a, b in edges)]))
    return patches
