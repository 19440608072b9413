"""Combinational BLIF. Input ``k`` of the first model is qubit ``k``."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import chain

from ..inputs.formula import Formula
from .netlist import NO_LATCHES, Cover, Netlist, chosen_formula
from .quoting import shorten
from .source import Options, Source

_REFUSED = {
    ".latch": NO_LATCHES,
    ".mlatch": NO_LATCHES,
    ".start_kiss": "a state machine holds state: only combinational logic can be read",
    ".subckt": "a subcircuit is not supported: flatten the design first",
    ".blackbox": "a black box has no logic to read",
    ".gate": "a library gate is not supported: write the design unmapped, with .names",
}
_CONSTANTS = {"$false": [], "$true": ["1"], "$undef": []}
"""The rows that Yosys gives its constants, which ``write_blif -impltf`` leaves out."""
# Names, timing and attributes, none of which changes the logic.
_SKIPPED = frozenset(
    """.model .search .clock .cycle .clock_event .area .delay .wire_load_slope .wire .input_arrival
    .default_input_arrival .output_required .default_output_required .input_drive
    .default_input_drive .max_input_load .default_max_input_load .output_load .default_output_load
    .and_gate_delay .attr .param .cname""".split()  # noqa: SIM905
)


def read(source: Source, options: Options) -> Formula:
    """Return the formula of the first model."""
    netlist = Netlist(source)
    outputs: list[tuple[int, str, bool]] = []
    gate: _Gate | None = None
    has_begun = False
    number, keyword = 1, ""
    statements = _statements(source)
    for number, words in statements:
        keyword = words[0].lower()
        if keyword[0] != ".":
            if gate is None:
                found = shorten(" ".join(words))
                raise source.error(number, f"expected a keyword such as .names, found {found}")
            gate.add_row(source, number, words)
            continue
        if gate:
            netlist.add_gate(gate.name, gate.cover())
        has_begun, gate = bool(has_begun or gate or outputs or netlist.inputs), None
        if keyword in (".end", ".e", ".exdc") or (keyword == ".model" and has_begun):
            _check_rest(source, chain([(number, words)], statements))
            break
        if keyword in (".inputs", ".input"):
            for name in words[1:]:
                netlist.add_input(number, name)
        elif keyword in (".outputs", ".output"):
            outputs += [(number, name, False) for name in words[1:]]
        elif keyword == ".names" and len(words) > 1:
            gate = _Gate(number, words[1:])
        elif keyword in (".conn", ".barbuf") and len(words) == 3:
            netlist.add_gate(words[2], Cover(number, (words[1],), ["1"]))
        elif keyword not in _SKIPPED:
            unknown = f"{shorten(' '.join(words))} is no statement of combinational BLIF"
            raise source.error(number, _REFUSED.get(keyword, unknown))
    else:
        # The format lets .end be left out, but a gate with no row yet is more likely cut short.
        if gate and gate.inputs and not gate.rows:
            raise source.error(number, "the file ends before this gate's rows, and has no .end")
        if gate:
            netlist.add_gate(gate.name, gate.cover())
    if not outputs:
        advice = ", and only the first is read" if keyword == ".model" else ""
        raise source.error(number, f"the model has no .outputs{advice}")
    for name, rows in _CONSTANTS.items():
        if not netlist.is_driven(name):
            netlist.add_gate(name, Cover(None, (), rows))
    names = [name for _, name, _ in outputs]
    return chosen_formula(source, options, netlist.network(outputs), netlist.inputs, names)


def _check_rest(source: Source, rest: Iterator[tuple[int, list[str]]]) -> None:
    """Check what follows the first model. With a subcircuit there, the first is only a part."""
    lines: dict[str, int] = {}
    for number, words in rest:
        if (keyword := words[0].lower()) in (".subckt", ".exdc", ".model"):
            lines.setdefault(keyword, number)
    if ".subckt" in lines:
        raise source.error(lines[".subckt"], _REFUSED[".subckt"])
    if ".exdc" in lines:
        source.warn(lines[".exdc"], "the don't-cares are ignored: the outputs follow the gates")
    if ".model" in lines:
        source.warn(lines[".model"], "only the first model is read")


def _statements(source: Source) -> Iterator[tuple[int, list[str]]]:
    """Yield the words of each statement, with its first line. A backslash continues a line."""
    words: list[str] = []
    first = 1
    for number, line in source.lines():
        text = line.partition("#")[0].rstrip()
        first = first if words else number
        words += text.removesuffix("\\").split()
        if words and not text.endswith("\\"):
            yield first, words
            words = []
    if words:
        raise source.error(first, "the file ends in a line that a backslash continues")


class _Gate:
    """A ``.names`` statement, while its rows are read. Equal names and rows share one string."""

    def __init__(self, line: int, signals: list[str]) -> None:
        *self.inputs, self.name = map(sys.intern, signals)
        self.rows: dict[str, None] = {}
        self._line, self._value = line, "1"

    def add_row(self, source: Source, number: int, words: list[str]) -> None:
        row, width = "".join(words), len(self.inputs)
        if len(row) != width + 1 or row[:-1].strip("01-") or words[-1] not in ("0", "1"):
            raise source.error(
                number,
                f"expected {width} of 0, 1 and -, then a space and 0 or 1, "
                f"found {shorten(' '.join(words))}",
            )
        if self.rows and row[-1] != self._value:
            raise source.error(number, "the gate has rows for both 0 and 1: list only one kind")
        self.rows[sys.intern(row)], self._value = None, row[-1]

    def cover(self) -> Cover:
        return Cover(self._line, tuple(self.inputs), tuple(self.rows), self._value == "1")
