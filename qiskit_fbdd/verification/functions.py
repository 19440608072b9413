"""The function that an oracle is checked against: a diagram, or a formula that may have none."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..diagrams.core.bits import to_bits, to_integers
from ..diagrams.core.boolean import truth_table
from ..diagrams.core.limits import LimitError
from ..diagrams.table import NodeTable
from ..forms.networks.compiling import compilation
from ..forms.networks.network import Network
from .fault_inputs import fault_inputs
from .probes import covering_inputs

_SMALL_NODES = 20_000
"""A diagram of this size is built, or given up on, in a fraction of a second."""


class DiagramFunction:
    """A function by its diagram."""

    def __init__(self, table: NodeTable) -> None:
        self._table = table

    def everywhere(self) -> np.ndarray:
        """Return the value on every input."""
        return truth_table(self._table).astype(np.uint8)

    def on(self, inputs: Sequence[int]) -> np.ndarray:
        """Return the value on some inputs."""
        return np.array([self._table.terminal(x) for x in inputs])

    def probes(self, limit: int, rng: random.Random) -> tuple[list[int], int]:
        """Return inputs that would show a fault, and the number of faults known to be missed."""
        return covering_inputs(self._table, limit, rng), 0


class FormulaFunction:
    """A function by a network with one output. Its methods are those of a diagram's."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def everywhere(self) -> np.ndarray:
        """Return the value on every input."""
        n = self._network.num_vars
        columns = (np.tile(np.repeat([False, True], 1 << x), 1 << n - x - 1) for x in range(n))
        variables = [to_integers(column[:, np.newaxis])[0] for column in columns]
        return _outputs(self._network, variables, 1 << n)[0]

    def on(self, inputs: Sequence[int]) -> np.ndarray:
        """Return the value on some inputs."""
        return output_bits(self._network, inputs)[0]

    def probes(self, limit: int, rng: random.Random) -> tuple[list[int], int]:
        """Return inputs that would show a fault, and the number of faults known to be missed."""
        inputs, missed = fault_inputs(self._network, limit, rng)
        # The circuit may follow a diagram, whose faults are not those of the formula's wires.
        if self._network.size <= _SMALL_NODES and (table := small_diagram(self._network)):
            inputs += covering_inputs(table, limit, rng)
        return inputs, missed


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
            return compilation.to_table(network, _SMALL_NODES)
    return None
