"""States that are unchanged, up to sign, when certain sets of qubits are flipped together.

For each such set, one of its qubits is put in ``|+>`` or ``|->`` and copied onto the others, so
only the state of the remaining qubits has to be prepared. A symmetric curve is the common case.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...diagrams.analysis import entanglement
from ...diagrams.building.amplitudes import from_vector
from ...diagrams.core.bits import members
from ..blocks.parity_walks import spectrum
from ..plan import Kind, Plan, Task
from ..program import CORE, Op, count_cx
from ..search import Search


def plans(search: Search) -> Iterator[Plan]:
    """Yield the plans of the smaller state, each followed by the copies."""
    n = search.task.num_qubits
    if search.task.kind is not Kind.STATE or n > entanglement.MAX_QUBITS:
        return
    # The most entangled qubit of each set is the one that leaves the state.
    order = entanglement.least_entangled_first(search.vector)
    vector, inputs = entanglement.permuted(search.vector, order), np.arange(1 << n)
    power = np.abs(spectrum(vector)) ** 2
    overlaps = spectrum(power / power.sum()) * len(power)
    flips = np.flatnonzero(np.abs(overlaps) > 1 - 1e-13)
    after: list[Op] = []
    pivots = []
    for pivot in reversed(range(n)):
        # The least set that contains this qubit and no higher one contains no other pivot.
        for flip in flips[flips >> pivot == 1][:1].tolist():
            sign = np.sign(overlaps[flip])
            if np.linalg.norm(vector[inputs ^ flip] - sign * vector) > 1e-10:
                return
            pivots.append(pivot)
            after += [(name, (order[pivot],), (), CORE) for name in ("xh" if sign < 0 else "h")]
            after += [("cx", (order[pivot], order[x]), (), CORE) for x in members(flip)[:-1]]
    free = [x for x in range(n) if x not in pivots]
    # Copies that would be a large share of a large circuit are not worth a second search.
    worthwhile = max(search.cheapest_in_place / 4, min(search.cheapest_in_place, 8))
    if free and 0 < count_cx(after) < worthwhile:
        rest = from_vector(vector[inputs & sum(1 << x for x in pivots) == 0], True, None)
        for plan in search.sub(Task(Kind.STATE, rest), ["mirrors"]):
            ancillas = range(n, n + plan.num_ancillas)
            yield plan.within("mirrors", [], after, [*(order[x] for x in free), *ancillas])
