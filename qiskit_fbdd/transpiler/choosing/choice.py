"""Choosing between a gate as it stands and our plans for it, by their price on the target."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from operator import sub

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import TranspilerError

from ...diagrams.core.limits import LimitError
from ...inputs.base import table_of
from ...qiskit_internals import is_failure
from ..reading.definitions import MAX_ENUMERATED
from ..reading.requests import Plannable, Request
from .candidates import Candidates, ResolvedOptions
from .device import Device
from .inverses import StateGroup
from .price import UNKNOWN, DevicePrice, Pricer
from .safety import GateContext, Permission, Refusal, judge

MARGIN = 0.95
"""Routing is random, so a replacement must be this much cheaper to be worth the risk."""

_WORTH_NEW_QUBITS = 0.75
"""New qubits bring noise and can put a circuit past simulation, so they must save a quarter."""

_MAX_CUBES = 64
"""Qiskit spends a multi-controlled gate on each cube, so with more it is slow and cannot win."""

_ALWAYS_PRICED_CX = 300
"""A gate whose lower bound is under this takes Qiskit a fraction of a second."""

_MAX_CANCELLING_QUBITS = 9
"""On more qubits, Qiskit takes a quarter of a minute to cancel a state against its inverse."""

_MAX_PRICED_TABLE = 12
"""Qiskit's optimiser takes seconds for a table on more qubits, and minutes on 16."""

_MORE_ROOM = "More idle qubits, or a higher max_ancillas or effort, may give a cheaper one."
NO_STRUCTURE = Refusal(
    "Its angles have no structure, and for such a table Qiskit's circuit is as cheap as any.",
    "Round the angles to fewer distinct values.",
)
_NOT_IN_BASIS = Refusal(
    "Ours cannot be translated to the target's gates.", "Use a universal set of basis gates."
)


@dataclass(frozen=True)
class Choice:
    """Our best gate, both prices, and the reason to keep the original if there is one."""

    gate: Plannable | None
    price: DevicePrice = UNKNOWN
    original_price: DevicePrice = UNKNOWN
    refusal: Refusal | None = None


class Chooser:
    """Picks gates for one device, and remembers its choices.

    Ours is taken if its price, times ``handicap``, is no more than the original's.
    """

    def __init__(
        self,
        device: Device,
        options: ResolvedOptions,
        objective: str | None = None,
        handicap: float = 1,
    ) -> None:
        objective = options.options.get("objective") or objective
        self.pricer = Pricer(device.largest_part, device.basis, objective)
        self.device, self._options = device, options
        is_random = self.pricer.coupling_map is not None and not self.pricer.counts_t
        self._handicap = handicap / MARGIN if is_random else handicap
        self._chosen: dict[object, Choice] = {}

    def decide(self, request: Request, context: GateContext, group: StateGroup | None) -> Choice:
        """Return the choice for a gate: whether it is safe to replace, and then what that gains.

        Args:
            request: The gate.
            context: What is known about its place in the circuit.
            group: All uses of its state, or ``None`` for an oracle.

        Raises:
            TranspilerError: Neither our gate nor Qiskit's can be built.
        """
        if group is not None:
            obstacle = context.sharing_obstacle or group.obstacle
            context = replace(context, is_undone=group.is_undone, sharing_obstacle=obstacle)
        if isinstance(verdict := judge(request, context), Refusal):
            return Choice(None, refusal=verdict)
        if group is not None:
            verdict = replace(verdict, must_be_exact=group.must_be_exact(verdict.is_shared))
            if verdict.is_shared:
                request = group.representative
        return self._remembered(request, verdict, context)

    def _remembered(self, request: Request, permission: Permission, context: GateContext) -> Choice:
        # All uses of a state must get one verdict, so neither controls nor neighbours count.
        controls = 0 if request.is_state else request.num_controls
        lent = (0, 0) if request.is_state else _lent(request, context)
        # A control undoes the gain of planning for the device, unless all uses must agree.
        on_device = permission.is_shared or not request.num_controls
        key = request.key(), replace(permission, is_shared=False), controls, lent, on_device
        if key not in self._chosen:
            try:
                self._chosen[key] = self._choose(request, permission, lent, on_device)
            except BaseException as error:
                if not is_failure(error):
                    raise
                self._chosen[key] = _without_plan(request, error)
        return self._chosen[key]

    def _choose(
        self, request: Request, permission: Permission, lent: tuple[int, ...], on_device: bool
    ) -> Choice:
        if request.is_generic is not None and request.is_generic():
            return Choice(None, refusal=NO_STRUCTURE)
        budget = permission.max_ancillas
        free = budget - permission.num_new
        options = self._options.exact() if permission.must_be_exact else self._options
        source = request.our_gate()
        candidates = Candidates(request, source, self.pricer, options, on_device)
        if not (best := candidates.cheapest(budget)):
            raise candidates.refusal(budget)
        gate, price = best
        original = self._original_price(request, source, candidates, price, lent, permission)
        if request.num_toffoli_pairs:
            saving = request.num_toffoli_pairs * sub(*self.pricer.toffoli_pair)
            original = original._replace(gates=max(0, original.gates - saving))
        if gate.num_ancillas > free:
            narrow, narrow_price = candidates.cheapest(free) or (gate, UNKNOWN)
            if price > min(narrow_price, original).times(_WORTH_NEW_QUBITS):
                if narrow_price.times(self._handicap) > original >= price:
                    reason = "Ours needs new qubits, and they would save under a quarter."
                    remedy = "Idle qubits in the circuit are borrowed for any saving."
                    return Choice(gate, price, original, Refusal(reason, remedy))
                gate, price = narrow, narrow_price
        # A gate that Qiskit can synthesise well itself is worth replacing only for a saving.
        if price.times(self._handicap) > original or (request.make and price == original):
            return Choice(gate, price, original, Refusal("Ours is not cheap enough.", _MORE_ROOM))
        if not self.device.can_run(request, gate):
            return Choice(gate, price, original, _NOT_IN_BASIS)
        return Choice(gate, price, original)

    def _original_price(
        self,
        request: Request,
        source: Plannable,
        candidates: Candidates,
        ours: DevicePrice,
        lent: tuple[int, ...],
        permission: Permission,
    ) -> DevicePrice:
        # Ancillas that save CX may cost T gates. The gate itself stays unplanned.
        may_go_without_ancillas = (
            request.is_ours and not request.num_ancillas and self.pricer.counts_t
        )
        if may_go_without_ancillas and (narrow := candidates.cheapest(0)):
            return narrow[1]
        if not self._is_worth_pricing(request, source, ours, permission):
            return UNKNOWN
        is_slow = request.is_near_least_cx and request.base.num_qubits > _MAX_PRICED_TABLE
        if is_slow and not self.pricer.counts_t:
            return DevicePrice(request.least_cx, request.least_cx)
        try:
            original = request.original_state() if request.is_state else request.operation
            circuit = QuantumCircuit(original.num_qubits)
            circuit.append(original, circuit.qubits)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # Qiskit warns before it fails on a weighted sum.
                return self.pricer.price(circuit.decompose() if request.is_ours else circuit, *lent)
        except (QiskitError, ValueError):  # Qiskit's isometry fails on some valid states.
            return UNKNOWN

    def _is_worth_pricing(
        self, request: Request, source: Plannable, ours: DevicePrice, permission: Permission
    ) -> bool:
        """Qiskit takes seconds to build its gate, so it is priced only where it might win."""
        n = request.base.num_qubits
        if request.is_ours:  # With no ancilla it is among the plans, and may not be planned yet.
            return request.num_ancillas > 0
        if permission.must_be_exact and n <= _MAX_CANCELLING_QUBITS:
            return True  # Its inverse stays as it is, and Qiskit's gate may cancel against that.
        if request.is_state and request.make is None:
            return n <= 6 or (n <= 12 and 4 * ours.two_qubit_gates > 2**n)
        if not request.is_enumerated:
            return request.least_cx <= max(_ALWAYS_PRICED_CX, 2 * ours.two_qubit_gates)
        most = 16 if self.pricer.counts_t else 12  # Listing 2^16 inputs takes about a second.
        return n <= 7 or (n <= most and _num_cubes(source) <= _MAX_CUBES)


def _without_plan(request: Request, error: BaseException) -> Choice:
    """Leave a gate to Qiskit after planning or pricing it failed, if Qiskit can build it."""
    if request.is_enumerated and request.base.num_qubits > MAX_ENUMERATED:
        raise TranspilerError(f"cannot synthesise '{request.base.name}': {error}") from None
    if isinstance(error, LimitError):
        return Choice(None, refusal=Refusal(f"No plan: {error}.", _MORE_ROOM))
    reason = f"Planning it failed with {type(error).__name__}: {error}."
    return Choice(None, refusal=Refusal(reason, "Build the gate with this package to see more."))


def _lent(request: Request, context: GateContext) -> tuple[int, int]:
    """Return the clean and dirty qubits that Qiskit's own synthesis of an oracle could use."""
    if request.is_ours:
        return 0, 0
    most = request.operation.num_qubits
    clean = min(context.num_clean - context.num_new - context.num_used, most)
    return clean, min(context.num_dirty + context.num_used, most - clean)


def _num_cubes(oracle: Plannable) -> int:
    """Return the number of paths to 1."""
    table, paths = table_of(oracle.diagram), [0, 1]
    for low, high in zip(table.low[2:], table.high[2:]):
        paths.append(paths[low] + paths[high])
    return paths[table.root]
