"""DIMACS CNF and its dialects. Variable ``k`` is qubit ``k - 1``, used or not."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile

from ..forms.networks.compiling.compilation import projection
from ..forms.networks.network import Network, NetworkBuilder, variable
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula
from .quoting import shorten
from .source import Options, Source, words_of

_FIELDS = {"cnf": (4,), "dnf": (4,), "wcnf": (4,), "pcnf": (4, 5)}
"""The dialects, and the words in their headers. A pcnf's fifth counts its projected variables."""
# A comment can begin with "ind", "w" or "weights" by chance, so those count only before
# a list of numbers.
_LIST = r"\s+-?[0-9][-0-9\s,;.]*(?:$|#|c\b|\s0\b)"
_PROJECTION = re.compile(
    rf"(?:c\s+p\s+show\b|vp(?=\s+-?[0-9])|c\s+ind(?={_LIST}))(.*)", re.IGNORECASE
)
_WEIGHT = re.compile(
    r"(?:c\s+p\s+weight|w)\s+-?[0-9]"
    r"|c\s+(?:weights|w\s+-?[0-9]+)\s+[-+]?\.?[0-9][-+0-9\s,;./e]*(?:$|#|\bc\b|\s0\s)",
    re.IGNORECASE,
)
_COUNTING_TASK = re.compile(r"c\s+t\s+p?wp?mc\b", re.IGNORECASE)
_MAXSAT = "the file is weighted MaxSAT, which states a cost to minimise and no Boolean function"


@dataclass
class _Parsed:
    """What the lines read so far hold."""

    dialect: str = "cnf"
    builder: NetworkBuilder = field(default_factory=lambda: NetworkBuilder(0))
    num_clauses: int = 0
    clauses: dict[int, None] = field(default_factory=dict)
    """The builder's literal for each different clause; in a DNF, for each term."""
    parities: list[list[int]] = field(default_factory=list)
    """The XOR lines: an odd number of the literals on each are true."""
    projected: dict[int, int] = field(default_factory=dict)
    """The line on which each projected variable is listed."""
    projection_line: int | None = None
    weight_line: int | None = None

    @property
    def num_vars(self) -> int:
        return self.builder.num_vars

    def add(self, literals: list[int], is_parity: bool) -> None:
        if is_parity:
            self.parities.append(literals)
        else:
            join = self.builder.all if self.dialect == "dnf" else self.builder.any
            self.clauses[join(literals)] = None
            self.num_clauses += 1


def read(source: Source, options: Options) -> Formula | FBDD:
    """Return the formula. A projection is returned as a diagram: a formula has no quantifiers."""
    parsed = _parse(source)
    for var, line in parsed.projected.items():
        if var > parsed.num_vars:
            raise source.error(
                line, f"projected variable {var} exceeds the {parsed.num_vars} declared"
            )
    if parsed.weight_line:
        source.warn(
            parsed.weight_line,
            "literal weights are ignored: WFBDD.from_product_weights applies such weights",
        )
    if parsed.projection_line and options.project:
        kept = sorted(var - 1 for var in parsed.projected)
        return FBDD(projection(_network(parsed), kept, options.max_nodes))
    if parsed.projection_line:
        source.warn(
            parsed.projection_line,
            "the projection is ignored: pass project=True to keep only the variables that it lists",
        )
    return Formula(_network(parsed))


def _network(parsed: _Parsed) -> Network:
    builder = parsed.builder
    join = builder.any if parsed.dialect == "dnf" else builder.all
    return builder.network([join([*parsed.clauses, *map(builder.parity, parsed.parities)])])


def _parse(source: Source) -> _Parsed:
    parsed, declared, number = _Parsed(), None, 1
    clause: list[int] = []
    is_parity = False
    for number, line in source.lines():
        if match := _PROJECTION.fullmatch(line):
            parsed.projection_line = parsed.projection_line or number
            listed = (
                source.integer(number, token, "a variable to project on", 0)
                for token in _before_comment(match[1])
            )
            parsed.projected.update((var, number) for var in listed if var)
        elif _WEIGHT.match(line):
            parsed.weight_line = parsed.weight_line or number
        elif line[0] in "cC#":
            continue
        elif line[0] == "%" and declared is not None:
            break
        elif declared is None:
            parsed.dialect, num_vars, declared = _header(source, number, line)
            parsed.builder = NetworkBuilder(num_vars)
        else:
            if line[0] in "xX" and not clause and parsed.dialect != "dnf":
                line, is_parity = line[1:], True
            for token in _before_comment(line):
                literal = source.integer(number, token, "a literal")
                if abs(literal) > parsed.num_vars:
                    raise source.error(
                        number,
                        f"literal {literal} exceeds the {parsed.num_vars} variables "
                        "declared in the header",
                    )
                if not literal:
                    # Some writers put one more 0 after the last clause.
                    if clause or is_parity or not _has_all_clauses(parsed, declared):
                        parsed.add(clause, is_parity)
                    clause, is_parity = [], False
                elif is_parity or parsed.num_clauses < declared:
                    clause.append(variable(abs(literal) - 1) ^ (literal < 0))
                else:
                    raise source.error(
                        number, f"more clauses than the {declared} declared in the header"
                    )
    if declared is None:
        raise source.error(number, "the header 'p cnf VARIABLES CLAUSES' is missing")
    if clause:
        parsed.add(clause, is_parity)
    elif is_parity:
        raise source.error(number, "the file ends in an XOR line with no literals")
    if not _has_all_clauses(parsed, declared):
        found = parsed.num_clauses + len(parsed.parities)
        cause = f"the file ends after {found} of the" if found < declared else "more than the"
        raise source.error(number, f"{cause} {declared} clauses declared in the header")
    if clause:
        # A last clause with no 0 is common, but the file may also have been cut short there.
        source.warn(number, "the last clause has no closing 0: check that the file is whole")
    return parsed


def _has_all_clauses(parsed: _Parsed, declared: int) -> bool:
    """Writers differ on whether the header counts the XOR lines."""
    return declared - parsed.num_clauses in (0, len(parsed.parities))


def _before_comment(text: str) -> Iterator[str]:
    return takewhile(lambda token: token != "c" and token[0] != "#", words_of(text))


def _header(source: Source, number: int, line: str) -> tuple[str, int, int]:
    """Return the dialect, and the numbers of variables and of clauses."""
    fields = list(_before_comment(line.lower()))
    if fields[:2] == ["p", "wcnf"]:
        if len(fields) == 5:  # The fifth is the weight of a hard clause.
            raise source.error(number, _MAXSAT)
        if not _is_for_counting(source):
            advice = "if its clauses do not start with weights, write 'p cnf' in the header"
            raise source.error(number, f"{_MAXSAT}: {advice}")
    elif fields[0] != "p" and _is_headless_maxsat(source):
        raise source.error(number, _MAXSAT)
    if len(fields) < 2 or fields[0] != "p" or len(fields) not in _FIELDS.get(fields[1], ()):
        raise source.error(
            number, f"expected the header 'p cnf VARIABLES CLAUSES', found {shorten(line)}"
        )
    counts = [source.integer(number, token, "a number of clauses", 0) for token in fields[3:]]
    return fields[1], source.num_vars(number, fields[2]), counts[0]


def _is_for_counting(source: Source) -> bool:
    """In MaxSAT's ``p wcnf``, no literal has a weight and no line starts with a minus sign."""
    return any(
        line[0] == "-" or _WEIGHT.match(line) or _COUNTING_TASK.match(line)
        for _, line in source.lines()
    )


def _is_headless_maxsat(source: Source) -> bool:
    """Since 2022, MaxSAT files have no header, and their hard clauses start with ``h``."""
    return source.suffix == ".wcnf" or source.has_line(r"h[^\S\n]+-?[0-9]")
