"""SAT sweeping, which merges the gates of a graph that compute the same function.

The graph is copied gate by gate. A gate that agrees with an earlier one on many inputs, and that a
solver then proves equal to it, is replaced by it. Two versions of one netlist thus grow together
from the inputs up, and every question stays small. Equalities that hide in long XORs, where a
solver does badly, are found first, by :mod:`.relations`.
"""

from __future__ import annotations

from collections.abc import Sequence

from .. import allowance
from .logic import Logic
from .relations import equal_signals
from .solver import Solver

_WINDOWS = (12, 60, 400)
"""How many of the nearest gates the solver sees: a rewritten gate, a rewritten cut, a region."""

_WORK_PER_WINDOW_GATE = 20
"""An equality that needs more search than this for each gate of the window is not a local one."""

_SHARE_FOR_WINDOWS = 0.7
"""Of the work that is left, with the search for relations. The rest is for the last question."""


class Sweep:
    """A copy of some literals' gates, in which gates that were proved equal are one.

    Args:
        source: The graph.
        literals: The literals to copy.
        trials: Inputs that tell which gates may be equal.
    """

    def __init__(self, source: Logic, literals: Sequence[int], trials: Sequence[int]) -> None:
        self.logic = Logic(source.num_vars)
        self._reserve = (1 - _SHARE_FOR_WINDOWS) * allowance.left()
        gates = source.cone(literals)
        equal = equal_signals(source, gates)
        self._values, self._everywhere = self.logic.variables_on(trials), (1 << len(trials)) - 1
        self._by_values: dict[int, int] = {}
        self._merged: dict[int, int] = {}
        self._copies = {s: self._representative(2 * s) for s in range(1 + source.num_vars)}
        for signal in gates:
            if signal in equal:
                self._copies[signal] = self.copy_of(equal[signal])
                continue
            gate = self.logic.xor if source.is_xor[signal] else self.logic.and_
            copy = gate(*map(self.copy_of, source.inputs[signal]))
            self._copies[signal] = self._representative(copy)

    def copy_of(self, literal: int) -> int:
        """Return the literal here for one of those that were copied."""
        return self._copies[literal >> 1] ^ literal & 1

    def _representative(self, literal: int) -> int:
        signal = literal >> 1
        if signal not in self._merged:
            self.logic.simulate(self._values, self._everywhere)
            is_negated = self._values[signal] & 1
            values = self._values[signal] ^ self._everywhere * is_negated
            own = 2 * signal
            earlier = self._by_values.setdefault(values, own ^ is_negated) ^ is_negated
            self._merged[signal] = earlier if earlier == own or self._equal(own, earlier) else own
        return self._merged[signal] ^ literal & 1

    def _equal(self, a: int, b: int) -> bool:
        """Return whether the gates near two literals prove them equal."""
        if allowance.left() < self._reserve:
            return False
        with Solver(self.logic) as solver:
            for size in _WINDOWS:
                solver.add_gates([a, b], size)
                cases = ([a, b ^ 1], [a ^ 1, b])
                allowed = _WORK_PER_WINDOW_GATE * size
                if is_equal := all(solver.solve(case, allowed) is False for case in cases):
                    break
        return is_equal
