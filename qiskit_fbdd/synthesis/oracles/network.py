"""Oracles for a formula, piece by piece: no diagram of the whole is needed.

With room for every piece, each is computed once and undone once. With less, some are undone early
and computed again. The budgets that are tried never depend on the goal's own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from ...diagrams.core.network import Network
from ...formulas import pebbling, rewriting
from ...formulas.pieces import Cutting, Piece, Style, cut
from ..blocks import multi_controlled, piece_gates
from ..cost import Cost
from ..plan import Ask, Kind, Offer, Plan, Result
from ..search import Search

_WIDEST = 512
"""The most controls of one gate. Qiskit is slow to build more, and a tree costs no more CX."""

_STEPS_PER_WIRE = 25
"""Rewriting or cutting a network, for each of its wires."""

_STEPS_PER_CX = 6
_STEPS_PER_LOOK = 3
"""What the pebble game takes for each node of a run that it splits."""

_LUCK = 0.9
"""The gates of a piece can beat their estimate by this much."""

_EVERY_BUDGET = 16
_FINE_LADDER = 2000
"""Past this many pieces, budgets are tried at two to an octave in place of four."""


def plans(search: Search) -> Iterator[Result]:
    """Yield the plan with the fewest ANDs, and offer narrower ones."""
    given, sign = search.task.network, search.task.kind is Kind.SIGN
    counts_t = search.goal.objective == "t"
    # One rotation is enough for a phase, if the whole function is on a qubit.
    top = 1 if counts_t and not sign else 2
    network = rewriting.with_gates_recognised(given)
    shared = rewriting.with_pairs_shared(network)
    search.spend(2 * _STEPS_PER_WIRE * given.size)
    yield from _keeping_all(search, shared, Style(2, top, only_ands=counts_t))
    steps = _STEPS_PER_WIRE * given.size
    if counts_t:
        styles, chains = [Style(2, top, only_ands=True)], [Style(2, top, True, True)]
    else:
        styles, chains = [Style(3, _WIDEST), Style(3, 2)], [Style(3, 3, True)]
        yield Offer(2 * steps, partial(_keeping_all, search, shared, Style(2, _WIDEST)))
    for style in [*styles, Style(_WIDEST, _WIDEST)]:
        yield Offer(2 * steps, partial(_keeping_all, search, network, style))
    for style in [*chains, Style(2, 3, True, joins_variables=True)]:
        yield Offer(steps, partial(_recomputing, search, network, style))


def _keeping_all(search: Search, network: Network, style: Style) -> Iterator[Plan]:
    sign = search.task.kind is Kind.SIGN
    cutting = cut(network, style, one_term=not sign)
    is_wide = any(len(term.factors) > 4 for term in cutting.terms)
    for helpers in range(1 + is_wide):
        plan = piece_gates.keeping_all(
            cutting, sign=sign, only_ands=style.only_ands, helpers=helpers
        )
        search.spend(3 * len(plan.program.ops))
        yield plan


def _recomputing(search: Search, network: Network, style: Style) -> Iterator[Offer]:
    """Offer a pebble game for each budget, on all the terms at once and on one at a time."""
    cutting = cut(network, style, one_term=search.task.kind is not Kind.SIGN)
    size = len(cutting.pieces)
    prices = {atom: _price(piece) for atom, piece in cutting.pieces.items()}
    groupings = [[cutting.terms]]
    if len(cutting.terms) > 1:
        groupings.append([[term] for term in cutting.terms])
    for groups in groupings:
        for budget in _budgets(size):
            # Whatever is not held at the end has been undone, and the second half repeats that.
            repeats = 2 - budget / size if len(groups) == 1 else 1
            bound = _cost(repeats * sum(prices.values()), repeats * _num_ands(cutting), budget)
            play = partial(_played, search, cutting, groups, prices, bound)
            yield Offer(4 * _STEPS_PER_LOOK * size, play, bound.times(_LUCK))


def _budgets(size: int) -> list[int]:
    """Return every small budget, and then the round numbers in binary."""
    digits = 3 if size <= _FINE_LADDER else 2
    return [
        budget
        for budget in range(size, 0, -1)
        if budget <= _EVERY_BUDGET or not budget % (1 << budget.bit_length() - digits)
    ]


def _played(
    search: Search,
    cutting: Cutting,
    groups: Sequence[Sequence[Piece]],
    prices: dict[int, int],
    least: Cost,
) -> Iterator[Ask | Offer]:
    """Find the moves within a budget, for as long as they could win, and offer their gates."""
    rounds: list[piece_gates.Round] = []
    budget, cx, steps, paid = least.ancillas, 0, 0, 4 * _STEPS_PER_LOOK * len(prices)
    ands_per_cx = _num_ands(cutting) / max(1, sum(prices.values()))
    for terms in groups:
        moves: list[int] = []
        try:
            for some, looks in pebbling.moves(cutting.reads, cutting.pieces_in(terms), budget):
                moves += some
                cx += sum(map(prices.__getitem__, some))
                steps += _STEPS_PER_LOOK * (looks + 4) + len(some)
                if steps > paid:
                    yield Ask(paid // 2, _cost(cx, cx * ands_per_cx, budget).times(_LUCK))
                    paid += paid // 2
        except pebbling.TooFewPebbles:
            return
        rounds.append((moves, terms))
    cx += sum(map(_price, cutting.terms)) // 4
    estimate = _cost(cx, cx * ands_per_cx, budget)
    write = partial(piece_gates.in_rounds, cutting, rounds, sign=search.task.kind is Kind.SIGN)
    yield Offer.to_write(write, estimate, estimate.times(_LUCK), _STEPS_PER_CX * estimate.cx)


def _cost(cx: float, ands: float, ancillas: int) -> Cost:
    """Return the cost of some moves and their inverse."""
    count = int(ands)
    return Cost(int(2 * cx), int(2 * cx / ancillas), 8 * count, 0, ancillas, 0, 4 * count)


def _num_ands(cutting: Cutting) -> int:
    return sum(len(piece.factors) - 1 for piece in cutting.pieces.values() if piece.factors)


def _price(piece: Piece) -> int:
    """Return about how many CX compute a piece."""
    k = len(piece.factors)
    flip = 3 * max(0, k - 1) if k <= 3 else multi_controlled.estimate(k + 1, 0, k, True) - 10
    return flip + len(piece.addend) + 2 * sum(sum(a >= 0 for a in f) - 1 for f in piece.factors)
