"""The record of what the pass did with each candidate gate."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .choosing.choice import Choice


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
