"""Functions and states that depend on the Hamming weight alone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..diagrams.core.bits import as_integer, as_num_vars
from ..diagrams.core.builder import Builder
from ..inputs.fbdd import FBDD
from ..inputs.wfbdd import WFBDD


def symmetric_function(n: int, weights: int | Iterable[int]) -> FBDD:
    """Return the function of ``n`` bits that holds where the number of ones is in ``weights``.

    With one weight, this is the elementary symmetric function of Definition 7.

    Args:
        n: The number of variables.
        weights: A number of ones, or several, each from 0 to ``n``.

    Example:
        >>> sorted(symmetric_function(3, [0, 3]).solutions())
        [0, 7]
    """
    n = as_num_vars(n, "n")
    listed = weights if isinstance(weights, Iterable) else [weights]
    accepted = {as_integer(weight, "a Hamming weight") for weight in listed}
    if max(accepted, default=0) > n:
        raise ValueError(f"Hamming weight {max(accepted)} is impossible with {n} bits")
    builder = Builder(n)
    root = count_ones(builder, range(n), [int(weight in accepted) for weight in range(n + 1)])
    return FBDD(builder.table(root))


def dicke(n: int, k: int) -> WFBDD:
    """Return the uniform superposition of the ``n``-bit strings with ``k`` ones.

    Args:
        n: The number of qubits.
        k: The number of ones. With 1, this is the W state.

    Example:
        >>> dicke(2, 1).to_statevector().real.round(3).tolist()
        [0.0, 0.707, 0.707, 0.0]
    """
    return WFBDD.uniform(symmetric_function(n, as_integer(k, "k")))


def count_ones(builder: Builder, variables: Sequence[int], targets: Sequence[int]) -> int:
    """Return a node that leads to ``targets[k]`` where ``k`` of the ``variables`` are 1."""
    # Only the counts at which the target changes need nodes, so a W state takes linear time.
    # A run is the least count of ones so far that leads to a node, and that node.
    runs = [(k, node) for k, node in enumerate(targets) if not k or node != targets[k - 1]]
    for level in reversed(range(len(variables))):
        above = [(0, runs[0][1])]
        for (start, node), (_, before) in zip(runs[1:], runs):
            if above[-1][0] == start - 1:
                above.pop()
            above.append((start - 1, builder.node(variables[level], before, node)))
            if start <= level:
                above.append((start, node))
        runs = above
    return runs[0][1]
