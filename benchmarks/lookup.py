"""The lookup gate's width and depth beside their bounds: ``python -m benchmarks.lookup``."""

from math import ceil, log2

from qiskit import transpile

from qiskit_fbdd import DiagramLookup, library

from .common import publish, table


def measure(diagram, layout, precision=8):
    """Return the ones in the table, then width and depth, each with its bound."""
    gate = DiagramLookup(diagram, precision, layout=layout)
    a, w, nodes = gate.num_address_qubits, gate.num_word_qubits, diagram.num_nodes
    ones = sum(gate.word(node).bit_count() for node in range(2**a))
    options = {"optimization_level": 0, "qubits_initially_zero": False}
    depth = transpile(gate.definition, basis_gates=["cx", "u"], **options).depth()
    if layout == "narrow":
        bounds = a + w, 32 * a * nodes + 2 * ones
    else:
        bounds = a + w + 2 * a * nodes + ones, 11 * a + 6 * ceil(log2(ones + 1)) + 25
    return ones, (gate.num_qubits, bounds[0]), (depth, bounds[1])


if __name__ == "__main__":
    rows = []
    for n in (4, 8, 16, 32):
        state = library.psi_delta(n, 0.5)
        (ones, *narrow), (_, *wide) = (measure(state, layout) for layout in ("narrow", "wide"))
        cells = [f"{got:,} ({bound:,})" for got, bound in narrow + wide]
        rows.append([state.num_nodes, f"{ones:,}", *cells])
    header = ["Nodes", "Ones", "Narrow: width", "Narrow: depth", "Wide: width", "Wide: depth"]
    publish("lookup", table(header, rows))
