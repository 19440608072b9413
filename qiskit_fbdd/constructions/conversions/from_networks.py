"""A network as one diagram, for the constructions that read diagrams, if one can be had."""

from __future__ import annotations

from collections.abc import Iterator

from ...circuits.cost import Cost
from ...diagrams.analysis.compression import Reordering
from ...diagrams.core import boolean
from ...diagrams.core.bits import members
from ...diagrams.core.limits import DEFAULT_MAX_NODES, LimitError
from ...diagrams.table import NodeTable
from ...forms.networks.compiling import bottom_up, compilation
from ...forms.networks.network import Network
from ...forms.networks.outputs import outputs_of
from ...inputs.fbdd import FBDD
from ...inputs.wfbdd import WFBDD, state_table
from ...planning.offers import Ask, Converted, Result
from ...planning.rules import Conversion
from ...planning.search import Search
from ...planning.task import ORACLES, STATES, Kind
from ...work import steps
from ..reductions.amplified import Solutions
from ..reductions.outputs import are_several
from .from_stabilizers import needs_diagram

_NODES_PER_CX = 37
"""If a diagram did not fit in N nodes, its circuit seldom has fewer than N / 37 CX."""

_JOINT_NODES = 20_000
"""A larger joint diagram has no arithmetic in it that gadgets could find in time."""

_NODES_PER_WIRE = 40
"""The nodes that OxiDD may make for each wire. They include every output's own, reordered."""

_MAX_NODES_MADE = 400_000
"""A joint diagram that does not fit is then given up within about a second."""

_SIFTING_REWRITES = 66_666
"""The nodes that sifting one output may rewrite: a fifth of a second's work."""


def _to_diagram(search: Search[Network]) -> Iterator[Result]:
    """Make the attempts that ``to_fbdd`` makes, for as long as a diagram could still win."""
    bound = Cost()
    for attempt in compilation.attempts(search.form, DEFAULT_MAX_NODES, may_stop=True):
        yield Ask(attempt.steps, bound)
        if table := attempt.run():
            yield Converted(table)
            return
        search.spend(attempt.steps_to_fail)
        bound = Cost(attempt.max_nodes // _NODES_PER_CX)


def _to_uniform_diagram(search: Search[Network]) -> Iterator[Result]:
    """Weight the formula's diagram. One that has no solution raises ``ValueError``."""
    for result in _to_diagram(search):
        if isinstance(result, Converted):
            assert isinstance(result.form, NodeTable)
            search.spend(steps(weighted_nodes=result.form.size))
            known = search.shared(Solutions)
            known.formula, known.count = search.form, boolean.count(result.form)
            result = Converted(state_table(WFBDD.uniform(FBDD(result.form))))
        yield result


def _to_joint_diagram(search: Search[Network]) -> Iterator[Result]:
    """Build one diagram, ordered so that the outputs that read least are finished first.

    An adder is then read digit by digit, however its qubits are numbered.
    """
    network = search.form
    if network.size > 2 * _JOINT_NODES:
        return
    outputs, order = outputs_of(network), dict[int, None]()
    for k, support in sorted(enumerate(outputs.supports), key=lambda item: item[1].bit_count()):
        new = [x for x in members(support) if x not in order]
        if len(new) > 2 and (table := outputs.own_table(k)) and table.size < _JOINT_NODES:
            reordering = Reordering(_SIFTING_REWRITES)
            sifted = reordering.sifted(table).var_order if table.var_order else None
            search.spend(steps(visits=3 * (_SIFTING_REWRITES - reordering.work)))
            new = [x for x in sifted or new if support >> x & 1]
        target = outputs.targets[k]
        order.update(dict.fromkeys(new if target is None else [*new, target]))
    order.update(dict.fromkeys(range(network.num_vars)))
    max_nodes = min(_NODES_PER_WIRE * network.size + _JOINT_NODES, _MAX_NODES_MADE)
    try:
        joint = bottom_up.in_order(network, list(order), max_nodes)
    except LimitError:
        search.spend(steps(engine_nodes=max_nodes))
        return
    search.spend(steps(engine_nodes=5 * (network.size + joint.size)))
    if joint.size <= _JOINT_NODES:
        # It will be sifted first, so a large one should wait for the outputs' own plans.
        yield Ask(steps(visits=4 * joint.size * network.num_vars))
        yield Converted(joint)


NETWORK_TO_DIAGRAM = Conversion(
    name="network to diagram",
    summary="Builds one diagram of a formula, in whichever order of the variables proves to work.",
    kinds=ORACLES,
    reads=Network,
    gives=NodeTable,
    run=_to_diagram,
    suits=lambda search: not are_several(search),
    directly=lambda network: compilation.to_table(network, DEFAULT_MAX_NODES),
    is_floor=True,
)

NETWORK_TO_UNIFORM_DIAGRAM = Conversion(
    name="network to uniform diagram",
    summary="Builds the diagram of a formula, weighted for the uniform state of its solutions.",
    kinds=STATES,
    reads=Network,
    gives=NodeTable,
    run=_to_uniform_diagram,
    suits=needs_diagram,
    is_floor=True,
    advice=(
        "The formula's solutions are counted by its decision diagram: if that is too large, "
        "compile its CNF with d4 and load the .nnf file. An oracle of the formula needs no diagram"
    ),
)

NETWORK_TO_JOINT_DIAGRAM = Conversion(
    name="network to joint diagram",
    summary="Builds one diagram of several outputs, with each target beside its inputs.",
    kinds={Kind.SIGN},
    reads=Network,
    gives=NodeTable,
    run=_to_joint_diagram,
    suits=are_several,
)
