"""An order from simulated annealing, for networks that have no narrow one to be walked along."""

from __future__ import annotations

import numpy as np

from ..network import Network
from .orders import groups_of, variables_among

_HOTTEST, _COLDEST = 0.3, 0.01  # The relative growth of the estimate that a move readily accepts.
_WIRES_PER_MOVE = 1_000  # NumPy reads so many in the time that its calls take anyway.
_LEAST_SWEEPS = 10  # With fewer moves for each signal, it does not improve on FORCE.
_MOST_SWEEPS = 200  # More have not given smaller diagrams.
_MAX_BITS = 500  # Sums of such powers of two stay within a float.
_BITS_PER_GROUP = 0.7  # A clause across a level is nearly a bit, but some repeat what others say.


def annealed(network: Network, moves: int, seed: int) -> list[int] | None:
    """Return an order of the variables that the network uses, unless the moves are too few.

    It lowers an estimate of the diagram's size, in which a level is exponential in the groups that
    cross it. A move takes one signal out, and weighs all the places where it could go at once.
    """
    groups = groups_of(network)
    signals = sorted({signal for group in groups for signal in group})
    n = len(signals)
    moves = min(moves // (1 + network.size // _WIRES_PER_MOVE), _MOST_SWEEPS * n)
    if not groups or moves < _LEAST_SWEEPS * n:
        return None
    members = np.searchsorted(signals, [signal for group in groups for signal in group])
    firsts = np.cumsum([0, *map(len, groups[:-1])])

    def crossing(positions: np.ndarray) -> np.ndarray:
        """Return for each level how many groups have signals on both sides of it."""
        spread = positions[members]
        begun = np.bincount(np.minimum.reduceat(spread, firsts), minlength=n + 1)
        ended = np.bincount(np.maximum.reduceat(spread, firsts), minlength=n + 1)
        return (begun - ended).cumsum()[:n]

    positions = np.arange(1, n + 1)
    noise = np.random.RandomState(seed)  # Unlike a Generator's, its stream never changes.
    for move, temperature in enumerate(np.geomspace(_HOTTEST, _COLDEST, moves)):
        # With signal k last and then first, count the crossings above and below any place for it.
        k = move % n
        positions -= positions > positions[k]
        positions[k] = n
        above = crossing(positions)
        positions[k] = 0
        below = crossing(positions)
        bits = _BITS_PER_GROUP * (np.array([above, below[::-1]]) - above.max())
        sums = np.exp2(bits.clip(-_MAX_BITS, _MAX_BITS)).cumsum(axis=1)
        # The Gumbel noise draws a place from the Boltzmann distribution.
        place = 1 + np.argmin(np.log(sums[0] + sums[1, ::-1]) - temperature * noise.gumbel(size=n))
        positions += positions >= place
        positions[k] = place
    order = [signals[k] for k in np.argsort(positions)]
    unrelated = {a >> 1 for node in network.nodes for a in node.inputs}.difference(signals)
    return variables_among(network, sorted(unrelated) + order)
