"""Opening a file of any supported format."""

from __future__ import annotations

import re
from pathlib import Path
from types import ModuleType
from typing import Any

from ..diagrams.core.limits import DEFAULT_MAX_NODES
from ..diagrams.output.atomic import PathLike
from ..progress import stage
from . import dddmp, dimacs, json_files, npy, pla
from .csv import reader as csv_files
from .source import Options, Source

_BY_SUFFIX = {
    ".cnf": dimacs,
    ".dimacs": dimacs,
    ".pla": pla,
    ".dddmp": dddmp,
    ".npy": npy,
    ".json": json_files,
    ".csv": csv_files,
    ".tsv": csv_files,
}
_BY_CONTENT = [
    (r"\A\s*[\[{]", json_files),
    (r"^[^\S\n]*\.ver\s", dddmp),
    (r"^[^\S\n]*\.(?:i|o|ilb|mv)\s", pla),
    (r"^[^\S\n]*p[^\S\n]+w?cnf\s", dimacs),
]


def load(
    path: PathLike,
    output: int | str | None = None,
    *,
    normalize: bool = False,
    project: bool = False,
    max_nodes: int = DEFAULT_MAX_NODES,
) -> Any:
    """Read a file, gzipped or not, by its extension or else by its content.

    Args:
        path: A DIMACS CNF, Espresso PLA or DDDMP file; amplitudes as .npy, JSON or CSV; or a
            file from :meth:`FBDD.save`.
        output: The index or name of one output, where the file has several.
        normalize: Whether to rescale amplitudes whose norm is not 1.
        project: Whether to keep only the variables on a CNF file's projection lines, in
            ascending order, with the others quantified existentially.
        max_nodes: The most nodes to hold at once while building a CNF or PLA.

    Returns:
        An :class:`FBDD` for a function, or a :class:`WFBDD` for a state.

    Raises:
        OSError: The file cannot be read.
        ValueError: The content is wrong. The message names the file, the line and the cause.
        LimitError: The file or its diagram is too large.
    """
    with stage(f"Reading {path}"):
        source = Source.read(path)
        options = Options(output, max_nodes, normalize, project)
        with source.naming_errors():
            reader = _reader(source)
            if reader not in (pla, dddmp):
                source.choose_output(options, 1, None)
            return reader.read(source, options)


def _reader(source: Source) -> ModuleType:
    if not source.data.strip():
        raise source.error(None, "the file is empty")
    if source.data.startswith(npy.MAGIC):
        return npy
    suffix = Path(source.name.lower().removesuffix(".gz")).suffix
    if suffix in _BY_SUFFIX:
        return _BY_SUFFIX[suffix]
    if source.data.startswith(b".ver"):
        return dddmp
    for pattern, reader in _BY_CONTENT:
        if re.search(pattern, source.text, re.MULTILINE | re.IGNORECASE):
            return reader
    if re.search(r"^[^\S\n]*[\"(|+-]*\.?[0-9]", source.text, re.MULTILINE):
        return csv_files
    raise source.error(None, "the format is not DIMACS CNF, PLA, DDDMP, .npy, JSON or CSV")
