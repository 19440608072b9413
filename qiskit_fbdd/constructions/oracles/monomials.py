"""Signs from the monomials of each half of the variables, joined by CZ gates.

A function of n variables is a bilinear form in the monomials of two halves, so it takes about
``2 * 2**(n/2)`` ANDs. The targets of a table with several outputs go with the right half. With few
ancillas only one half is held, and the monomials of the other come and go one at a time: at the
extreme that is a walk over all addresses, as in unary iteration.

A *monomial* is an AND of variables, written as a bit mask. A *split* says which variables are in
which half, and which are negated first.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...circuits.cost import Cost
from ...diagrams.analysis.polynomials import CX_PER_AND, Polynomial, Split
from ...diagrams.core import boolean
from ...diagrams.core.bits import members, variable_tables
from ...diagrams.table import NodeTable
from ...forms.networks.network import Network
from ...forms.networks.outputs import outputs_of
from ...planning.offers import Ask, Offer, Result
from ...planning.rules import Construction, Example
from ...planning.search import Search
from ...planning.task import Kind
from ...work import steps
from .. import samples
from .monomial_layout import Layout

_MAX_TESTED = 12
"""On a diagram with more variables, the monomials are too many to win."""

_MAX_INPUTS = 16
"""The truth table of each output is listed, so the work doubles with each input."""

_MAX_ENTRIES = 1 << 22
"""Outputs times words: the search for a split then takes some seconds."""

_MANY_ANDS = 200
"""From here on a plan has thousands of CX, and is written without waiting for its turn."""

_ROUNDS = 3
"""Local searches for a better split. Each starts from the best so far, and so gains less."""

_AND_PRICE_FOR_T = 1000
"""Where T gates count, the CX only break ties."""

_ONE_AND = Cost(cx=CX_PER_AND, depth=CX_PER_AND, t=8, ancillas=1, measured_away=4)
"""Computing one AND and undoing it."""


def plans(search: Search[NodeTable]) -> Iterator[Result]:
    """Offer splits of a diagram's polynomial."""
    table = search.diagram.reduced
    tested = sorted(set(table.var[2:]))
    if 0 < (n := len(tested)) <= _MAX_TESTED:
        yield Ask(steps(array_calls=60 * n, visits=1 << n), _ONE_AND)
        compact = boolean.renumber(table, {x: k for k, x in enumerate(tested)}, n)
        yield from _offers(search, boolean.truth_table(compact)[None], tested, [None])


def plans_for_network(search: Search[Network]) -> Iterator[Result]:
    """Offer splits of the polynomial of outputs that together read few variables."""
    yield Ask(steps(visits=5 * sum(len(node.inputs) for node in search.form.nodes)), _ONE_AND)
    outputs = outputs_of(search.form)
    network, inputs = outputs.network, members(outputs.support)
    size = 1 << len(inputs)
    if len(inputs) > _MAX_INPUTS or size * len(outputs.targets) > _MAX_ENTRIES:
        return
    # Each wire is one operation on integers of ``size`` bits, or ``size / 64`` machine words.
    yield Ask(steps(visits=network.size + size, entries=network.size * size // 64), _ONE_AND)
    columns = dict(zip(inputs, variable_tables(len(inputs))))
    variables = [columns.get(x, 0) for x in range(network.num_vars)]
    words = network.output_values(variables, everywhere=(1 << size) - 1)
    packed = [np.frombuffer(word.to_bytes(size // 8 + 1, "little"), np.uint8) for word in words]
    values = np.unpackbits(np.array(packed), axis=1, count=size, bitorder="little")
    yield from _offers(search, values, inputs, outputs.targets)


def _offers(
    search: Search[NodeTable] | Search[Network],
    values: np.ndarray,
    inputs: Sequence[int],
    targets: Sequence[int | None],
) -> Iterator[Result]:
    """Offer plans for some splits, and then look for better splits.

    Args:
        search: The search for the oracle.
        values: The truth table of each output, as a row.
        inputs: The qubit of each variable of those tables.
        targets: The qubit that each output is multiplied by, if there is one.
    """
    cx_per_and = _AND_PRICE_FOR_T if search.goal.counts_t else CX_PER_AND
    polynomial = Polynomial(values, [y is not None for y in targets], cx_per_and)
    wires = [*inputs, *(y or 0 for y in targets)]
    splits = polynomial.splits()
    search.spend(polynomial.steps)
    best, rng = min(splits), random.Random(0)

    def lay_out(split: Split, holding_both: bool) -> Iterator[Offer]:
        return Layout(polynomial, split, wires, search.task.num_qubits).offers(holding_both)

    def offer(split: Split, holding_both: bool) -> Offer:
        price = steps(array_calls=40, visits=10 * split.ands, entries=20 * values.size)
        return Offer(price, partial(lay_out, split, holding_both), _lower_bound(split))

    # A large plan would wait in the queue until others had used the steps, though it beats them.
    write_at_once = best.ands > _MANY_ANDS and search.could_win(_lower_bound(best))
    if write_at_once:
        ways = lay_out(best, holding_both=True)
        if way := next((way for way in ways if search.could_win(way.bound)), None):
            search.spend(way.steps)
            yield from way.run()
    yield from (offer(split, split == best and not write_at_once) for split in sorted(splits))
    # A round is a few passes over all the moves.
    round_steps = min(8 * polynomial.steps, search.analysis_steps // 10)
    for _ in range(_ROUNDS):
        yield Ask(round_steps, _lower_bound(best))
        if (better := polynomial.improved(best, round_steps, rng)).score < best.score:
            best = better
            yield offer(best, holding_both=True)


def _lower_bound(split: Split) -> Cost:
    """Return a bound on the cost: the layout and the local search seldom save half the ANDs."""
    return replace(_ONE_AND.times(split.ands / 2), depth=split.ands.bit_length())


MONOMIALS = Construction(
    name="monomials",
    summary="Functions of up to 12 variables with no structure.",
    kinds={Kind.SIGN},
    reads=NodeTable,
    run=plans,
    cx="6 for each monomial of either half of the variables, and at most 1 for each term",
    ancillas="One for each monomial, or under a budget as few as about n",
    reference="Boyar, Peralta and Pochuev, Theoretical Computer Science 235, 2000",
    example=Example(lambda: samples.random_function(9), {}, Kind.SIGN),
)


MONOMIALS_OF_TABLES = Construction(
    name="monomials",
    summary="Tables of up to 16 inputs and 4 million entries, with one output or several.",
    kinds={Kind.SIGN},
    reads=Network,
    run=plans_for_network,
    cx="6 for each monomial, shared by all outputs, and at most 1 for each term",
    ancillas="One for each monomial, or under a budget about one for each input",
    reference="Boyar, Peralta and Pochuev, Theoretical Computer Science 235, 2000",
    example=Example(lambda: samples.random_table(6, 4), {}, Kind.FLIP),
)
