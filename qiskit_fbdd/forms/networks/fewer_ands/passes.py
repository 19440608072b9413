"""The order of the passes that take ANDs out of a graph, and the check of their result."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import cycle
from random import Random

from ..network import Network
from .covering import covered
from .graph import Graph
from .resubstitution import Reach, resubstituted

_COVER = None

_OPENING = (_COVER, Reach(8), Reach(8, 1))
"""These make most of the gain. A graph that they leave as it was seldom gains later."""

_ROUND = (
    _COVER,
    Reach(9, 9, shared_cost=1.5),
    Reach(8, 3),
    Reach(7, 6, takes_ties=True, shared_cost=1.5),
    Reach(12, 1),
    Reach(11, 9, shared_cost=2.5),
    Reach(8, 6, takes_ties=True, shared_cost=0.5),
)
"""Unlike windows find unlike gains, and each pass opens the way for the others."""

_PATIENCE = 2 * len(_ROUND)
"""The most passes in a row that may gain nothing. A graph gets one for every ten of its ANDs."""

_NUM_SAMPLES = 2048
"""Random inputs, which Python's integers take all at once at about the price of one."""


def improvements(graph: Graph) -> Iterator[int | Graph]:
    """Yield the steps of the work as it goes, and graphs with ever fewer ANDs."""
    random = Random(0)
    fewest = given = graph.num_ands

    def one_pass(reach: Reach | None) -> Generator[int | Graph, None, bool]:
        nonlocal graph, fewest
        new = yield from covered(graph) if reach is None else resubstituted(graph, reach, random)
        if new.num_ands <= graph.num_ands:
            graph = new
        if gains := graph.num_ands < fewest:
            fewest = graph.num_ands
            yield graph
        return gains

    for reach in _OPENING:
        yield from one_pass(reach)
    if fewest == given:
        return
    idle = 0
    for reach in cycle(_ROUND):
        idle = 0 if (yield from one_pass(reach)) else idle + 1
        if idle > min(_PATIENCE, 1 + fewest // 10):
            return


def agree(a: Network, b: Network) -> bool:
    """Whether two networks have the same outputs on random inputs.

    A third of the inputs are mostly zeros and a third mostly ones, to reach into wide gates.
    """
    random, third = Random(0), _NUM_SAMPLES // 3
    everywhere, variables = (1 << 3 * third) - 1, []
    for _ in range(a.num_vars):
        p, q, r = (random.getrandbits(third) for _ in range(3))
        variables.append((p << third | p & q & r) << third | p | q | r)
    return a.output_values(variables, everywhere) == b.output_values(variables, everywhere)
