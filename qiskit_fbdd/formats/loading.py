"""Opening a file of any supported format."""

from __future__ import annotations

import re
from types import ModuleType
from typing import Any

from ..diagrams.base import given_names
from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.fbdd import FBDD
from ..diagrams.output.atomic import PathLike
from ..formulas.formula import Formula, network_of
from ..progress import stage
from . import aiger, blif, dddmp, dimacs, json_files, nnf, npy, pla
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
_BY_CONTENT = [
    (r"\A\s*[\[{]", json_files),
    (r"\A\s*aag\s", aiger),
    (r"^[^\S\n]*(?:nnf[^\S\n]+[0-9]|[oatf][^\S\n]+1[^\S\n]+0[^\S\n]*$)", nnf),
    (r"^[^\S\n]*\.ver\s", dddmp),
    (r"^[^\S\n]*\.(?:i|o|ilb|mv)\s", pla),
    (r"^[^\S\n]*\.(?:inputs|outputs|names)\s", blif),
    (r"^[^\S\n]*p[^\S\n]+(?:[a-z]*cnf|dnf)\s", dimacs),
    (r"^[^\S\n]*h(?:[^\S\n]+-?[0-9]+)+[^\S\n]*$", dimacs),  # MaxSAT, to be refused by name.
]


def load(
    path: PathLike,
    output: int | str | None = None,
    *,
    normalize: bool = False,
    project: bool = False,
    num_vars: int | None = None,
    max_nodes: int = DEFAULT_MAX_NODES,
) -> Any:
    """Read a file, by its extension or else by its content. It may be in gzip, xz or bzip2.

    Args:
        path: A DIMACS, Espresso PLA, BLIF, AIGER, DDDMP or decision-DNNF file; amplitudes as
            .npy, .npz, JSON or CSV; or a file from :meth:`FBDD.save`.
        output: The index or name of one output, where the file has several.
        normalize: Whether to rescale amplitudes whose norm is not 1.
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
    """
    return Content(
        path, Options(output, max_nodes, normalize, project, num_vars=num_vars)
    ).diagram()


def load_formula(path: PathLike, output: int | str | None = None) -> Formula:
    """Read a Boolean function as it is written, in time linear in the file.

    Args:
        path: A DIMACS, Espresso PLA, combinational BLIF or AIGER file, packed or not. A
            function's diagram, in DDDMP or from :meth:`FBDD.save`, is wrapped as it is.
        output: The index or name of the one output to keep. The default is all of them.

    Raises:
        OSError: The file cannot be read.
        ValueError: The content is wrong, is sequential or hierarchical, or is a state. The
            message names the file, the line and the cause.
        LimitError: The file is too large.
    """
    # A state is refused for being one, whatever its norm.
    return Content(path, Options(output, normalize=True, all_outputs=True)).formula()


class Content:
    """What a file holds, read once, to be had as a formula or as a diagram."""

    def __init__(self, path: PathLike, options: Options) -> None:
        with stage(f"Reading {path}"):
            source = Source.read(path)
            with source.naming_errors():
                reader = _reader(source)
                if reader not in (pla, blif, aiger, dddmp):
                    source.choose_outputs(options, 1, None)
                if options.num_vars is not None and reader is not nnf:
                    raise source.error(None, "num_vars= is only for decision-DNNF (.nnf) files")
                self.held = reader.read(source, options)
        self._source, self._max_nodes = Source(source.name, b""), options.max_nodes

    def formula(self) -> Formula:
        """Return the function as a formula."""
        if isinstance(self.held, Formula):
            return self.held
        if not isinstance(self.held, FBDD):
            raise self._source.error(None, "the file holds a state, not a Boolean function")
        return Formula(network_of(self.held), given_names(self.held))

    def diagram(self) -> Any:
        """Return the diagram of the state, or of the only output that was read."""
        if not isinstance(formula := self.held, Formula):
            return formula
        with stage(f"Reading {self._source.name}"), self._source.naming_errors():
            return formula.to_fbdd(max_nodes=self._max_nodes)


def _reader(source: Source) -> ModuleType:
    if not source.data.strip():
        raise source.error(None, "the file is empty")
    if source.data.startswith(npy.MAGIC):
        return npy
    if source.suffix in _BY_SUFFIX:
        return _BY_SUFFIX[source.suffix]
    if source.data.startswith(b".ver"):
        return dddmp
    if source.data.startswith(b"aig "):
        return aiger
    for pattern, reader in _BY_CONTENT:
        if re.search(pattern, source.text, re.MULTILINE | re.IGNORECASE):
            return reader
    if is_table_of_amplitudes(source):
        return csv_files
    raise source.error(
        None,
        "the format is not DIMACS, PLA, BLIF, AIGER, DDDMP, decision-DNNF, .npy, .npz or JSON, "
        "nor plainly a table of amplitudes: if it is one, end its name in .csv",
    )
