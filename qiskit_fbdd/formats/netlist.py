"""Gates that a file lists in any order, joined into a network."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..forms.networks.network import Network, NetworkBuilder, variable
from ..inputs.formula import Formula
from .quoting import shorten
from .source import Options, Source

NO_LATCHES = "a latch holds state: only combinational logic can be read"


class Cover(NamedTuple):
    """A gate that is ``value`` where one of its rows matches its inputs, and nowhere else."""

    line: int | None
    inputs: Sequence[str]
    rows: Sequence[str]
    value: bool = True


def cube(builder: NetworkBuilder, inputs: Sequence[int], row: str) -> int:
    """Return whether some literals match a row of 0 and 1, in which other marks match both."""
    return builder.all(a ^ (bit == "0") for a, bit in zip(inputs, row) if bit in "01")


def chosen_formula(
    source: Source,
    options: Options,
    network: Network,
    var_names: Sequence[str] | None,
    output_names: list[str] | None,
) -> Formula:
    """Return the formula of those outputs of a network that the options ask for."""
    chosen = source.choose_outputs(options, len(network.outputs), output_names)
    if len(chosen) < len(network.outputs):
        network = network.only([network.outputs[k] for k in chosen])
    return Formula(network, var_names, output_names and [output_names[k] for k in chosen])


def parity_of_rows(
    builder: NetworkBuilder, inputs: Sequence[int], rows: Collection[str]
) -> int | None:
    """Return an XOR or XNOR gate if these distinct rows are its truth table, or else ``None``."""
    if len(rows) < 2:
        return None
    first = next(iter(rows))
    columns = [k for k, bit in enumerate(first[: len(inputs)]) if bit in "01"]
    if 2 * len(rows) != 1 << len(columns):
        return None
    cases = {"".join(row[k] for k in columns) for row in rows}
    if len(cases) < len(rows) or len({case.count("1") % 2 for case in cases}) > 1:
        return None
    for row in rows:
        if [k for k, bit in enumerate(row[: len(inputs)]) if bit in "01"] != columns:
            return None
    return builder.parity(inputs[k] for k in columns) ^ 1 ^ cases.pop().count("1") % 2


class Netlist:
    """Named signals, each driven by one input or one gate."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.inputs: list[str] = []
        self._drivers: dict[str, int | None] = {}
        self._gates: dict[str, Cover] = {}

    def add_input(self, line: int, name: str) -> None:
        """Make a signal the next variable."""
        self._drive(line, name)
        self.inputs.append(name)

    def add_gate(self, name: str, gate: Cover) -> None:
        """Make a signal the output of a gate."""
        self._drive(gate.line, name)
        self._gates[name] = gate

    def is_driven(self, name: str) -> bool:
        """Whether a signal is an input or the output of a gate."""
        return name in self._drivers

    def network(self, outputs: Sequence[tuple[int, str, bool]]) -> Network:
        """Return the network of some outputs, each as its line, its signal and its negation."""
        builder = NetworkBuilder(self._source.num_vars(None, str(len(self.inputs))))
        literals = {name: variable(x) for x, name in enumerate(self.inputs)}
        needed = self._needed(outputs)
        entered: set[str] = set()
        stack = [name for name in reversed(self._gates) if name in needed]
        while stack:
            gate = self._gates[name := stack[-1]]
            if name in literals:
                stack.pop()
            elif name in entered:
                inputs = [literals[signal] for signal in gate.inputs]
                if (matched := parity_of_rows(builder, inputs, gate.rows)) is None:
                    matched = builder.any([cube(builder, inputs, row) for row in gate.rows])
                literals[name] = matched ^ (not gate.value)
            else:
                entered.add(name)
                for signal in reversed(gate.inputs):
                    if signal not in literals:
                        if signal in entered:
                            cause = f"signal {shorten(signal)} depends on itself, through a cycle"
                            raise self._source.error(gate.line, cause)
                        stack.append(signal)
        return builder.network([literals[name] ^ is_negated for _, name, is_negated in outputs])

    def _needed(self, outputs: Sequence[tuple[int, str, bool]]) -> set[str]:
        """Return the signals that the outputs depend on. Synthesis leaves others dangling."""
        needed: set[str] = set()
        stack: list[tuple[int | None, str]] = [(line, name) for line, name, _ in outputs[::-1]]
        while stack:
            line, name = stack.pop()
            if name not in needed:
                self._require(line, name)
                needed.add(name)
                if gate := self._gates.get(name):
                    stack += [(gate.line, signal) for signal in reversed(gate.inputs)]
        return needed

    def _drive(self, line: int | None, name: str) -> None:
        if name in self._drivers:
            cause = f"signal {shorten(name)} is already driven on line {self._drivers[name]}"
            raise self._source.error(line, cause)
        self._drivers[name] = line

    def _require(self, line: int | None, name: str) -> None:
        if name not in self._drivers:
            cause = f"signal {shorten(name)} is undriven: it is no input, and no gate's output"
            raise self._source.error(line, cause)
