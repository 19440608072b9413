"""A network as another with fewer ANDs. That saves T gates, but its XORs may cost more CX."""

from __future__ import annotations

from collections.abc import Iterator

from ...circuits.cost import Cost
from ...forms.networks.fewer_ands.graph import Graph
from ...forms.networks.fewer_ands.passes import agree, improvements
from ...forms.networks.network import TRUE, Network, NetworkBuilder, variable
from ...forms.networks.outputs import outputs_of
from ...planning.allowance import rewriting_steps
from ...planning.offers import Ask, Converted, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import ORACLES
from ...work import steps

_SLICES = 20
"""The steps of effort 1 are asked for in this many parts, so other rules get turns in between."""

_BEST_CASE_RATIO = 0.1
"""Of the public netlists, none keeps under this share of its ANDs."""


def _rewritten(search: Search[Network]) -> Iterator[Result]:
    """Hand on the best network so far at efforts 1, 2, 4 and so on, and at the end.

    Each one is then planned, which takes too long to do after every pass.
    """
    given = search.form
    yield Ask(reading := steps(visits=25 * given.size), _bound(given.size // 4))
    # The targets of a bit-flip oracle are set aside, since their ANDs take no T gate.
    outputs = outputs_of(given)
    graph = Graph.of(outputs.network)
    milestone = rewriting_steps(given.size)
    price, used, paid = milestone // _SLICES, reading, reading
    best: list[Graph] = []

    def handed_on() -> Iterator[Converted]:
        if best:
            network = _joined(best.pop().to_network(), outputs.targets)
            search.spend(steps(visits=10 * network.size))
            if agree(given, network):
                yield Converted(network)

    for result in improvements(graph):  # It yields better graphs, and the steps of its work.
        if isinstance(result, Graph):
            best[:] = [result]
            continue
        used += result
        if used > paid:
            if paid + 3 * price > milestone:  # Hand on before the allowance can end.
                yield from handed_on()
                milestone *= 2
            yield Ask(price, _bound(graph.num_ands))
            paid += price
    yield from handed_on()


def _bound(num_ands: int) -> Cost:
    return Cost(6 * num_ands, t=4 * num_ands, ancillas=1).times(_BEST_CASE_RATIO)


def _joined(outputs: Network, targets: tuple[int | None, ...]) -> Network:
    """Return the XOR of the outputs, each ANDed with its target if it has one."""
    builder = NetworkBuilder(outputs.num_vars)
    factors = zip(builder.insert(outputs), (TRUE if y is None else variable(y) for y in targets))
    return builder.network([builder.parity(map(builder.all, factors))])


FEWER_ANDS = Conversion(
    name="network rewriting",
    summary="Rewrites a formula or netlist with XORs in place of ANDs. More effort goes further.",
    kinds=ORACLES,
    reads=Network,
    gives=Network,
    run=_rewritten,
    rewrites_for=("network",),
)
