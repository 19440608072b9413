"""How much work a search may do: the meaning of ``effort``.

Work is counted in the *steps* of :mod:`qiskit_fbdd.work`, each about a microsecond. A *floor* is a
quick construction that runs at any effort, so that no gate costs more than Qiskit's own.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, NamedTuple

from ..work import steps
from .search import Search

_LEAST_STEPS = 2_500_000
"""The allowance at effort 1: two or three seconds, about as long as a user waits unbothered."""

_STEPS_PER_CX = 4000
"""A large circuit earns a longer search. A fit that halves it takes about 1,500 for each CX, and
comes last, after the quicker constructions have taken about as much."""

_MOST_STEPS = 15_000_000
"""The allowance for the largest circuits."""

_STEPS_BEFORE_REFUSAL = 5_000_000
"""The allowance while there is no plan, so that a refusal comes within ten seconds."""

_APPROXIMATION_FACTOR = 4
"""Fits to a fidelity keep gaining for longer, and gain more, than an exact search does."""

_CURVE_FACTOR = 3
"""A search for the cost at every number of ancillas has many plans to find, not one."""

_FLOOR_QUBITS = 20
"""Up to here Qiskit's own gates are usable, so the floors that match them run at any price."""

_WIDE_FLOOR_STEPS = 1_000_000
"""What the floors of a wider task get at any effort: enough to truncate a chain of 100 sites."""

_REWRITING_STEPS_PER_WIRE = 1000
"""Enough for about six passes over a netlist, after which each gains under one percent."""

_MOST_REWRITING_STEPS = 8_000_000
"""With the rest of the search, a large netlist is then planned within half a minute."""

_REWRITTEN_SHARE = 0.25
"""What planning each rewritten form gets, as a share of the allowance for rewriting."""

REWRITING = 1
"""The ``Lane.branch`` of the work of rewriting an input, as into a network with fewer ANDs."""


def rewriting_steps(size: int) -> int:
    """Return the allowance at effort 1 for rewriting an input of this size."""
    return min(_REWRITING_STEPS_PER_WIRE * size, _MOST_REWRITING_STEPS)


class Lane(NamedTuple):
    """A class of work with its own allowance, so that one class cannot starve another.

    Otherwise giving a larger ``max_ancillas``, or a ``fidelity``, could make a circuit dearer.
    """

    approximates: bool
    needs_ancillas: bool
    branch: int = 0
    """0 for the input as given, ``REWRITING``, or a later number for each rewritten form."""


class Allowance:
    """Decides which offers are taken. The first that would overdraw its lane closes that lane."""

    def __init__(self, search: Search[Any], max_steps: float = math.inf) -> None:
        """Serve the search for a user's task, which may take ``max_steps`` whatever its effort."""
        self._search, self._max_steps = search, max_steps
        self._spent: Counter[Lane] = Counter()
        self._total = 0
        self._closed: set[Lane] = set()
        self._floors_are_free = search.task.num_qubits <= _FLOOR_QUBITS
        # A few passes over the input are never the reason for a refusal.
        self._reading = steps(visits=4 * search.form.size)

    def admits(self, lane: Lane, price: int, is_floor: bool, writes_plan: bool) -> bool:
        """Return whether to do work of this price.

        Args:
            lane: The class of the work.
            price: Its steps.
            is_floor: Whether it belongs to a floor.
            writes_plan: Whether it is sure to end in a plan.
        """
        if self._total + price > self._max_steps + self._reading:
            return False
        total = self._spent[lane] + price
        if lane.needs_ancillas:  # Such work gets only the steps that the rest has left.
            total += self._spent[lane._replace(needs_ancillas=False)]
        if is_floor and (self._floors_are_free or total <= _WIDE_FLOOR_STEPS + self._reading):
            return True
        # A closed lane must not block the first plan.
        if writes_plan and not self._search.frontier:
            return total <= self._limit(lane, writes_plan)
        if lane not in self._closed and total > self._limit(lane, writes_plan):
            self._closed |= {lane, lane._replace(needs_ancillas=True)}
        return lane not in self._closed

    def charge(self, lane: Lane, price: int, is_floor: bool) -> None:
        """Count work that was done. A floor that runs at any price takes nothing from the rest."""
        self._total += price
        if not (is_floor and self._floors_are_free):
            self._spent[lane] += price

    def _limit(self, lane: Lane, writes_plan: bool) -> float:
        """Return the steps that a lane may take in all, given the best plan so far."""
        goal, frontier = self._search.goal, self._search.frontier
        if lane.branch:
            share = 1 if lane.branch == REWRITING else _REWRITTEN_SHARE
            return share * goal.effort * rewriting_steps(self._search.form.size) + self._reading
        is_curve = lane.needs_ancillas and self._search.ledger.whole_curve
        factor = _CURVE_FACTOR if is_curve else 1
        if not frontier:
            most = _MOST_STEPS if writes_plan or self._floors_are_free else _STEPS_BEFORE_REFUSAL
            return factor * max(1, goal.effort) * most + self._reading
        least = _LEAST_STEPS * (_APPROXIMATION_FACTOR if lane.approximates else 1)
        earned = _STEPS_PER_CX * goal.size(frontier[-1].cost)
        # Reading an input too long for a first look would use up the steps for its circuit.
        reading = self._reading if self._search.task.look_size < self._search.form.size else 0
        return factor * goal.effort * min(max(earned, least), _MOST_STEPS) + reading

    def could_afford(self, price: int) -> bool:
        """Whether a search with no plan yet would write one at this price."""
        return price < max(1, self._search.goal.effort) * _MOST_STEPS
