"""The weighted free binary decision diagram of a quantum state."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
import rustworkx as rx

from ..diagrams.analysis import approximation, compression
from ..diagrams.building import amplitudes, automata, foreign, probabilities
from ..diagrams.core import semantics, weighting
from ..diagrams.core.bits import as_index, as_integer
from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.core.validation import as_weight_pairs, check_admissible, read_nodes
from ..diagrams.table import NodeTable
from ..progress import stage
from .aliases import Accept, AmplitudeMap, NodeName, NodeRows, State, VectorLike, WeightedStep
from .base import Diagram
from .fbdd import FBDD


class WFBDD(Diagram):
    """A quantum state as a weighted free binary decision diagram (Definitions 4 to 6).

    The weights can be read in two ways, which are not proportional in general:

    * The **state**, which gates prepare and :meth:`amplitude` reads, normalises each node's
      pair of weights and leaves a variable that a path skips in ``|+>``.
    * The **path value**, :meth:`path_value`, is the plain product of the weights as given.
      :meth:`path_value_state` returns the state that is proportional to it.

    Args:
        table: The nodes, in the package's own form. The class methods make it for you.
        var_names: A name for each variable.

    Example:
        >>> from qiskit_fbdd import WFBDD
        >>> ghz = WFBDD.from_amplitudes({"0" * 50: 0.6, "1" * 50: 0.8})
        >>> ghz.num_nodes, round(abs(ghz.amplitude("1" * 50)), 3)
        (99, 0.8)
    """

    @classmethod
    @stage("Building the diagram")
    def from_nodes(cls, num_vars: int, nodes: NodeRows[NodeName], root: Hashable) -> WFBDD:
        """Build a diagram node by node.

        Args:
            num_vars: The number of variables.
            nodes: Maps any hashable name to ``(var, low, high, w0, w1)``. The names 0 and 1 are
                the terminals. Nodes that the root does not reach are dropped.
            root: The name of the root.

        Returns:
            The state's diagram.

        Raises:
            ValueError: The diagram is not free, or its locally normalised representative is not
                QSP-admissible (Definition 5). The message names the node and the condition.

        Example:
            >>> state = WFBDD.from_nodes(1, {"top": (0, 1, 1, 3, 4)}, "top")
            >>> state.to_statevector().real.round(3).tolist()
            [0.6, 0.8]
        """
        table, names = read_nodes(num_vars, nodes, root, weighted=True)
        check_admissible(table, names)
        return cls(table)

    @classmethod
    @stage("Building the diagram")
    def from_path_values(cls, num_vars: int, nodes: NodeRows[NodeName], root: Hashable) -> WFBDD:
        """Build the state proportional to the products of a diagram's weights (Equation 1).

        Args:
            num_vars: The number of variables.
            nodes: Maps any hashable name to ``(var, low, high, w0, w1)``, with any weights. The
                names 0 and 1 are the terminals.
            root: The name of the root.

        Returns:
            The state's diagram.

        Raises:
            ValueError: The diagram is not free, or every path value is zero.

        Example:
            >>> nodes = {"top": (0, "a", "b", 1, 1), "a": (1, 1, 0, 3, 0), "b": (1, 0, 1, 0, 4)}
            >>> WFBDD.from_path_values(2, nodes, "top").to_statevector().real.round(3).tolist()
            [0.6, 0.0, 0.0, 0.8]
        """
        table, _ = read_nodes(num_vars, nodes, root, weighted=True)
        return cls(weighting.proportional_to_path_values(table))

    @classmethod
    @stage("Building the diagram")
    def uniform(cls, fbdd: FBDD) -> WFBDD:
        """Build the uniform superposition over a function's solutions (Algorithm 2).

        Args:
            fbdd: The function.

        Returns:
            The state's diagram.

        Raises:
            ValueError: The function is unsatisfiable.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> WFBDD.uniform(FBDD.from_expression("a ^ b")).to_statevector().real.round(3).tolist()
            [0.0, 0.707, 0.707, 0.0]
        """
        if not isinstance(fbdd, FBDD):
            raise TypeError(f"uniform() takes an FBDD, not {type(fbdd).__name__}")
        return cls(weighting.uniform_weight_distribution(fbdd._table), fbdd._var_names)

    @classmethod
    @stage("Building the diagram")
    def from_statevector(
        cls,
        vector: VectorLike,
        num_qubits: int | None = None,
        *,
        normalize: bool = False,
        tolerance: float | None = None,
    ) -> WFBDD:
        """Build the diagram of a vector, global phase included.

        Args:
            vector: A list, array, ``Statevector`` or SciPy sparse vector of ``2**n`` numbers.
            num_qubits: If given, a shorter vector of any length is padded with zeros, which take
                no memory.
            normalize: Whether to rescale a vector whose norm is not 1. Otherwise the norm may be
                off by 1e-10, or by 8 times the machine epsilon of a coarser dtype.
            tolerance: Sub-states that are equal up to a factor share a node, as long as this
                moves the state by no more than about ``tolerance`` in the 2-norm. The default is
                1e-9, and ``n * 5e-7`` for single precision.

        Returns:
            The state's diagram.

        Raises:
            ValueError: The length is not a power of two or does not fit ``num_qubits``, an entry
                is not finite, or the norm is wrong.

        Example:
            >>> state = WFBDD.from_statevector([1, 2, 2], num_qubits=2, normalize=True)
            >>> state.to_statevector().real.round(3).tolist()
            [0.333, 0.667, 0.667, 0.0]
        """
        return cls(amplitudes.from_vector(vector, num_qubits, normalize, tolerance))

    @classmethod
    @stage("Building the diagram")
    def from_amplitudes(
        cls,
        mapping: AmplitudeMap,
        num_qubits: int | None = None,
        *,
        normalize: bool = False,
        tolerance: float | None = None,
    ) -> WFBDD:
        """Build the diagram of a sparse state, in time that follows its nonzeros.

        Args:
            mapping: Maps integers or bitstrings to amplitudes.
            num_qubits: By default the length of the bitstrings, or the fewest qubits that hold
                every integer key.
            normalize: Whether to rescale amplitudes whose norm is not 1.
            tolerance: How far, in the 2-norm, sharing nodes may move the state, as in
                :meth:`from_statevector`.

        Returns:
            The state's diagram.

        Raises:
            ValueError: A key does not fit, an amplitude is not finite, or the norm is wrong.

        Example:
            >>> WFBDD.from_amplitudes({0: 0.6, 2**39: 0.8j}).num_vars
            40
        """
        return cls(amplitudes.from_mapping(mapping, num_qubits, normalize, tolerance))

    @classmethod
    @stage("Building the diagram")
    def from_probabilities(
        cls, p: VectorLike | AmplitudeMap, num_qubits: int | None = None
    ) -> WFBDD:
        """Build the state with amplitudes ``sqrt(p / sum(p))``, whose measurements follow ``p``.

        Args:
            p: Probabilities or counts: a vector, or a mapping from integers or bitstrings, such
                as Qiskit's ``Counts`` or ``QuasiDistribution``. Spaces in a key are ignored.
            num_qubits: As in :meth:`from_statevector` and :meth:`from_amplitudes`.

        Returns:
            The state's diagram.

        Raises:
            ValueError: A value is negative or not finite, all are zero, or they do not fit.

        Example:
            >>> state = WFBDD.from_probabilities({"00": 36, "11": 64})
            >>> state.to_statevector().real.round(3).tolist()
            [0.6, 0.0, 0.0, 0.8]
        """
        return cls(probabilities.from_probabilities(p, num_qubits))

    @classmethod
    @stage("Building the diagram")
    def from_product_weights(
        cls, constraint: FBDD, weights: Sequence[complex | Sequence[complex]]
    ) -> WFBDD:
        """Build the state whose amplitude on each solution is a product over the variables.

        Args:
            constraint: The function whose solutions are the support.
            weights: For each variable, the factor that it contributes when it is 1, or a pair
                with its factors for 0 and for 1. A Gibbs state has ``exp(-beta * cost / 2)``,
                and a warm start has ``(sqrt(1 - p), sqrt(p))``. The result is normalised.

        Returns:
            The state's diagram.

        Raises:
            ValueError: The number of weights is wrong, or every amplitude is zero.

        Example:
            >>> from qiskit_fbdd import FBDD
            >>> state = WFBDD.from_product_weights(FBDD.from_expression("a ^ b"), [3, 4])
            >>> state.to_statevector().real.round(3).tolist()
            [0.0, 0.6, 0.8, 0.0]
        """
        if not isinstance(constraint, FBDD):
            raise TypeError(f"the constraint must be an FBDD, not {type(constraint).__name__}")
        pairs = as_weight_pairs(weights, constraint.num_vars)
        return cls(weighting.product_weighted(constraint._table, pairs), constraint._var_names)

    @classmethod
    @stage("Building the diagram")
    def from_automaton(
        cls,
        num_vars: int,
        start: State,
        step: WeightedStep[State],
        accept: Accept[State],
        *,
        order: Sequence[int] | None = None,
        max_nodes: int = DEFAULT_MAX_NODES,
    ) -> WFBDD:
        """Build the state whose amplitudes are proportional to an automaton's path weights.

        Args:
            num_vars: The number of variables, each of which is read once.
            start: The automaton's first state.
            step: ``step(state, var, bit)`` gives the next hashable state and a weight, or ``None``
                to reject.
            accept: ``accept(state)`` gives a last weight, or whether a last state accepts; or a set
                of those that do.
            order: The order in which variables are read; by default from 0 up.
            max_nodes: The most states, summed over the variables.

        Returns:
            The state's diagram.

        Raises:
            LimitError: There are more than ``max_nodes`` states.

        Example:
            >>> decay = WFBDD.from_automaton(2, 0, lambda state, var, bit: (0, 0.5**bit), {0})
            >>> decay.to_statevector().real.round(3).tolist()
            [0.8, 0.4, 0.4, 0.2]
        """
        return cls(automata.weighted(num_vars, start, step, accept, order, max_nodes))

    @classmethod
    def from_graph(cls, graph: rx.PyDiGraph, num_vars: int | None = None) -> WFBDD:
        """Convert a rustworkx graph in the form of :attr:`graph`, with any node indices.

        Args:
            graph: A multigraph with payloads as :attr:`graph` describes.
            num_vars: The number of variables; by default as the graph records or needs.

        Returns:
            The state's diagram.

        Example:
            >>> state = WFBDD.from_statevector([0.6, 0, 0, 0.8])
            >>> round(abs(WFBDD.from_graph(state.graph).amplitude(3)), 3)
            0.8
        """
        return cls.from_nodes(*foreign.graph_nodes(graph, num_vars, weighted=True))

    @cached_property
    def _normalized(self) -> NodeTable:
        return weighting.locally_normalized(self._table)

    def amplitude(self, x: int | str) -> complex:
        """Return the state's amplitude on one basis state (Definition 6).

        Args:
            x: An integer with variable ``k`` in bit ``k``, or a bitstring with variable 0 on the
                right.

        Example:
            >>> state = WFBDD.from_statevector([0.6, 0, 0, 0.8])
            >>> round(state.amplitude("11").real, 3)
            0.8
        """
        return semantics.amplitude(self._normalized, as_index(x, self.num_vars))

    def to_statevector(self) -> np.ndarray:
        """Return the state as a dense array, for up to 30 qubits.

        Example:
            >>> WFBDD.from_amplitudes({"10": 1}).to_statevector().real.round(3).tolist()
            [0.0, 0.0, 1.0, 0.0]
        """
        return semantics.dense_amplitudes(self._normalized)

    def sample(self, shots: int, seed: int | np.random.Generator | None = None) -> list[int]:
        """Return the outcomes of measuring the state, as integers with qubit ``k`` in bit ``k``.

        Args:
            shots: The number of outcomes.
            seed: A seed or a generator, to get the same outcomes each time.

        Example:
            >>> state = WFBDD.from_statevector([0.6, 0, 0, 0.8])
            >>> sorted(set(state.sample(100, seed=1)))
            [0, 3]
        """
        shots = as_integer(shots, "shots")
        return semantics.sample(self._normalized, shots, np.random.default_rng(seed))

    def path_value(self, x: int | str) -> complex:
        """Return the product of the raw weights along the path of ``x`` (Equation 1).

        Args:
            x: An integer with variable ``k`` in bit ``k``, or a bitstring with variable 0 on the
                right.

        Example:
            >>> WFBDD.from_nodes(1, {"top": (0, 1, 1, 3, 4)}, "top").path_value(1)
            (4+0j)
        """
        return semantics.path_value(self._table, as_index(x, self.num_vars))

    def path_value_state(self) -> WFBDD:
        """Return the diagram whose state is proportional to this one's path values.

        Example:
            >>> nodes = {"top": (0, "a", "b", 1, 1), "a": (1, 1, 0, 3, 0), "b": (1, 0, 1, 0, 4)}
            >>> state = WFBDD.from_nodes(2, nodes, "top")
            >>> [round(abs(s.amplitude(3)), 3) for s in (state, state.path_value_state())]
            [0.707, 0.8]
        """
        return WFBDD(weighting.proportional_to_path_values(self._table), self._var_names)

    @stage("Compressing")
    def compress(self, effort: float = 1.0) -> WFBDD:
        """Return a diagram of the same state that is never larger; see :meth:`FBDD.compress`.

        Its weights are locally normalised, so its path values may differ.

        Args:
            effort: A multiple of the work that the search may do.

        Example:
            >>> two_bell_pairs = WFBDD.from_amplitudes({0: 0.5, 5: 0.5, 10: 0.5, 15: 0.5})
            >>> two_bell_pairs.num_nodes, two_bell_pairs.compress().num_nodes
            (9, 6)
        """
        return WFBDD(compression.compress(self._normalized, effort), self._var_names)

    @stage("Approximating")
    def approximate(self, fidelity: float) -> WFBDD:
        """Return a diagram that is never larger, of a state within ``fidelity`` of this one.

        Improbable branches are removed and similar nodes are merged, in time linear in the diagram.
        The squared overlap is at least ``fidelity``, and the overlap's phase is zero.

        Args:
            fidelity: The least squared overlap to accept, over 0 and at most 1.

        Raises:
            ValueError: The fidelity is not over 0 and at most 1.

        Example:
            >>> state = WFBDD.from_statevector([1, 0, 0, 0.01], normalize=True)
            >>> state.num_nodes, state.approximate(0.99).num_nodes
            (3, 2)
        """
        wanted = approximation.as_fidelity(fidelity)
        return WFBDD(approximation.approximate(self._normalized, wanted), self._var_names)


def state_table(state: WFBDD) -> NodeTable:
    """Return the rows of the locally normalised representative, for the package's algorithms."""
    return state._normalized
