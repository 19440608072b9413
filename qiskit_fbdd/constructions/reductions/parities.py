"""States in which some qubits are constant, or parities of others, on the whole support.

Those qubits are found by elimination over GF(2) on the diagram's edges. The others are prepared
in any way, and CX gates then fill in the parities.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...circuits.program import Op
from ...diagrams.analysis.affine import affine_hull, on_free_levels
from ...diagrams.core.bits import members
from ...diagrams.table import NodeTable
from ...planning.offers import Subtask
from ...planning.rules import OURS, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Kind, Task
from .. import samples
from ..suitability import unless_symmetric

_MAX_ELIMINATION = 30_000_000
"""The limit on nodes times variables. The elimination is not priced, so it must stay short."""


def plans(search: Search[NodeTable]) -> Iterator[Subtask]:
    """Hand on the smaller state, to be followed by the CX gates."""
    if not search.diagram.levelled:
        return
    levels = search.diagram.levelled[0]
    n = levels.num_vars
    if n * sum(map(len, levels.nodes)) > _MAX_ELIMINATION:
        return
    base, basis = affine_hull(levels)
    if len(basis) in (0, n):
        return
    free = [levels.order[k] for k in sorted(basis)]
    after = _expansion(levels.order, base, basis)
    task, without = Task(Kind.STATE, on_free_levels(levels, basis)), ["parities", "mirrors"]
    yield Subtask.between([], task, after, of=search.task, wires=free, without=without)


def _expansion(order: Sequence[int], base: int, basis: dict[int, int]) -> list[Op]:
    """Return gates that set each other qubit, from an earlier one where that is cheaper."""
    sources = {k: 0 for k in range(len(order)) if k not in basis}
    for pivot, vector in basis.items():
        for k in members(vector)[1:]:
            sources[k] |= 1 << pivot
    ops: list[Op] = []
    done: list[int] = []
    for k in sorted(sources, key=lambda k: sources[k].bit_count()):
        mask, controls = sources[k], []
        while done and mask:
            # Only the latest 64 are compared, which keeps the time linear.
            other = min(done[:-65:-1], key=lambda j: (sources[j] ^ mask).bit_count())
            if (sources[other] ^ mask).bit_count() + 1 > mask.bit_count():
                break
            mask ^= sources[other]
            controls.append(other)
        ops += [Op("cx", (order[j], order[k])) for j in controls + members(mask)]
        done.append(k)
    return ops + [Op("x", (order[k],)) for k in members(base)]


PARITIES = Construction(
    name="parities",
    summary="States in which some qubits are parities of others.",
    kinds=STATES,
    reads=NodeTable,
    run=plans,
    suits=unless_symmetric,
    cx="The rest, and one CX a term",
    ancillas="The rest's",
    reference=OURS,
    example=Example(lambda: samples.encoded_state(6, 9), {"max_ancillas": 0}),
)
