"""The examples in Tanaka, Yamasaki and Murao (arXiv:2407.01671)."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ..diagrams.core.bits import as_integer
from ..diagrams.core.builder import Builder
from ..diagrams.core.limits import MAX_NODES, LimitError
from ..diagrams.table import make_table
from ..inputs.base import table_of
from ..inputs.fbdd import FBDD
from ..inputs.wfbdd import WFBDD
from .symmetric import count_ones


def h_function(n: int) -> FBDD:
    """Return the function h of section III A, on ``3n + 2`` variables: v, w, X, Y and Z.

    This free diagram has at most ``3(2n^2 + 2n) + 3`` nodes. An ordered one needs ``2^(n/3)``.

    Args:
        n: The number of variables in each of X, Y and Z.

    Example:
        >>> h_function(2).var_names
        ('v', 'w', 'x1', 'x2', 'y1', 'y2', 'z1', 'z2')
    """
    n = as_integer(n, "n", 1)
    _check_size(3 * (2 * n * n + 2 * n) + 3)
    builder = Builder(3 * n + 2)
    x, y, z = ([2 + block * n + i for i in range(n)] for block in range(3))

    def f(selected: list[int], counted: list[int]) -> int:
        """Return the node that counts ones, and then tests the variable that the count selects."""
        tests = [builder.node(var, 0, 1) for var in selected]
        return count_ones(builder, counted, [*tests, 0, *tests])

    without_v = builder.node(1, f(x, y + z), f(y, z + x))
    root = builder.node(0, without_v, builder.node(1, f(z, x + y), 0))
    names = ["v", "w", *(f"{block}{i + 1}" for block in "xyz" for i in range(n))]
    return FBDD(builder.table(root), names)


def psi_delta(n: int, delta: float) -> WFBDD:
    """Return the state of section VI, in ``n(n + 1)/2`` nodes.

    A string with ``k`` ones has an amplitude proportional to ``delta**k / comb(n, k)``.

    Args:
        n: The number of qubits.
        delta: A positive number; the smaller it is, the more strings with few ones are favoured.

    Example:
        >>> state = psi_delta(4, 0.5)
        >>> state.num_nodes, round(abs(state.amplitude("1111") / state.amplitude("0000")), 4)
        (10, 0.0625)
    """
    n = as_integer(n, "n", 1)
    if not 0 < delta < math.inf:
        raise ValueError(f"delta must be positive and finite, not {delta}")
    _check_size(n * (n + 1) // 2)
    var, low, high, w0, w1 = [-1, -1], [0, 1], [0, 1], [0j, 0j], [0j, 0j]
    # The logarithm of S(u), the squared norm below a node, for each number of ones above it.
    logs = 2 * np.array([k * math.log(delta) - math.log(math.comb(n, k)) for k in range(n + 1)])
    below = [1] * (n + 1)
    for level in reversed(range(n)):
        sums = np.logaddexp(logs[:-1], logs[1:])
        w0 += np.exp((logs[:-1] - sums) / 2).astype(complex).tolist()
        w1 += np.exp((logs[1:] - sums) / 2).astype(complex).tolist()
        low += below[:-1]
        high += below[1:]
        below, logs = list(range(len(var), len(low))), sums
        var += [level] * (level + 1)
    return WFBDD(make_table(n, var, low, high, below[0], w0, w1))


def figure_1() -> FBDD:
    """Return the diagram of the paper's Figure 1, in which ``x1`` is qubit 0.

    Its function is ``x1 x3 x4 | ~x1 x2 x4 | ~x1 ~x2 ~x3 | ~x1 x2 ~x3 ~x4``.

    Example:
        >>> figure_1().num_nodes, figure_1().is_ordered
        (6, False)
    """
    nodes = {
        "x1": (0, "x2", "x3 and x4"),
        "x2": (1, "not x3", "x4 or not x3"),
        "x3 and x4": (2, 0, "x4"),
        "x4 or not x3": (3, "not x3", 1),
        "not x3": (2, 1, 0),
        "x4": (3, 0, 1),
    }
    return _numbered_from_1(nodes)


def figure_3() -> FBDD:
    """Return the diagram of the paper's Figure 3, in which ``x1`` is qubit 0.

    Its function is ``~x1 ~x2 x3 | ~x1 x2 x4 | x1 ~x3 x4 | x1 x2 x3``.

    Example:
        >>> figure_3().count()
        8
    """
    nodes = {
        "x1": (0, "x4 if x2 else x3", "x2 if x3 else x4"),
        "x4 if x2 else x3": (1, "x3", "x4"),
        "x2 if x3 else x4": (2, "x4", "x2"),
        "x2": (1, 0, 1),
        "x3": (2, 0, 1),
        "x4": (3, 0, 1),
    }
    return _numbered_from_1(nodes)


def _numbered_from_1(nodes: Mapping[str, Sequence[object]]) -> FBDD:
    return FBDD(table_of(FBDD.from_nodes(4, nodes, "x1")), ["x1", "x2", "x3", "x4"])


def _check_size(num_nodes: int) -> None:
    if num_nodes > MAX_NODES:
        raise LimitError(f"the diagram needs {num_nodes:,} nodes, over the limit of {MAX_NODES:,}")
