"""Boolean expressions, with Python's syntax and precedence, parsed without recursion."""

from __future__ import annotations

import keyword
import operator
import re
import reprlib
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from ..core.bits import as_num_vars
from ..core.limits import MAX_NESTING, LimitError
from ..table import NodeTable
from .engine import Engine, Function, build

_PRECEDENCE = {"(": 0, "or": 1, "and": 2, "not": 3, "|": 4, "^": 5, "&": 6, "~": 7}
_BINARY = {
    "or": operator.or_,
    "|": operator.or_,
    "and": operator.and_,
    "&": operator.and_,
    "^": operator.xor,
}
_CONSTANTS = {"0": False, "False": False, "1": True, "True": True}
_TOKEN = re.compile(
    r"""(?:\s|\#[^\r\n]*|\\\r?\n|;(?=\s*\Z))+
      | (?P<word>(?:\w|[^\x00-\x7f\s])+) (?P<indices>(?:\s*\[\s*[0-9]+\s*\])*)
      | (?P<symbol>.)""",
    re.VERBOSE,
)
_LEADING_ZEROS = re.compile(r"\[0+(?=[0-9])")
_SMALL = 20_000
_MAX_UNICODE_NAME = 1000
"""Normalising a run of combining accents takes quadratic time."""


def from_text(
    text: str, var_order: Sequence[str] | None, max_nodes: int
) -> tuple[NodeTable, list[str]]:
    """Return the diagram of an expression, and the name of each variable."""
    if not isinstance(text, str):
        raise TypeError(f"an expression must be a string, not {type(text).__name__}")
    postfix = list(_postfix(text))
    operators = _PRECEDENCE.keys() | _CONSTANTS.keys()
    used = list(dict.fromkeys(token for token in postfix if token not in operators))
    names = used if var_order is None else list(var_order)
    index = {name: var for var, name in enumerate(names)}
    if len(index) < len(names):
        repeated = next(name for var, name in enumerate(names) if index[name] != var)
        raise ValueError(f"var_order lists {repeated!r} twice")
    if missing := [name for name in used if name not in index]:
        raise ValueError(f"var_order is missing {', '.join(missing[:10])}")

    def in_order(order: list[int], limit: int) -> NodeTable:
        num_vars = as_num_vars(len(names), "the number of variables")
        return build(num_vars, order, limit, lambda engine: _evaluate(postfix, index, engine))

    # The order of the text keeps related variables together where the qubits' order does not.
    as_written = [index[name] for name in used]
    if as_written != sorted(as_written):
        for order, limit in ((sorted(as_written), min(_SMALL, max_nodes)), (as_written, max_nodes)):
            try:
                return in_order(order, limit), names
            except LimitError:
                continue
    return in_order(sorted(as_written), max_nodes), names


def names_in(text: str) -> list[str]:
    """Return the variables of an expression, in the order in which they first appear."""
    words = dict.fromkeys(_postfix(text))
    return [word for word in words if word not in _PRECEDENCE and word not in _CONSTANTS]


def _postfix(text: str) -> Iterator[str]:
    """The shunting-yard algorithm."""
    waiting: list[tuple[str, int]] = []
    wants_operand, depth = True, 0
    for token, at in _tokens(text):
        if wants_operand:
            if token in _BINARY or token == ")":
                raise _error(text, at, f"expected a variable, found {token!r}")
            if token == "not" and waiting and _PRECEDENCE[waiting[-1][0]] > _PRECEDENCE["not"]:
                raise _error(text, at, f"'not' cannot follow {waiting[-1][0]!r}: write '~'")
            if token in _PRECEDENCE:
                waiting.append((token, at))
                depth += token == "("
                if depth > MAX_NESTING:
                    raise _error(
                        text, at, f"nesting is over the limit of {MAX_NESTING:,}", LimitError
                    )
            else:
                wants_operand = False
                yield token
        elif token in _BINARY or token == ")":
            while waiting and _PRECEDENCE[waiting[-1][0]] >= _PRECEDENCE.get(token, 1):
                yield waiting.pop()[0]
            if token != ")":
                waiting.append((token, at))
                wants_operand = True
            elif not waiting:
                raise _error(text, at, "this ')' closes nothing")
            else:
                waiting.pop()
                depth -= 1
        else:
            raise _error(text, at, f"expected an operator, found {reprlib.repr(token)}")
    if wants_operand:
        raise _error(text, len(text.rstrip()), "expected a variable, found the end")
    for token, at in reversed(waiting):
        if token == "(":
            raise _error(text, at, "this '(' is never closed")
        yield token


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    for match in _TOKEN.finditer(text):
        if symbol := match["symbol"]:
            if symbol not in "()~&^|":
                cause = f"unexpected {symbol!r}: the operators are ~ & ^ | not and or"
                raise _error(text, match.start(), cause)
            yield symbol, match.start()
        elif word := match["word"]:
            reserved = word in _CONSTANTS or word in _PRECEDENCE
            if len(word) > _MAX_UNICODE_NAME and not word.isascii():
                cause = f"a name that is not ASCII is over {_MAX_UNICODE_NAME:,} characters long"
                raise _error(text, match.start(), cause, LimitError)
            name = unicodedata.normalize("NFKC", word)
            if match["indices"] if reserved else keyword.iskeyword(name) or not word.isidentifier():
                raise _error(
                    text, match.start(), f"{reprlib.repr(match[0])} is not a valid variable name"
                )
            yield name + _LEADING_ZEROS.sub("[", "".join(match["indices"].split())), match.start()


def _error(text: str, at: int, cause: str, kind: type[ValueError] = ValueError) -> ValueError:
    column = at - text.rfind("\n", 0, at)
    line = f"line {text.count(chr(10), 0, at) + 1}, " if "\n" in text.strip() else ""
    return kind(f"expression, {line}column {column}: {cause}")


def _evaluate(postfix: list[str], index: dict[str, int], engine: Engine) -> Function:
    """Runs of one operator are gathered, so that the engine can choose their order."""
    stack: list[tuple[Callable[..., Any] | None, list[Function]]] = []

    def operands(wanted: Callable[..., Any] | None = None) -> list[Function]:
        operation, parts = stack.pop()
        return parts if operation in (None, wanted) else [engine.combine(operation, parts)]

    for token in postfix:
        if token in _BINARY:
            few, many = sorted([operands(_BINARY[token]), operands(_BINARY[token])], key=len)
            many += few
            stack.append((_BINARY[token], many))
        elif token in ("~", "not"):
            stack.append((None, [engine.apply(operator.invert, *operands())]))
        elif token in _CONSTANTS:
            stack.append((None, [engine.true if _CONSTANTS[token] else engine.false]))
        else:
            stack.append((None, [engine.node(index[token], engine.false, engine.true)]))
    return operands()[0]
