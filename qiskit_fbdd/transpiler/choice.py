"""Choosing between a gate as it stands and our plans for it, by their price on the target."""

from __future__ import annotations

from dataclasses import dataclass

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import TranspilerError

from ..diagrams.base import table_of
from ..diagrams.core.limits import LimitError
from ..gates.diagram_gate import DiagramGate
from .candidates import Candidates, Wishes
from .price import UNKNOWN, Price, Pricer
from .requests import MAX_ENUMERATED, Request
from .safety import Permission, Refusal, Site

_MARGIN = 0.95
"""Routing is random, so a replacement must be this much cheaper to be worth the risk."""

_WORTH_NEW_QUBITS = 0.75
"""New qubits bring noise and can put a circuit past simulation, so they must save a quarter."""

_MAX_CUBES = 64
"""Qiskit spends a multi-controlled gate on each cube, so with more it is slow and cannot win."""

_MORE_ROOM = "More idle qubits, or a higher max_ancillas or effort, may give a cheaper one."


@dataclass(frozen=True)
class Choice:
    """Our best gate, both prices, and the reason to keep the original if there is one."""

    gate: DiagramGate | None
    price: Price = UNKNOWN
    original_price: Price = UNKNOWN
    refusal: Refusal | None = None


class Chooser:
    """Picks gates for one target, and remembers its choices.

    Ours is taken if its price, times ``handicap``, is no more than the original's.
    """

    def __init__(self, pricer: Pricer, wishes: Wishes, handicap: float = 1) -> None:
        self._pricer, self._wishes = pricer, wishes
        is_random = pricer.coupling_map is not None and not pricer.counts_t
        self._handicap = handicap / _MARGIN if is_random else handicap
        self._chosen: dict[object, Choice] = {}

    def choose(self, request: Request, permission: Permission, site: Site) -> Choice:
        """Return the choice for a gate that is safe to replace.

        Raises:
            TranspilerError: Neither our gate nor Qiskit's can be built.
        """
        budget = permission.max_ancillas
        free = budget - permission.num_new
        # All uses of a state must get one verdict, so neither controls nor neighbours count.
        context = (0, 0, 0) if request.is_state else (request.num_controls, *_lent(request, site))
        # A control undoes the gain of planning for the device, unless all uses must agree.
        on_device = permission.is_shared or not request.num_controls
        key = request.key(), budget, free, context, on_device
        if key not in self._chosen:
            try:
                self._chosen[key] = self._choose(request, budget, free, context[1:], on_device)
            except LimitError as error:
                if request.is_enumerated and request.base.num_qubits > MAX_ENUMERATED:
                    raise TranspilerError(
                        f"cannot synthesise '{request.base.name}': {error}"
                    ) from None
                self._chosen[key] = Choice(None, refusal=Refusal(f"No plan: {error}.", _MORE_ROOM))
        return self._chosen[key]

    def _choose(
        self, request: Request, budget: int, free: int, lent: tuple[int, ...], on_device: bool
    ) -> Choice:
        source = request.diagram_gate()
        candidates = Candidates(request, source, self._pricer, self._wishes, on_device)
        if not (best := candidates.cheapest(budget)):
            raise candidates.refusal(budget)
        gate, price = best
        original = self._original_price(request, source, candidates, price, lent)
        if gate.num_ancillas > free:
            narrow, narrow_price = candidates.cheapest(free) or (gate, UNKNOWN)
            if price > min(narrow_price, original).times(_WORTH_NEW_QUBITS):
                if narrow_price.times(self._handicap) > original >= price:
                    reason = "Ours needs new qubits, and they would save under a quarter."
                    remedy = "Idle qubits in the circuit are borrowed for any saving."
                    return Choice(gate, price, original, Refusal(reason, remedy))
                gate, price = narrow, narrow_price
        if price.times(self._handicap) > original:
            return Choice(gate, price, original, Refusal("Ours is not cheap enough.", _MORE_ROOM))
        return Choice(gate, price, original)

    def _original_price(
        self,
        request: Request,
        source: DiagramGate,
        candidates: Candidates,
        ours: Price,
        lent: tuple[int, ...],
    ) -> Price:
        # Ancillas that save CX may cost T gates. The gate itself stays unplanned.
        is_open = request.is_ours and not request.num_ancillas and self._pricer.counts_t
        if is_open and (narrow := candidates.cheapest(0)):
            return narrow[1]
        if not self._is_worth_pricing(request, source, ours):
            return UNKNOWN
        try:
            original = request.original_state() if request.is_state else request.operation
            circuit = QuantumCircuit(original.num_qubits)
            circuit.append(original, circuit.qubits)
            return self._pricer.price(circuit.decompose() if request.is_ours else circuit, *lent)
        except (QiskitError, ValueError):  # Qiskit's isometry fails on some valid states.
            return UNKNOWN

    def _is_worth_pricing(self, request: Request, source: DiagramGate, ours: Price) -> bool:
        """Qiskit takes seconds to build its gate, so it is priced only where it might win."""
        n = request.base.num_qubits
        if request.is_ours:  # With no ancilla it is among the plans, and may not be planned yet.
            return request.num_ancillas > 0
        if request.is_state:
            return n <= 6 or (n <= 12 and 4 * ours.two_qubit_gates > 2**n)
        if not request.is_enumerated:
            return True
        most = 16 if self._pricer.counts_t else 12  # Listing 2^16 inputs takes about a second.
        return n <= 7 or (n <= most and _num_cubes(source) <= _MAX_CUBES)


def _lent(request: Request, site: Site) -> tuple[int, int]:
    """Return the clean and dirty qubits that Qiskit's own synthesis of an oracle could use."""
    if request.is_ours:
        return 0, 0
    most = request.operation.num_qubits
    clean = min(site.num_clean - site.num_new, most)
    return clean, min(site.num_dirty, most - clean)


def _num_cubes(oracle: DiagramGate) -> int:
    """Return the number of paths to 1."""
    table, paths = table_of(oracle.diagram), [0, 1]
    for low, high in zip(table.low[2:], table.high[2:]):
        paths.append(paths[low] + paths[high])
    return paths[table.root]
