"""Choosing between Qiskit's gate and ours, by two-qubit gates after routing."""

from __future__ import annotations

import math
from functools import cached_property

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    TranspilerError,
    generate_preset_pass_manager,
)

from ..diagrams.core.limits import LimitError
from ..gates.diagram_gate import DiagramGate, replanned
from ..synthesis.goal import Goal
from .requests import Request

_MAX_ROUTED = 20_000
"""A circuit with more CX is compared before routing."""

_ROUTING_SPREAD = 4
"""Routing rarely multiplies a CX count by more than this."""

_MAX_CANDIDATES = 4
"""Plans that are routed on trial, spread along the trade-off."""

_MARGIN = 0.95
"""Routing is random, so a replacement must be this much cheaper to be worth the risk."""

_MAX_ENUMERATED = 20
"""Variables past which Qiskit's own oracle is no way out, since it lists every input."""


class Chooser:
    """Picks gates for one device, and remembers its choices.

    Ours is taken if its cost, times ``handicap``, is no more than that of Qiskit's gate.
    """

    def __init__(self, coupling_map: CouplingMap | None, handicap: float = 1) -> None:
        self._coupling_map = coupling_map
        self._handicap = handicap if coupling_map is None else handicap / _MARGIN
        self._chosen: dict[object, DiagramGate | None] = {}

    def choose(self, request: Request, budget: int) -> DiagramGate | None:
        """Return our cheapest gate within ``budget`` ancillas, or ``None`` to keep Qiskit's.

        Raises:
            TranspilerError: Neither can be built.
        """
        key = request.key(), budget
        if key not in self._chosen:
            try:
                self._chosen[key] = self._choose(request, budget)
            except LimitError as error:
                if not request.is_state and request.base.num_qubits > _MAX_ENUMERATED:
                    raise TranspilerError(
                        f"cannot synthesise '{request.base.name}': {error}"
                    ) from None
                self._chosen[key] = None
        return self._chosen[key]

    def _choose(self, request: Request, budget: int) -> DiagramGate | None:
        gate = request.diagram_gate()
        options = replanned(gate, Goal(max_ancillas=budget))
        if self._coupling_map is None:
            options = options[-1:]
        elif len(options) > _MAX_CANDIDATES:
            most = _ROUTING_SPREAD * options[-1].resources().num_cx
            close = [option for option in options if option.resources().num_cx <= most]
            options = close[: -1 : len(close) // (_MAX_CANDIDATES - 1) + 1] + close[-1:]
        # Ancillas cost swaps, so the fewest CX before routing need not be the fewest after it.
        best, least = options[-1], self._cost(options[-1].definition)
        for option in reversed(options[:-1]):
            if (
                option.resources().num_cx < least
                and (cost := self._cost(option.definition)) <= least
            ):
                best, least = option, cost
        return best if least * self._handicap <= self._original_cost(request, least) else None

    def _original_cost(self, request: Request, ours: float) -> float:
        """Qiskit takes seconds to build its gate, so it is measured only where it might win."""
        n = request.base.num_qubits
        might_win = n <= 12 and 4 * ours > 2**n if request.is_state else n <= 7
        if not might_win:
            return math.inf
        try:
            circuit = QuantumCircuit(n)
            # An inverse is judged as the gate itself is, so that both get the same verdict.
            circuit.append(request.qiskit_gate(), range(n))
            return self._cost(circuit)
        except (QiskitError, ValueError):  # Its isometry fails on some valid states.
            return math.inf

    def _cost(self, circuit: QuantumCircuit) -> float:
        if circuit.num_nonlocal_gates() > _MAX_ROUTED:
            return 4.0 * circuit.num_nonlocal_gates()
        return float(self._pipeline.run(circuit).count_ops().get("cx", 0))

    @cached_property
    def _pipeline(self) -> PassManager:
        return generate_preset_pass_manager(
            2,
            basis_gates=["cx", "u"],
            coupling_map=self._coupling_map,
            seed_transpiler=0,
            qubits_initially_zero=False,
        )
