"""A SAT solver for questions about a graph of gates. Its work is counted, and Ctrl-C stops it."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Sequence

import numpy as np

from ...diagrams.core.bits import to_integers
from .. import allowance
from ..outcome import Inconclusive
from .enumeration import Enumeration
from .logic import Logic

_PROPAGATIONS_AT_ONCE = 1_000_000
"""Python handles Ctrl-C between calls to the solver, and this many take a fraction of a second."""

_WORK_PER_PROPAGATION, _WORK_PER_CONFLICT, _WORK_PER_GATE, _WORK_PER_CALL = 0.15, 40, 6, 15
"""Microseconds, measured on miters and on random 3-SAT."""

_WORK_PER_SIGNAL = 0.1
"""What each signal adds to the cost of a conflict under assumptions, on random 3-SAT."""

_SHARE_FOR_SEARCH = 0.8
"""Of the work that is left. The rest is for simulating the input that the search finds."""


class Solver:
    """Holds the gates that it has been given as clauses (Tseitin's encoding).

    A signal whose gate it lacks is free, so "unsatisfiable" is true of the whole graph however few
    gates were added.
    """

    def __init__(self, logic: Logic) -> None:
        from pysat.solvers import Minisat22

        self._logic, self._solver = logic, Minisat22()
        self._numbers = {0: 1}
        self._added: set[int] = set()
        self._waiting = deque[int]()
        self._solver.add_clause([-1])

    def __enter__(self) -> Solver:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    @property
    def conflicts(self) -> int:
        """The dead ends that its searches have met so far."""
        return int(self._solver.accum_stats()["conflicts"])

    def add_gates(self, literals: Iterable[int], limit: int | None = None) -> None:
        """Add the gates that some literals depend on, or the nearest ``limit`` of them."""
        waiting, add = self._waiting, self._solver.add_clause
        waiting.extend(a >> 1 for a in literals)
        while waiting and (limit is None or len(self._added) < limit):
            signal = waiting.popleft()
            if signal in self._added or not self._logic.inputs[signal]:
                continue
            allowance.spend(_WORK_PER_GATE)
            self._added.add(signal)
            left, right = self._logic.inputs[signal]
            waiting += left >> 1, right >> 1
            a, b, c = self._number(left), self._number(right), self._number(2 * signal)
            if self._logic.is_xor[signal]:
                clauses = [[-a, -b, -c], [a, b, -c], [a, -b, c], [-a, b, c]]
            else:
                clauses = [[a, -c], [b, -c], [-a, -b, c]]
            for clause in clauses:
                add(clause)

    def require(self, literal: int) -> None:
        """Add a literal's gates, and make it hold for good, which is quicker than assuming it."""
        self.add_gates([literal])
        self._solver.add_clause([self._number(literal)])

    def solve(self, literals: Sequence[int], max_work: float) -> bool | None:
        """Return whether some literals can all hold, or ``None`` if that takes too much work."""
        assumptions, found = list(map(self._number, literals)), None
        # Learnt clauses are long if they must list all that the assumptions imply.
        per_conflict = _WORK_PER_CONFLICT + _WORK_PER_SIGNAL * len(self._numbers) * bool(literals)
        while found is None and max_work > 0:
            self._solver.prop_budget(
                int(min(max_work / _WORK_PER_PROPAGATION, _PROPAGATIONS_AT_ONCE)) + 1
            )
            self._solver.conf_budget(int(min(max_work, 1e6) / per_conflict) + 1)
            before = self._solver.accum_stats()
            # Without this flag, PySAT swaps in a SIGINT handler that leaves the signal blocked.
            found = self._solver.solve_limited(assumptions, expect_interrupt=True)
            done = {name: n - before[name] for name, n in self._solver.accum_stats().items()}
            spent = _WORK_PER_CALL + per_conflict * done["conflicts"]
            spent += _WORK_PER_PROPAGATION * done["propagations"]
            allowance.spend(spent)
            max_work -= spent
        return found

    def prefer(self, literals: Iterable[int]) -> None:
        """Make the search try these values first."""
        self._solver.set_phases(list(map(self._number, literals)))

    def solution(self) -> int:
        """Return the input that the last call found. A variable that it never met is 0."""
        numbers = [self._numbers.get(1 + x, 1) for x in range(self._logic.num_vars)]
        return to_integers(self.values()[numbers, np.newaxis])[0]

    def values(self) -> np.ndarray:
        """Return the last solution's values, indexed by :meth:`numbers`."""
        allowance.spend(len(self._numbers) / 10)
        values = np.zeros(2 * len(self._numbers) + 1, dtype=bool)
        values[self._solver.get_model()] = True  # A negative number counts from the end.
        return values

    def numbers(self, literals: Iterable[int]) -> np.ndarray:
        """Return the solver's own numbers for some literals."""
        return np.array(list(map(self._number, literals)))

    def _number(self, literal: int) -> int:
        number = self._numbers.setdefault(literal >> 1, len(self._numbers) + 1)
        return -number if literal & 1 else number


def satisfying_input(logic: Logic, literals: Iterable[int]) -> int | None:
    """Return an input on which one of some literals holds, or ``None`` if there provably is none.

    Raises:
        Inconclusive: The solver ran out of work.
    """
    any_holds = logic.all({a ^ 1 for a in literals}) ^ 1
    enumeration, allowed = Enumeration(logic, [any_holds]), _SHARE_FOR_SEARCH * allowance.left()
    if can_enumerate := enumeration.work <= allowed:
        # The solver is often far quicker, so it gets a short try first.
        allowed = min(allowed - enumeration.work, enumeration.work / 4)
    with Solver(logic) as solver:
        solver.require(any_holds)
        found = solver.solve([], allowed)
        if found is None and can_enumerate:
            return enumeration.satisfying_input()
        if found is None:
            raise Inconclusive("the SAT solver reached its limit, so pass a higher `effort`")
        return solver.solution() if found else None
