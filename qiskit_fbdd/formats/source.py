"""What every reader is given: a file's lines, the options, and errors that name the place."""

from __future__ import annotations

import inspect
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

from ..diagrams.core.limits import DEFAULT_MAX_NODES, MAX_VARS, LimitError
from ..diagrams.output.atomic import PathLike
from .decoding import DecodingError, Text
from .packing import SUFFIXES, unpacked
from .quoting import first_few, shorten

MAX_BYTES = 512 << 20
"""The size of a file, after unpacking."""

_LONG_LINE = 100_000  # Splitting is quicker, and up to here its list takes only megabytes.
_INTEGER = re.compile(r"[+-]?[0-9]{1,30}")


@dataclass(frozen=True)
class Options:
    """The arguments of :func:`load`, as the readers get them."""

    output: int | str | None = None
    max_nodes: int = DEFAULT_MAX_NODES
    normalize: bool = False
    project: bool = False
    all_outputs: bool = False
    """Whether to read every output where none is chosen."""
    num_vars: int | None = None
    pad: bool = False
    flatten: bool = False
    as_formula: bool = False
    """Whether a diagram is to be wrapped as a formula, which keeps the name of its output."""


@dataclass(frozen=True)
class Source:
    """The content of a file, with its name for messages."""

    name: str
    data: bytes = b""

    @classmethod
    def read(cls, path: PathLike) -> Source:
        """Read a file, and unpack it if it is packed."""
        name = os.fspath(path)
        return cls(name, unpacked(name, MAX_BYTES))

    @property
    def suffix(self) -> str:
        """The extension in lower case, without that of the packing."""
        path = Path(self.name.lower())
        return Path(path.stem).suffix if path.suffix in SUFFIXES else path.suffix

    @cached_property
    def text(self) -> Text:
        """The content as text."""
        try:
            return Text(self.data)
        except DecodingError as error:
            raise self.error(error.line, str(error)) from None

    def has_line(self, start: str) -> bool:
        """Whether some line, less its indent, starts with a pattern, in either case."""
        pattern = re.compile(rf"^[^\S\n]*(?:{start})", re.MULTILINE | re.IGNORECASE)
        return any(map(pattern.search, self.text.blocks()))

    def lines(self, *, keep_tabs: bool = False) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, stripped, with its number."""
        lines = chain.from_iterable(block.split("\n") for block in self.text.blocks())
        for number, line in enumerate(lines, 1):
            if line and not line.isspace():
                line = line.replace("\ufeff", "").replace("\u2212", "-")
                if stripped := line.strip():
                    yield number, line.strip(" ") if keep_tabs else stripped

    def error(
        self, line: int | None, cause: str, kind: type[ValueError] = ValueError
    ) -> ValueError:
        """Return an error that names the file, the line and the cause."""
        return kind(f"{self._where(line)}: {cause}")

    def warn(self, line: int | None, cause: str) -> None:
        """Warn the package's caller about something that the result leaves out."""
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__name__", "").startswith("qiskit_fbdd."):
            frame, level = frame.f_back, level + 1
        warnings.warn(f"{self._where(line)}: {cause}", stacklevel=level)

    def integer(self, line: int | None, token: str, what: str, minimum: int | None = None) -> int:
        """Return a token's value, or an error that says what it should have been."""
        if not _INTEGER.fullmatch(token) or (minimum is not None and int(token) < minimum):
            raise self.error(line, f"expected {what}, found {shorten(token)}")
        return int(token)

    def num_vars(self, line: int | None, token: str) -> int:
        """Return a header's number of variables, which must be within the limit."""
        number = self.integer(line, token, "a number of variables", 0)
        if number > MAX_VARS:
            raise self.error(
                line, f"{number:,} variables are over the limit of {MAX_VARS:,}", LimitError
            )
        return number

    def choose_outputs(
        self, options: Options, count: int, names: list[str] | None
    ) -> Sequence[int]:
        """Return the indices of the outputs that the caller asked for."""
        output = options.output
        if output is None and (count == 1 or (count and options.all_outputs)):
            if count > MAX_VARS:
                cause = f"{count:,} outputs are over the limit of {MAX_VARS:,}"
                raise self.error(None, cause, LimitError)
            return range(count)
        if names and output in names:
            return [names.index(str(output))]
        if str(output).isdecimal() and int(str(output)) < count:
            return [int(str(output))]
        if names and output is not None and str(output) in names:  # A name such as 22.
            return [names.index(str(output))]
        cause = f"the file has {count} outputs" if output is None else f"no output {output!r}"
        if count:
            choices = (f"{k} ({names[k]})" if names else str(k) for k in range(count))
            cause += f": pass output= with one of {first_few(choices, 100)}"
        raise self.error(None, cause)

    @contextmanager
    def naming_errors(self) -> Iterator[None]:
        """Put the file's name before an error in its content that does not have it."""
        try:
            yield
        except (ValueError, TypeError) as error:
            if str(error).startswith((f"{self.name}:", f"{self.name}, line")):
                raise
            kind = LimitError if isinstance(error, LimitError) else ValueError
            cause = str(error)
            if len(cause) > 400:  # It quotes something long from the file.
                cause = f"{cause[:150]} ... {cause[-150:]}"
            raise self.error(None, cause, kind) from None

    def _where(self, line: int | None) -> str:
        return self.name if line is None else f"{self.name}, line {line}"


def words_of(line: str) -> Iterator[str]:
    """Yield a line's words. A whole formula may be on one line, so a long one is not split."""
    if len(line) < _LONG_LINE:
        return iter(line.split())
    return (match[0] for match in re.finditer(r"\S+", line))
