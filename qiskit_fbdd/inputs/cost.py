"""The integer-valued expression of a phase oracle, with its variables' names."""

from __future__ import annotations

from collections.abc import Sequence

from ..forms.angles.costs import parse_cost
from .base import Variables


class CostFunction(Variables):
    """An immutable cost. Like formulas, two are equal if they differ only in their names."""

    def __init__(self, text: str, var_order: Sequence[str] | None = None) -> None:
        self.text = text
        self.form, names = parse_cost(text, var_order)
        super().__init__(len(names), names)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CostFunction) and self.form == other.form

    def __hash__(self) -> int:
        return hash(self.form)
