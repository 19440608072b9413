"""Opening a file of any supported format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from types import ModuleType

from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.output.atomic import PathLike
from ..inputs.base import given_names
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula, network_of
from ..inputs.wfbdd import WFBDD
from ..progress import stage
from . import aiger, blif, dddmp, dimacs, json_files, nnf, npy, pla, unsupported
from .csv import reader as csv_files
from .csv.recognition import is_table_of_amplitudes
from .source import Options, Source

_BY_SUFFIX = {
    ".cnf": dimacs,
    ".dimacs": dimacs,
    ".xcnf": dimacs,
    ".pcnf": dimacs,
    ".wcnf": dimacs,
    ".dnf": dimacs,
    ".pla": pla,
    ".blif": blif,
    ".aag": aiger,
    ".aig": aiger,
    ".dddmp": dddmp,
    ".nnf": nnf,
    ".npy": npy,
    ".npz": npy,
    ".json": json_files,
    ".csv": csv_files,
    ".tsv": csv_files,
}
_BY_LINE = [
    (r"nnf[^\S\n]+[0-9]|[oatf][^\S\n]+1[^\S\n]+0[^\S\n]*$", nnf),
    (r"\.ver(?!\S)", dddmp),
    (r"\.(?:i|o|ilb|mv)(?!\S)", pla),
    (r"\.(?:inputs|outputs|names)(?!\S)", blif),
    (r"p[^\S\n]+(?:[a-z]*cnf|dnf)(?!\S)", dimacs),
    (r"h[^\S\n]+-?[0-9][-0-9 \t]*$", dimacs),  # MaxSAT, to be refused by name.
]
"""How some line of each format starts."""


def load(
    path: PathLike,
    output: int | str | None = None,
    *,
    normalize: bool = False,
    pad: bool = False,
    flatten: bool = False,
    project: bool = False,
    num_vars: int | None = None,
    max_nodes: int = DEFAULT_MAX_NODES,
) -> FBDD | WFBDD:
    """Read a Boolean function or a state from a file, as a decision diagram.

    The extension tells the format, or else the content does. For an oracle, prefer
    :func:`load_formula`, which also works where no diagram fits.

    Args:
        path: A DIMACS, Espresso PLA, BLIF, AIGER, DDDMP or decision-DNNF file; amplitudes as
            .npy, .npz, JSON or CSV; or a file from :meth:`FBDD.save`. It may be packed with gzip,
            xz or bzip2.
        output: The index or name of one output, where the file has several.
        normalize: Whether to rescale amplitudes whose norm is not 1.
        pad: Whether to append zeros to a list of amplitudes, up to the next power of two.
        flatten: Whether to read a matrix of amplitudes, such as an image, row by row.
        project: Whether to keep only the variables on a CNF file's projection lines, in
            ascending order, with the others quantified existentially.
        num_vars: The number of variables of a decision-DNNF file from d4, which does not state
            it. By default, the largest that occurs.
        max_nodes: The most nodes to hold at once while building the diagram of a formula.

    Returns:
        An :class:`FBDD` for a function, or a :class:`WFBDD` for a state.

    Raises:
        OSError: The file cannot be read.
        ValueError: The content is wrong. The message names the file, the line and the cause.
        LimitError: The file or its diagram is too large.

    Example:
        >>> from qiskit_fbdd import load
        >>> load("samples/timetable.cnf").count()
        12
        >>> load("samples/adder.pla", output="cout").var_names
        ('a', 'b', 'cin')
    """
    options = Options(
        output, max_nodes, normalize, project, num_vars=num_vars, pad=pad, flatten=flatten
    )
    return Content.read(path, options).diagram()


def load_formula(path: PathLike, output: int | str | None = None) -> Formula:
    """Read a Boolean function as it is written, in time linear in the file.

    Args:
        path: A DIMACS, Espresso PLA, combinational BLIF or AIGER file, packed or not. A
            function's diagram, in DDDMP, in decision-DNNF or from :meth:`FBDD.save`, is wrapped
            as it is.
        output: The index or name of the one output to keep. The default is all of them.

    Returns:
        A :class:`Formula`, whose ``var_names`` and ``output_names`` are in the file's order.

    Raises:
        OSError: The file cannot be read.
        ValueError: The content is wrong, is sequential or hierarchical, or is a state. The
            message names the file, the line and the cause.
        LimitError: The file is too large.

    Example:
        >>> from qiskit_fbdd import load_formula
        >>> adder = load_formula("samples/adder.pla")
        >>> adder.var_names, adder.output_names
        (('a', 'b', 'cin'), ('sum', 'cout'))
    """
    # With normalize and pad, the error for a state says that it is one, not that it is malformed.
    options = Options(output, normalize=True, pad=True, all_outputs=True, as_formula=True)
    return Content.read(path, options).formula()


@dataclass(frozen=True)
class Content:
    """What a file holds, as its reader returned it, with conversions to a formula or a diagram."""

    name: str
    held: Formula | FBDD | WFBDD
    max_nodes: int

    @classmethod
    def read(cls, path: PathLike, options: Options) -> Content:
        """Read a file of any format."""
        with stage(f"Reading {path}"):
            source = Source.read(path)
            with source.naming_errors():
                reader = _reader(source)
                if reader not in (pla, blif, aiger, dddmp):
                    source.choose_outputs(options, 1, None)  # Refuse any output but the only one.
                if options.num_vars is not None and reader is not nnf:
                    raise source.error(None, "num_vars= is only for decision-DNNF (.nnf) files")
                return cls(source.name, reader.read(source, options), options.max_nodes)

    def formula(self) -> Formula:
        """Return the function as a formula."""
        if isinstance(self.held, Formula):
            return self.held
        if not isinstance(self.held, FBDD):
            raise ValueError(f"{self.name}: the file holds a state, not a Boolean function")
        return Formula(network_of(self.held), given_names(self.held))

    def diagram(self) -> FBDD | WFBDD:
        """Return the diagram of the state, or of the only output that was read."""
        if not isinstance(formula := self.held, Formula):
            return formula
        with stage(f"Reading {self.name}"), Source(self.name).naming_errors():
            return formula.to_fbdd(max_nodes=self.max_nodes)


def _reader(source: Source) -> ModuleType:
    if not source.data or source.data.isspace():
        raise source.error(None, "the file is empty")
    if source.data.startswith(npy.MAGIC):
        return npy
    if source.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[source.suffix]
    if re.match(rb"\.ver\s", source.data):
        return dddmp
    if source.data.startswith(b"aig "):
        return aiger
    first = next((block for block in source.text.blocks() if block and not block.isspace()), "")
    if re.match(r"\s*[\[{]", first):
        return json_files
    if re.match(r"\s*aag\s", first, re.IGNORECASE):
        return aiger
    del first  # It may be the whole file.
    # These come first, since some of them have lines that BLIF and PLA have too.
    if source.has_line("|".join(unsupported.TEXT)):
        kind = next(kind for start, kind in unsupported.TEXT.items() if source.has_line(start))
        raise source.error(None, f"the file is {kind}")
    for start, reader in _BY_LINE:
        if source.has_line(start):
            return reader
    if is_table_of_amplitudes(source):
        return csv_files
    raise source.error(
        None,
        "the format is not DIMACS, PLA, BLIF, AIGER, DDDMP, decision-DNNF, .npy, .npz or JSON, "
        "nor plainly a table of amplitudes: if it is one, end its name in .csv",
    )
