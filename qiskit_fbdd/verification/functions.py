"""The function that an oracle is checked against: a diagram, or a formula that may have none."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..diagrams.building import compilation
from ..diagrams.core.bits import to_bits, to_integers
from ..diagrams.core.boolean import truth_table
from ..diagrams.core.limits import LimitError
from ..diagrams.core.network import Network
from ..diagrams.table import NodeTable
from .probes import covering_inputs
from .telling_inputs import telling_inputs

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
        return self._values([to_integers(column[:, np.newaxis])[0] for column in columns], 1 << n)

    def on(self, inputs: Sequence[int]) -> np.ndarray:
        """Return the value on some inputs."""
        return self._values(to_integers(to_bits(inputs, self._network.num_vars).T), len(inputs))

    def probes(self, limit: int, rng: random.Random) -> tuple[list[int], int]:
        """Return inputs that would show a fault, and the number of faults known to be missed."""
        inputs, missed = telling_inputs(self._network, limit, rng)
        # The circuit may follow a diagram, whose faults are not those of the formula's wires.
        if (table := small_diagram(self._network)) is not None:
            inputs += covering_inputs(table, limit, rng)
        return inputs, missed

    def _values(self, variables: list[int], count: int) -> np.ndarray:
        (output,) = self._network.outputs
        signal = self._network.signals(variables, (1 << count) - 1)[output >> 1]
        return to_bits([signal], count)[:, 0] ^ output & 1


def small_diagram(network: Network) -> NodeTable | None:
    """Return the diagram of a network with one output, if it is quick to build."""
    with suppress(LimitError):
        if len(network.outputs) == 1:
            return compilation.to_table(network, _SMALL_NODES)
    return None
