"""The outputs within the network of a bit-flip oracle's sign: the XOR of ``y_k and f_k``."""

from __future__ import annotations

from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

from ...diagrams.table import NodeTable
from .network import Network, NetworkBuilder, Operator


class Outputs(NamedTuple):
    """A function as the XOR of terms, each an output of ``network`` and maybe a target."""

    network: Network
    targets: tuple[int | None, ...]
    """For each output, the variable that it is multiplied by and that occurs nowhere else."""
    supports: tuple[int, ...]
    """For each output, a mask of the variables that it reads."""

    @property
    def support(self) -> int:
        """A mask of the variables that any output reads."""
        return reduce(or_, self.supports)

    @property
    def are_several(self) -> bool:
        """Whether more than one of them has a target."""
        return len(set(self.targets) - {None}) > 1

    def own_table(self, k: int) -> NodeTable | None:
        """Return the diagram of output ``k``, if it was given as one."""
        return self.network.given_table(self.network.outputs[k])


@lru_cache(maxsize=4)
def outputs_of(network: Network) -> Outputs:
    """Take apart a network with one output. The terms with no target make one output together."""
    (root,) = network.outputs
    top = network.node(root)
    terms = [*top.inputs, root & 1] if top and top.operator is Operator.XOR else [root]
    uses = network.fanouts()
    builder = NetworkBuilder(network.num_vars)
    targets: list[int | None] = []
    factors: list[tuple[int, ...]] = []
    rest = []
    for term in terms:
        node = network.node(term)
        is_product = node and node.operator is Operator.AND and not term & 1
        inputs = node.inputs if node and is_product and uses[term >> 1] < 2 else (term,)
        lone = [a for a in inputs if a and not (a & 1 or network.node(a)) and uses[a >> 1] < 2]
        if lone:
            targets.append(max(lone) // 2 - 1)
            factors.append(tuple(set(inputs) - {max(lone)}))
        elif term:
            rest.append(term)
    wanted = (*rest, *(a for inputs in factors for a in inputs))
    new = dict(zip(wanted, builder.insert(Network(network.num_vars, network.nodes, wanted))))
    literals = [builder.all(new[a] for a in inputs) for inputs in factors]
    if rest or not targets:
        targets.append(None)
        literals.append(builder.parity(new[a] for a in rest))
    parts = builder.network(literals)
    return Outputs(parts, tuple(targets), _supports(parts))


def _supports(network: Network) -> tuple[int, ...]:
    masks = [0, *(1 << x for x in range(network.num_vars))]
    for node in network.nodes:
        read = [node.inputs[x] for x in set(node.table.var[2:])] if node.table else node.inputs
        masks.append(reduce(or_, [masks[a >> 1] for a in read], 0))
    return tuple(masks[a >> 1] for a in network.outputs)
