"""DIMACS CNF. Variable ``k`` is qubit ``k - 1``, whether or not a clause uses it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from ..diagrams.building.clauses import network_of
from ..diagrams.building.compilation import projection
from ..diagrams.fbdd import FBDD
from ..formulas.formula import Formula
from .source import Options, Source, shorten

_PROJECTION = re.compile(r"(?:c\s+p\s+show\b|(?:c\s+ind|vp)(?=\s+-?[0-9]))(.*)", re.IGNORECASE)
_WEIGHT = re.compile(r"(?:c\s+p\s+weight|c\s+weights|c\s+w|w)\s+-?[0-9]", re.IGNORECASE)


@dataclass
class _Formula:
    num_vars: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    shown: dict[int, int] = field(default_factory=dict)
    """The line on which each projected variable is listed."""
    projection_line: int | None = None
    weight_line: int | None = None


def read(source: Source, options: Options) -> Formula | FBDD:
    """Return the formula, or the diagram of its projection, which no network of its size holds."""
    formula = _parse(source)
    for var, line in formula.shown.items():
        if var > formula.num_vars:
            raise source.error(
                line, f"projected variable {var} exceeds the {formula.num_vars} declared"
            )
    if formula.weight_line:
        source.warn(
            formula.weight_line,
            "literal weights are ignored: WFBDD.from_product_weights applies such weights",
        )
    if formula.projection_line and options.project:
        kept = sorted(var - 1 for var in formula.shown)
        network = network_of(formula.clauses, formula.num_vars)
        return FBDD(projection(network, kept, options.max_nodes))
    if formula.projection_line:
        source.warn(
            formula.projection_line,
            "the projection is ignored: pass project=True to keep only the variables that it lists",
        )
    return Formula(network_of(formula.clauses, formula.num_vars))


def _parse(source: Source) -> _Formula:
    formula, declared, number = _Formula(), None, 1
    clause: list[int] = []
    for number, line in source.lines():
        if match := _PROJECTION.fullmatch(line):
            formula.projection_line = formula.projection_line or number
            tokens = match[1].split()
            listed = (
                source.integer(number, token, "a variable to project on", 0) for token in tokens
            )
            formula.shown.update((var, number) for var in listed if var)
        elif _WEIGHT.match(line):
            formula.weight_line = formula.weight_line or number
        elif line[0] in "cC#":
            continue
        elif line[0] == "%" and declared is not None:
            break
        elif declared is None:
            formula.num_vars, declared = _header(source, number, line)
        else:
            for token in line.split():
                if token in ("c", "#"):
                    break
                literal = source.integer(number, token, "a literal")
                if abs(literal) > formula.num_vars:
                    raise source.error(
                        number,
                        f"literal {literal} exceeds the {formula.num_vars} variables "
                        "declared in the header",
                    )
                if len(formula.clauses) == declared:
                    if literal:
                        raise source.error(
                            number, f"more clauses than the {declared} declared in the header"
                        )
                elif literal:
                    clause.append(literal)
                else:
                    formula.clauses.append(clause)
                    clause = []
    if declared is None:
        raise source.error(number, "the header 'p cnf VARIABLES CLAUSES' is missing")
    if clause:
        # A last clause with no 0 is common, but is also what a cut in that clause leaves.
        if len(formula.clauses) + 1 == declared:
            source.warn(number, "the last clause has no closing 0: check that the file is whole")
        formula.clauses.append(clause)
    if len(formula.clauses) < declared:
        raise source.error(
            number,
            f"the file ends after {len(formula.clauses)} of the {declared} clauses "
            "declared in the header",
        )
    return formula


def _header(source: Source, number: int, line: str) -> tuple[int, int]:
    fields = line.lower().split()
    if len(fields) != 4 or fields[:2] != ["p", "cnf"]:
        raise source.error(
            number, f"expected the header 'p cnf VARIABLES CLAUSES', found {shorten(line)}"
        )
    num_vars = source.num_vars(number, fields[2])
    return num_vars, source.integer(number, fields[3], "a number of clauses", 0)
