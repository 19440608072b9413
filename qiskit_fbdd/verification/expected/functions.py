"""The values of an oracle's function: a diagram, or a formula that may have no small one."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ...diagrams.core import boolean
from ...diagrams.core.bits import to_bits, to_integers
from ...diagrams.core.limits import LimitError
from ...diagrams.table import NodeTable
from ...forms.networks.compiling import compilation
from ...forms.networks.network import Network

SMALL_NODES = 20_000
"""A diagram of this size is built, or given up on, in a fraction of a second."""


def truth_table(function: Network | NodeTable) -> np.ndarray:
    """Return the value of a function with one output on every input."""
    if isinstance(function, NodeTable):
        return boolean.truth_table(function).astype(np.uint8)
    n = function.num_vars
    columns = (np.tile(np.repeat([False, True], 1 << x), 1 << n - x - 1) for x in range(n))
    variables = [to_integers(column[:, np.newaxis])[0] for column in columns]
    return _outputs(function, variables, 1 << n)[0]


def values_on(function: Network | NodeTable, inputs: Sequence[int]) -> np.ndarray:
    """Return the value of a function with one output on some inputs."""
    if isinstance(function, NodeTable):
        return np.array([function.terminal(x) for x in inputs])
    return output_bits(function, inputs)[0]


def as_network(source: Network | NodeTable) -> Network:
    """Return a network as it is, and a diagram as a network of one node."""
    return source if isinstance(source, Network) else Network.of_tables([source])


def output_bits(network: Network, inputs: Sequence[int]) -> np.ndarray:
    """Return a network's values ``[output, input]``. Bits beyond its variables are ignored."""
    inputs = [x % (1 << network.num_vars) for x in inputs]
    return _outputs(network, to_integers(to_bits(inputs, network.num_vars).T), len(inputs))


def _outputs(network: Network, variables: list[int], count: int) -> np.ndarray:
    return to_bits(network.output_values(variables, (1 << count) - 1), count).T


def small_diagram(network: Network) -> NodeTable | None:
    """Return the diagram of a network with one output, if it is quick to build."""
    with suppress(LimitError):
        if len(network.outputs) == 1:
            return compilation.to_table(network, SMALL_NODES)
    return None
