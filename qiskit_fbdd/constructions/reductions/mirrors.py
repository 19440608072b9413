"""States that are unchanged, up to sign, when certain sets of qubits are flipped together.

For each such set, one of its qubits is put in ``|+>`` or ``|->`` and copied onto the others, so
only the state of the remaining qubits has to be prepared. A symmetric curve is the common case.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...circuits.blocks.walsh import spectrum
from ...circuits.cost import Cost
from ...circuits.program import Op
from ...diagrams.building.amplitudes import from_vector
from ...diagrams.core.bits import members
from ...forms.vectors import entanglement
from ...forms.vectors.dense import DenseVector
from ...planning.offers import Ask, Subtask
from ...planning.rules import OURS, Construction, Example
from ...planning.search import Search
from ...planning.task import STATES, Kind, Task
from ...work import steps
from .. import samples


def plans(search: Search[DenseVector]) -> Iterator[Ask | Subtask]:
    """Hand on the smaller state, to be followed by the copies."""
    n = search.task.num_qubits
    if n > entanglement.MAX_QUBITS:
        return
    yield Ask(steps(array_calls=40, entries=6 * n * 2**n))
    # The most entangled qubit of each set is the one that leaves the state.
    order = entanglement.least_entangled_first(search.form.values)
    vector, inputs = entanglement.permuted(search.form.values, order), np.arange(1 << n)
    # The state's overlap with each flipped copy is its autocorrelation, by two Walsh transforms.
    power = np.abs(spectrum(vector)) ** 2
    overlaps = spectrum(power / power.sum()) * len(power)
    flips = np.flatnonzero(np.abs(overlaps) > 1 - 1e-13)
    after: list[Op] = []
    pivots = []  # The qubits that are copied.
    for pivot in reversed(range(n)):
        # The least set that contains this qubit and no higher one contains no other pivot.
        for flip in flips[flips >> pivot == 1][:1].tolist():
            sign = np.sign(overlaps[flip])
            if np.linalg.norm(vector[inputs ^ flip] - sign * vector) > 1e-10:
                return
            pivots.append(pivot)
            after += [Op(name, (order[pivot],)) for name in ("xh" if sign < 0 else "h")]
            after += [Op("cx", (order[pivot], order[x])) for x in members(flip)[:-1]]
    free = [x for x in range(n) if x not in pivots]
    # Unless the copies are few, a second search is not worth it if they alone cost a quarter of
    # the best plan.
    copies = Cost.of(after)
    if free and copies.cx and (copies.cx < 8 or search.could_win(copies.times(4))):
        pivots_zero = inputs & sum(1 << x for x in pivots) == 0
        rest = from_vector(vector[pivots_zero], None, normalize=True, tolerance=None)
        task, wires = Task(Kind.STATE, rest), [order[x] for x in free]
        yield Subtask.between([], task, after, of=search.task, wires=wires, without=["mirrors"])


MIRRORS = Construction(
    name="mirrors",
    summary="States of up to 16 qubits that are symmetric under some bit flips.",
    kinds=STATES,
    reads=DenseVector,
    run=plans,
    cx="The rest, and one CX a flipped qubit",
    ancillas="The rest's",
    reference=OURS,
    example=Example(lambda: samples.mirrored_state(6), {"max_ancillas": 0}),
)
