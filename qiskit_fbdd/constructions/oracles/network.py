"""Oracles for a formula, piece by piece: no diagram of the whole is needed.

With room for every AND, each is computed once and undone once. With less, some are undone early
and computed again, as in the reversible pebble game, where a pebble is an ancilla. Raising
``max_ancillas`` only adds budgets to those that are tried. Pieces and terms are defined in
:mod:`qiskit_fbdd.forms.networks.pieces`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import takewhile

from ...circuits.blocks import controlled_gates, multi_controlled
from ...circuits.cost import Cost
from ...forms.networks import pebbling, rewriting
from ...forms.networks.network import Network, Operator
from ...forms.networks.pieces import Decomposition, Piece, Style, decompose
from ...forms.networks.schedule import Schedule
from ...planning.offers import END_OF_FLOOR, Ask, Offer, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import ORACLES, Kind, Plan
from ...work import steps
from .. import samples
from . import piece_gates
from .one_pass import OnePass, TooDense

_WIDEST = 256
"""The most controls of one gate. Qiskit is slow to build more, and a tree costs no more CX."""

_BEST_CASE_RATIO = 0.97
"""A plan can cost this share of its estimate, or of the plan for a larger budget."""

_EVERY_BUDGET = 32
"""Past this, neighbouring budgets cost about the same, so only eight are tried per doubling."""


def plans(search: Search[Network]) -> Iterator[Result]:
    """Yield the plan with the fewest ANDs, and offer narrower ones."""
    given, sign = search.form, search.task.kind is Kind.SIGN
    counts_t = search.goal.counts_t
    one_look = steps(visits=20 * given.size)  # Rewriting the network, or decomposing it.
    # One rotation is enough for a phase, if the whole function is on a qubit.
    pairs = Style(arity=2, top_arity=1 if counts_t and not sign else 2, only_ands=counts_t)
    recognised = rewriting.with_gates_recognised(given)
    shared, apart = (
        rewriting.with_pairs_shared(recognised),
        rewriting.with_cubes_unshared(recognised),
    )
    search.spend(2 * one_look)
    # Recognising a gate can hide an AND that others share, so the given network competes.
    choices = [decompose(n, pairs, one_term=not sign) for n in dict.fromkeys([shared, given])]
    fewest_ands = min(choices, key=lambda choice: choice.num_ands)
    # These plans are linear in the formula, so they are made however large that is.
    if min(map(_least_width, (shared, given))) <= search.goal.max_ancillas:
        for choice in [fewest_ands] if counts_t else choices:
            yield piece_gates.keeping_all(choice, sign=sign, only_ands=counts_t, spare=0)
    # One generator: its start is a floor where T gates count or nothing fits, and the rest waits.
    passes = _in_one_pass(search, fewest_ands)
    if search.goal.max_ancillas and (counts_t or not search.frontier):
        yield from takewhile(lambda result: result is not END_OF_FLOOR, passes)
    yield END_OF_FLOOR
    ands = fewest_ands.num_ands
    has_xors = any(node.operator is not Operator.AND for node in shared.nodes)
    if has_xors or ands > search.goal.max_ancillas or search.ledger.whole_curve:
        yield Offer(one_look, lambda: passes, Cost(6 * ands, t=4 * ands, ancillas=1))
    # A gate with more controls costs more, but fewer of its inputs take an ancilla of their own.
    if counts_t:
        styles = [(apart, pairs), (apart, pairs._replace(recomputes=True))]
    else:
        styles = [(shared, Style(2, _WIDEST)), (apart, Style(3, 2)), (apart, Style(3, _WIDEST))]
        styles += [(apart, Style(3, 3, recomputes=True))]
    styles += [(apart, Style(_WIDEST, _WIDEST, only_ands=counts_t))]
    styles += [(apart, Style(2, 3, recomputes=True, joins_variables=True))]
    for network, style in styles:
        construct = _recomputing if style.recomputes else _keeping_all
        width = 1 if style.recomputes else _least_width(network)
        yield Offer(one_look, partial(construct, search, network, style), Cost(ancillas=width))


def _least_width(network: Network) -> int:
    """Return a bound on the ancillas that hold every piece: most ANDs under an AND take one."""
    ands = [node for node in network.nodes if node.operator is Operator.AND]
    below = map(network.node, {a & ~1 for node in ands for a in node.inputs})
    return sum(node is not None and node.operator is Operator.AND for node in below) // 2


def _in_one_pass(search: Search[Network], decomposition: Decomposition) -> Iterator[Result]:
    """Yield plans whose XORs take no ancillas, widest first. The floor ends at the budget."""
    sign, counts_t = search.task.kind is Kind.SIGN, search.goal.counts_t
    schedule = Schedule(decomposition)
    price = steps(visits=40 * len(schedule.steps), gates=10 * schedule.num_ands)

    def start(order: Schedule) -> OnePass:
        return OnePass(order, sign=sign, fewest_t=counts_t)

    with suppress(TooDense):
        search.spend(price)
        yield (widest := start(schedule).overwriting(0))
        if search.allows(widest):
            yield END_OF_FLOOR
            yield Ask(price, replace(widest.cost, ancillas=1).times(_BEST_CASE_RATIO))
        yield (narrowest := start(schedule).overwriting(schedule.num_ands))
        if search.allows(widest) and not search.ledger.whole_curve:
            return  # The rest only trade gates for ancillas.
        by_terms, last = Schedule(decomposition, depth_first=True), widest
        budgets = _budgets(int(min(widest.num_ancillas - 1, search.goal.max_ancillas)))
        for budget in budgets:
            if search.allows(widest) or budget < budgets[0]:
                yield END_OF_FLOOR
                yield Ask(2 * price, replace(last.cost, ancillas=1))
            if budget >= narrowest.num_ancillas:
                last, most = widest, 0
                while last.num_ancillas > budget:  # Not every overwrite lowers the peak.
                    most += max(last.num_ancillas - budget, most // 8)
                    search.spend(price // 2)
                    last = start(schedule).overwriting(most)
                yield last
            if counts_t or budget < narrowest.num_ancillas:
                with suppress(pebbling.TooFewPebbles):
                    yield (last := start(by_terms).in_segments(budget))


def _keeping_all(search: Search[Network], network: Network, style: Style) -> Iterator[Offer]:
    """Offer to compute each piece once. A wide term is cheaper with a spare ancilla."""
    sign = search.task.kind is Kind.SIGN
    decomposition = decompose(network, style, one_term=not sign)
    # A piece with an addend may overwrite it, and then needs neither a qubit nor all its CX.
    products = [piece for piece in decomposition.pieces.values() if not piece.addend]
    cx = 2 * sum(_product_cx(piece) for piece in products)
    all_cx = 2 * sum(map(_piece_cx, [*decomposition.pieces.values(), *decomposition.terms]))

    def write(spare: int) -> Iterator[Plan]:
        yield piece_gates.keeping_all(
            decomposition, sign=sign, only_ands=style.only_ands, spare=spare
        )

    widest = max((len(term.factors) for term in decomposition.terms), default=0)
    cx += sum(max(0, 6 * len(term.factors) - 12) for term in decomposition.terms)
    # Qiskit takes long to synthesise the widest term.
    price = steps(gates=3 * all_cx + 300 * widest)
    yield Offer(price, partial(write, 0), Cost(cx, ancillas=len(products)))
    if controlled_gates.gains_by_clean_ancilla(widest, sign=sign, fewest_t=style.only_ands):
        yield Offer(price, partial(write, 1), Cost(cx, ancillas=len(products) + 1))


def _recomputing(search: Search[Network], network: Network, style: Style) -> Iterator[Offer]:
    """Offer pebble games on all the terms at once, and on one at a time."""
    decomposition = decompose(network, style, one_term=search.task.kind is not Kind.SIGN)
    yield Offer(0, partial(_pebble_games, search, decomposition, [decomposition.terms]))
    if len(decomposition.terms) > 1:
        singly = [[term] for term in decomposition.terms]
        yield Offer(0, partial(_pebble_games, search, decomposition, singly))


def _budgets(most: int) -> list[int]:
    """Return, from the top, the budgets that are small or are round numbers in binary."""
    return [
        budget
        for budget in range(most, 0, -1)
        if budget <= _EVERY_BUDGET or not budget % (1 << budget.bit_length() - 4)
    ]


def _pebble_games(
    search: Search[Network], decomposition: Decomposition, groups: Sequence[Sequence[Piece]]
) -> Iterator[Ask | Offer]:
    """Play with fewer and fewer pebbles. Each game costs about as much as the last, or more."""
    cx_of = {atom: _piece_cx(piece) for atom, piece in decomposition.pieces.items()}
    ands_per_cx = decomposition.num_ands / max(1, sum(cx_of.values()))
    sign = search.task.kind is Kind.SIGN
    write = partial(piece_gates.in_rounds, decomposition, sign=sign, only_ands=search.goal.counts_t)

    def cost(cx: int, ancillas: int) -> Cost:
        """Return the cost of some moves and their inverse, at their least possible depth."""
        pairs = int(cx * ands_per_cx)
        depth = 2 * cx // (ancillas + 1)
        return Cost(2 * cx, depth, t=8 * pairs, ancillas=ancillas, measured_away=4 * pairs)

    least = sum(cx_of.values())
    for budget in _budgets(int(min(len(cx_of), search.goal.max_ancillas))):
        rounds: list[piece_gates.Round] = []
        cx = used = paid = 0
        try:
            for terms in groups:
                rounds.append((moves := [], terms))
                for batch, visited in pebbling.moves(
                    decomposition.reads, decomposition.pieces_in(terms), budget
                ):
                    moves += batch
                    cx += sum(map(cx_of.__getitem__, batch))
                    used += steps(visits=3 * (visited + 3) + len(batch))
                    if used > paid:
                        # A refusal also ends the smaller budgets, so the bound has one ancilla.
                        bound = replace(cost(max(cx, least), budget), ancillas=1)
                        ahead = used * 3 // 2  # Paying ahead keeps the pauses few.
                        yield Ask(ahead - paid, bound.times(_BEST_CASE_RATIO))
                        paid = ahead
        except pebbling.TooFewPebbles:
            continue
        least, estimate = cx, cost(cx, budget)
        price = steps(gates=3 * estimate.cx)
        yield Offer.to_write(
            partial(write, rounds), estimate, estimate.times(_BEST_CASE_RATIO), price
        )


def _product_cx(piece: Piece) -> int:
    return multi_controlled.flip_cx(len(piece.factors)) if piece.factors else 0


def _piece_cx(piece: Piece) -> int:
    """Return about how many CX compute a piece."""
    forming = sum(sum(atom >= 0 for atom in factor) - 1 for factor in piece.factors)
    return _product_cx(piece) + len(piece.addend) + 2 * forming


NETWORK = Construction(
    name="network",
    summary="Formulas and netlists that are too hard for one diagram.",
    kinds=ORACLES,
    reads=Network,
    run=plans,
    is_floor=True,
    cx="6 for each two-input AND; about twice that under a budget, and more under a tight one",
    ancillas="From one for each AND, and none for an XOR, down to a few",
    reference="Pebbling: Bennett, SIAM Journal on Computing 18, 1989",
    example=Example(lambda: samples.three_sat(30, 60), {"effort": 0.1}, Kind.SIGN),
)
