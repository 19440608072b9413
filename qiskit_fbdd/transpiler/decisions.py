"""The record of what the pass did with each candidate gate."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .choosing.choice import Choice
from .choosing.price import Pricer


@dataclass(frozen=True)
class GateDecision:
    """What the pass did with one gate. A cost is ``None`` if it was not priced."""

    name: str
    """The name of the gate in the circuit."""
    replaced: bool
    original_cost: int | None
    cost: int | None
    """The cost of our best plan, whether or not it was taken."""
    unit: str
    """What the costs count, such as ``"two-qubit gates"``."""
    method: str | None
    num_ancillas: int
    fidelity: float
    reason: str | None
    """Why the gate was left alone."""
    remedy: str | None
    """What would change that."""

    @classmethod
    def of(cls, name: str, choice: Choice, unit: str) -> GateDecision:
        """Return the record of a choice."""
        prices = choice.original_price, choice.price
        original, ours = (int(p.gates) if math.isfinite(p.gates) else None for p in prices)
        gate, refusal = choice.gate, choice.refusal
        plan = (
            (None, 0, 1.0)
            if gate is None
            else (gate.method, int(gate.num_ancillas), float(gate.resources().fidelity))
        )
        why = (None, None) if refusal is None else (refusal.reason, refusal.remedy)
        return cls(name, refusal is None, original, ours, unit, *plan, *why)

    @classmethod
    def of_toffoli_pair(cls, pricer: Pricer) -> GateDecision:
        """Return the record of two Toffoli gates that became relative-phase ones."""
        original, cost = pricer.toffoli_pair
        return cls("ccx pair", True, original, cost, pricer.unit, "rccx", 0, 1.0, None, None)

    @classmethod
    def of_lending(cls, before: float, after: float, unit: str, num_qubits: int) -> GateDecision:
        """Return the record of idle qubits that were added for Qiskit's own synthesis."""
        original = int(before) if math.isfinite(before) else None
        return cls(
            "spare qubits", True, original, int(after), unit, "qiskit", num_qubits, 1.0, None, None
        )

    def withdrawn(self) -> GateDecision:
        """Return the record where the whole circuit was kept as it was."""
        if not self.replaced:
            return self
        reason = "Ours is cheaper alone, but the whole circuit is cheaper as it was."
        remedy = "If routing is the cause, another seed_transpiler may change that."
        return replace(self, replaced=False, reason=reason, remedy=remedy)

    def __str__(self) -> str:
        text = f"'{self.name}' was {'replaced' if self.replaced else 'left alone'}."
        if self.cost is not None:
            original = "not priced" if self.original_cost is None else f"{self.original_cost:,}"
            text += (
                f" Method '{self.method}' takes {self.cost:,} {self.unit} "
                f"(ancillas: {self.num_ancillas}; the original: {original})."
            )
        if self.fidelity < 1:
            text += f" Its fidelity is {self.fidelity:.6g}."
        return text if self.replaced else f"{text} {self.reason} {self.remedy}"
