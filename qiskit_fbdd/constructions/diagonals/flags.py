"""Polynomials under conditions: each condition is computed once onto a flag, and undone once.

Where a flag ``f`` holds the condition, ``f * P`` is ``P / 2 - (-1)^f P / 2``, which is a series on
the variables and the flag. The variables that ``P`` reads stay intact while the flag is held.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ...circuits.cost import Cost
from ...circuits.program import FRAME, inverted
from ...diagrams.core.bits import ones
from ...forms.angles.adders import with_terms_added
from ...forms.angles.series import Expansion, Series, combined, expanded, product, support
from ...forms.angles.sums import ConditionalSum
from ...forms.networks import pebbling
from ...forms.networks.network import Network
from ...forms.networks.pieces import ONE, Decomposition, Style, decompose_outputs
from ...planning.offers import END_OF_FLOOR, Ask, Offer, Result
from ...planning.rules import OURS, Construction, Example
from ...planning.search import Search
from ...planning.task import DIAGONALS, Kind, Plan
from ...work import steps
from ..oracles.piece_gates import Register
from .comparisons import Constraint
from .polynomial import expansions, phases

_WIDEST = 256
"""The most controls of one gate, as in the oracles of networks."""

_BUDGET_RATIO = 0.88
"""Each pebble game has this share of the last one's ancillas: nearer ones cost about the same."""


class _Group(NamedTuple):
    """Conditions whose flags are held together, and the series under each."""

    conditions: Network
    series: Sequence[Series]


def plans(search: Search[ConditionalSum]) -> Iterator[Result]:
    """Offer to hold all the flags at once, which shares their gates, or one at a time."""
    if not search.goal.max_ancillas:
        return
    found = expansions(search)[::-1]
    counts_t = search.goal.counts_t
    if counts_t:
        search.spend(steps(visits=200 * search.form.size))
        added = expanded(with_terms_added(search.form), 2, joins_terms=True)
        found = [added, *found, *expansions(search, joins_terms=True)[:1]]
    found = [e for k, e in enumerate(found) if e.conditional and e not in found[:k]]
    for expansion in found:
        conditions, series = expansion.conditions, expansion.conditional
        price = steps(visits=100 * conditions.size, gates=20 * sum(map(len, series)))
        yield Offer(
            price, partial(_grouped, search, expansion, [_Group(conditions, series)], price)
        )
        yield END_OF_FLOOR
        if len(series) > 1:
            apart = steps(visits=len(series) * conditions.size)
            yield Offer(price + apart, partial(_one_at_a_time, search, expansion, price))


def _one_at_a_time(
    search: Search[ConditionalSum], expansion: Expansion, price: int
) -> Iterator[Result]:
    pairs = zip(expansion.conditions.outputs, expansion.conditional)
    groups = [_Group(expansion.conditions.only([a]), [series]) for a, series in pairs]
    return _grouped(search, expansion, groups, price)


def _grouped(
    search: Search[ConditionalSum], expansion: Expansion, groups: list[_Group], price: int
) -> Iterator[Result]:
    """Yield a plan for each way to compute the groups' flags."""
    halves = ((0.5, series) for series in expansion.conditional)
    outside = combined([(1, expansion.everywhere), *halves])

    def joined(parts: Sequence[Plan]) -> Plan:
        program = phases(search, outside)
        for part in parts:
            program.extend(part.program)
        return Plan(program, max(part.num_ancillas for part in parts))

    def kept(group: _Group, style: Style) -> Plan:
        return _held(search, group, decompose_outputs(group.conditions, style), None)

    counts_t = search.goal.counts_t
    pairs, widest_gates = Style(2, 1, only_ands=counts_t), Style(_WIDEST, 1, only_ands=counts_t)
    constraints = [Constraint.of(group.conditions) for group in groups]

    def narrowest() -> Iterator[Plan]:
        yield joined(
            [
                c.by_one_flag(search, *g.series) if c and c.one_flag_cx else kept(g, widest_gates)
                for c, g in zip(constraints, groups)
            ]
        )

    if any(c and c.has_digits for c in constraints):
        yield joined(
            [
                c.by_digits(search, *g.series) if c and c.has_digits else kept(g, pairs)
                for c, g in zip(constraints, groups)
            ]
        )
    yield (widest := joined([kept(group, pairs) for group in groups]))
    if cx := sum(c.one_flag_cx or 0 for c in constraints if c):
        bound = Cost(cx, cx // 2, rotations=cx // 2, ancillas=1)
        if search.frontier:
            yield Offer(steps(gates=2 * cx), narrowest, bound)
        elif search.could_win(bound):  # An offer this large would wait until the effort is spent.
            yield from narrowest()
    yield END_OF_FLOOR
    for style in [widest_gates] if counts_t else [Style(3, 1), widest_gates]:
        yield Ask(price, Cost(widest.cost.cx // 2, ancillas=1))
        yield joined([kept(group, style) for group in groups])
    yield from _pebbled(search, groups, pairs._replace(recomputes=True), joined, widest.cost)


def _pebbled(
    search: Search[ConditionalSum],
    groups: list[_Group],
    style: Style,
    joined: Callable[[Sequence[Plan]], Plan],
    least: Cost,
) -> Iterator[Result]:
    """Play with fewer and fewer pebbles. Each game costs about as much as the last, or more."""
    parts = [decompose_outputs(group.conditions, style) for group in groups]
    budget = max(len(part.pieces) for part in parts)
    while budget := int(budget * _BUDGET_RATIO):
        if budget > search.goal.max_ancillas:
            continue
        games: list[list[int]] = []
        used = paid = 0
        try:
            for part in parts:
                games.append([])
                for batch, seen in pebbling.moves(part.reads, part.pieces_in(part.terms), budget):
                    games[-1] += batch
                    if (used := used + steps(visits=3 * seen + 9, gates=30 * len(batch))) > paid:
                        # Every move is made and undone, and few take under an AND's three CX.
                        cx = max(least.cx, 6 * sum(map(len, games)))
                        yield Ask(2 * used - paid, Cost(cx, ancillas=1))
                        paid = 2 * used  # Paying ahead keeps the pauses few.
        except pebbling.TooFewPebbles:
            return
        yield joined([_held(search, *each) for each in zip(groups, parts, games)])


def _held(
    search: Search[ConditionalSum], group: _Group, parts: Decomposition, moves: list[int] | None
) -> Plan:
    """Compute the flags by the moves of a pebble game, or else each piece once."""
    register = Register(parts, only_ands=search.goal.counts_t)
    if moves is None:
        read = (x for series in group.series for x in ones(support(series)))
        register.compute_all(kept={*read, *(atom for term in parts.terms for atom in term.atoms)})
    for atom in moves or ():
        register.toggle(atom)
    inside = []
    for term, series in zip(parts.terms, group.series):
        sign = {sum(1 << register.qubit(a) for a in term.atoms): 1.0 - 2 * (ONE in term.addend)}
        inside.append((-0.5, product(sign, series)))
    program = phases(search, combined(inside))
    compute = [op.with_role(FRAME) for op in register.ops]
    program.ops = [*compute, *program.ops, *inverted(compute)]
    return Plan(program, register.width - parts.num_vars)


FLAGS = Construction(
    name="flags",
    summary="A cost that counts only under a constraint, and piecewise polynomials.",
    kinds=DIAGONALS,
    reads=ConditionalSum,
    run=plans,
    is_floor=True,
    cx="About one oracle for each condition, and 1 or 2 a term; 2 n b to compare a sum of b bits",
    ancillas="One for each AND, down to a few; b for that comparison, or 1 at 2 n 2^b CX",
    reference=OURS,
    example=Example(
        lambda: "(3*a + 5*b + 2*c + d + 4*e) * (2*a + b + 4*c + 3*d + 5*e + 2*f + 3*g + h <= 9)",
        kind=Kind.PHASE,
    ),
)
