"""The planner's loop: one queue of offers for a task, its other forms and its subtasks.

The order of the work never depends on the effort, which only says where it stops. So more effort
sees every plan that less effort saw.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from ..circuits.clifford_t import with_named_gates
from ..circuits.cost import Cost
from ..circuits.program import Unsolved
from ..work import steps
from . import routing
from .allowance import REWRITING, Allowance, Lane
from .goal import Goal
from .offers import END_OF_FLOOR, Ask, Converted, EndOfFloor, Offer, Result, Subtask
from .rules import Accuracy, Construction, Conversion, Method, Rule
from .search import SMALL_CX, Ledger, Search
from .task import Kind, Plan, Task

_ROUTING_ATTEMPTS = 6
"""Further seeds seldom save a swap."""

_BEST_ROUTING_RATIO = 0.9
"""The best of a few attempts at routing is seldom under this share of another's cost."""


class Point(NamedTuple):
    """A cost that a construction reaches, or is estimated to."""

    method: str
    cost: Cost
    plan: Plan | None
    """``None`` for an estimate."""


@dataclass(frozen=True)
class Outcome:
    """What one run of the planner found."""

    frontier: Sequence[Plan]
    """The best plan, after the narrower ones that were found on the way to it."""
    estimates: Sequence[Point] = ()
    """The large plans that a run for the whole trade-off left unwritten."""
    costs: Sequence[tuple[str, Cost]] = ()
    """The lowest cost that each construction reached, best first."""
    is_complete: bool = True
    """False if work that could have won was left undone for lack of effort."""

    def __deepcopy__(self, memo: dict[int, object]) -> Outcome:
        return self


@dataclass(frozen=True)
class _Job:
    """One rule at work on one form of one task."""

    search: Search[Any]
    rules: Sequence[Rule]
    """Those that may work on this task."""
    subtask_rules: Sequence[Rule]
    parent: tuple[_Job, Subtask] | None = None
    """If the task is a subtask: the job that handed it on, and its request."""
    chain: tuple[str, ...] = ()
    """The conversions that led to this form, and then the rule's own name."""
    forms: tuple[type, ...] = ()
    """The forms that the task has been in, to which only a rewriting may return."""
    approximates: bool = False
    is_floor: bool = True
    """Whether every rule that led here is a floor, and none has yielded ``END_OF_FLOOR``."""
    method: str = ""
    """The rule's name."""
    branch: int = 0
    """As in :class:`.Lane`."""


class Agenda:
    """One run of the planner."""

    def __init__(
        self,
        task: Task,
        method: Method,
        goal: Goal,
        *,
        whole_curve: bool = False,
        known: Sequence[Plan] = (),
        max_steps: float = math.inf,
    ) -> None:
        """Queue a first look at the task for each rule of the method.

        Args:
            task: What to make.
            method: The rules to use.
            goal: The user's options.
            whole_curve: Whether the best cost at every number of ancillas is wanted.
            known: A frontier to start from.
            max_steps: A cap on the work, whatever the effort.
        """
        self._ledger = Ledger(whole_curve)
        self._root: Search[Any] = Search(task, goal, self._ledger, list(known))
        self._allowance = Allowance(self._root, max_steps)
        self._queue: list[tuple[float, int, int, _Job, Offer]] = []
        self._serial, self._branches = count(), count(REWRITING + 1)
        self._estimates: list[Point] = []
        self._costs: dict[str, Cost] | None = {} if method.is_auto else None
        self._start(_Job(self._root, method.rules, method.subtask_rules))

    def run(self) -> Outcome:
        """Work until the offers or the steps run out."""
        declined: list[tuple[Search[Any], Cost]] = []
        while self._queue:
            _, _, work, job, offer = heapq.heappop(self._queue)
            if not job.search.could_win(offer.bound) or self._estimated(job, offer):
                continue
            needs_ancillas = bool(offer.bound.ancillas or job.search.ancillas_taken)
            lane = Lane(job.approximates, needs_ancillas, job.branch)
            if self._allowance.admits(lane, offer.steps, job.is_floor, offer.estimate is not None):
                self._allowance.charge(lane, self._work_on(job, offer, work), job.is_floor)
            else:
                declined.append((job.search, offer.bound))
        costs = sorted((self._costs or {}).items(), key=lambda item: self._root.goal.rank(item[1]))
        is_complete = not any(search.could_win(bound) for search, bound in declined)
        return Outcome(self._root.frontier, self._estimates, costs, is_complete)

    def _work_on(self, job: _Job, offer: Offer, work: int) -> int:
        """Take up an offer, and return the steps that it cost."""
        before = self._ledger.spent
        self._ledger.spent += offer.steps
        with suppress(Unsolved):
            self._take(job, offer.run(), work)
        return self._ledger.spent - before

    def _start(self, job: _Job) -> None:
        """Queue a first look, which is about one pass over the input, for each rule that fits."""
        task, is_inexact = job.search.task, job.search.goal.fidelity < 1
        price = steps(visits=2 * (task.look_size + task.num_qubits))
        job = replace(job, forms=(*job.forms, type(task.form)))
        is_below_approximation = job.parent is not None and job.parent[0].approximates
        for rule in job.rules:
            # A conversion serves approximations too, but the exact work after it stays exact.
            accuracy = rule.accuracy if isinstance(rule, Construction) else Accuracy.EITHER
            if not rule.takes(task) or (accuracy is Accuracy.APPROXIMATE and not is_inexact):
                continue
            uses_fidelity = is_inexact and accuracy is not Accuracy.EXACT
            started = replace(
                job,
                method=rule.name,
                chain=(*job.chain, rule.name),
                approximates=uses_fidelity or is_below_approximation,
                is_floor=job.is_floor and rule.is_floor,
            )
            if isinstance(rule, Conversion) and rule.gives in job.forms:
                if not rule.rewrites_for or job.parent is not None:
                    continue
                readers = [reader for reader in job.rules if reader.name in rule.rewrites_for]
                started = replace(started, rules=readers, branch=REWRITING)
            self._take(started, [Offer(price, partial(_first_look, rule, job.search))])

    def _take(self, job: _Job, results: Iterable[Result], work: int = 0) -> None:
        """Deal with what a rule yields, after ``work`` steps on this line of work."""
        remaining = iter(results)
        for result in remaining:
            if isinstance(result, Ask):
                self._take(job, [Offer(result.steps, lambda: remaining, result.bound)], work)
                return
            if isinstance(result, Offer):
                total = work + result.steps
                # The line of work with the fewest steps goes next, but one for a large plan waits.
                turn = total * max(1, job.search.goal.size(result.bound) / SMALL_CX)
                heapq.heappush(self._queue, (turn, next(self._serial), total, job, result))
            elif isinstance(result, Plan):
                self._keep(job, result)
            elif isinstance(result, EndOfFloor):
                job = replace(job, is_floor=False)
            elif isinstance(result, Converted):
                if result.error <= job.search.goal.angle:
                    search = job.search.in_form(result.form, result.error)
                    branch = next(self._branches) if job.branch == REWRITING else job.branch
                    self._start(replace(job, search=search, branch=branch))
            elif job.search.could_win(result.overhead or Cost()):  # It is a subtask.
                left = [rule for rule in job.subtask_rules if rule.name not in result.without]
                search = job.search.within(result)
                self._start(_Job(search, left, left, (job, result), is_floor=job.is_floor))

    def _keep(self, job: _Job, plan: Plan) -> None:
        """Finish and rank a plan. If it is a subtask's best so far, hand it to the parent."""
        search, program = job.search, plan.program
        if search.task.kind in (Kind.SIGN, Kind.FLIP):
            program = program.with_angle(math.pi)
        if search.goal.counts_t:
            program = with_named_gates(program)
        search.spend(steps(gates=len(program.ops)))
        plan = replace(plan, program=program, method=job.method, chain=job.chain)
        if search.goal.coupling is not None and not plan.is_routed:
            self._take(job, _routed(plan, search))
            return
        if job.parent is None and self._costs is not None and search.allows(plan):
            before = self._costs.get(job.method, plan.cost)
            self._costs[job.method] = min(before, plan.cost, key=search.goal.rank)
        if search.keep(plan) and job.parent is not None:
            parent, subtask = job.parent
            if subtask.overhead is not None:  # Otherwise this plan is one part among several.
                parent = replace(parent, chain=parent.chain + plan.chain)
            self._take(parent, subtask.finish(plan))

    def _estimated(self, job: _Job, offer: Offer) -> bool:
        """Note a large plan's estimate in place of writing it, if only costs are wanted."""
        cost = offer.estimate
        if not self._ledger.whole_curve or cost is None or cost.cx <= SMALL_CX:
            return False
        while job.parent is not None:
            job, subtask = job.parent
            if subtask.overhead is None:
                return False
            cost = cost.beside(subtask.overhead)
        if self._allowance.could_afford(offer.steps):
            self._estimates.append(Point(job.method, cost, None))
        return True


def _first_look(rule: Rule, search: Search[Any]) -> Iterable[Result]:
    return rule.run(search) if rule.suits is None or rule.suits(search) else ()


def _routed(plan: Plan, search: Search[Any]) -> Iterator[Result]:
    """Fit a plan to the coupling map, and try again with other seeds while that could win."""
    bound, price = plan.cost, routing.steps_for(plan, search.goal)
    for seed in range(_ROUTING_ATTEMPTS):
        yield Ask(price, bound)
        routed = routing.routed(plan, search.task, search.goal, seed)
        yield replace(routed, is_routed=True)
        if routed.cost.cx <= plan.cost.cx:
            return
        yield END_OF_FLOOR
        bound = routed.cost.times(_BEST_ROUTING_RATIO)
