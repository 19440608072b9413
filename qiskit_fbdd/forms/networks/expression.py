"""The network of an expression: Boolean operators, sums and products, and comparisons."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ...diagrams.core.bits import as_num_vars
from ...diagrams.core.limits import LimitError
from .network import FALSE, TRUE, Network, NetworkBuilder, Operator, variable
from .postfix import COMPARISONS, Token, error_at, is_name, postfix
from .products import Products, Terms

_NO_TRUTH_VALUE = "a number or a sum is no truth value: compare it, as in (a + b >= 1) & c"


class CostError(ValueError):
    """A whole expression is a number, where a truth value is needed."""


def parse(texts: Sequence[str], var_order: Sequence[str] | None) -> tuple[Network, list[str]]:
    """Return the network with one output for each text, and the name of each variable.

    Args:
        texts: The expressions.
        var_order: The names of the variables, by default in the order in which they appear.

    Raises:
        CostError: An expression is integer-valued.
    """
    programs, index, builder = _read(texts, var_order)
    outputs = [_Evaluation(text, builder).truth(p, index) for text, p in zip(texts, programs)]
    return builder.network(outputs), list(index)


def parse_sum(
    text: str, var_order: Sequence[str] | None
) -> tuple[NetworkBuilder, dict[frozenset[int], int], list[str]]:
    """Return a builder, the weight of each product of its literals, and the variables' names."""
    (tokens,), index, builder = _read([text], var_order)
    evaluation = _Evaluation(text, builder)
    terms = evaluation.run(tokens, index).with_constant()
    return builder, evaluation.products.collected(terms), list(index)


def _read(
    texts: Sequence[str], var_order: Sequence[str] | None
) -> tuple[list[list[Token]], dict[str, int], NetworkBuilder]:
    """Return each text's tokens, each name's variable, and an empty builder."""
    for text in texts:
        if not isinstance(text, str):
            raise TypeError(f"an expression must be a string, not {type(text).__name__}")
    programs = [list(postfix(text)) for text in texts]
    used = list(dict.fromkeys(t.word for tokens in programs for t in tokens if is_name(t.word)))
    names = used if var_order is None else list(var_order)
    index = {name: var for var, name in enumerate(names)}
    if len(index) < len(names):
        repeated = next(name for var, name in enumerate(names) if index[name] != var)
        raise ValueError(f"var_order lists {repeated!r} twice")
    if missing := [name for name in used if name not in index]:
        raise ValueError(f"var_order is missing {', '.join(missing[:10])}")
    return programs, index, NetworkBuilder(as_num_vars(len(names), "the number of variables"))


def names_in(text: str) -> list[str]:
    """Return the variables of an expression, in the order in which they first appear."""
    return list(dict.fromkeys(token.word for token in postfix(text) if is_name(token.word)))


@dataclass
class _Value:
    """A sum of ``(literal, weight)`` and a constant. A truth value is one literal of weight 1."""

    terms: Terms = field(default_factory=list)
    constant: int = 0
    last: _Value | None = None
    """The right side of a comparison, which the next one in a chain such as ``1 < s < 4`` takes."""
    at: int | None = None
    """Where a bare number stands in the text."""

    def times(self, factor: int) -> _Value:
        return _Value([(a, factor * weight) for a, weight in self.terms], factor * self.constant)

    def with_constant(self) -> Terms:
        """Return the whole sum as terms. ``1 - a`` is the one term ``~a``."""
        if len(self.terms) == 1 and self.terms[0][1] == -self.constant:
            return [(self.terms[0][0] ^ 1, self.constant)]
        return [*self.terms, (TRUE, self.constant)]

    def literal(self) -> int | None:
        """Return the truth value that this is, if it is written as one."""
        if not self.terms and self.constant in (0, 1):
            return TRUE if self.constant else FALSE
        if len(self.terms) == 1 and (self.terms[0][1], self.constant) in ((1, 0), (-1, 1)):
            return self.terms[0][0] ^ self.constant
        return None


class _Evaluation:
    """Runs the postfix tokens of one expression on a stack of sums."""

    def __init__(self, text: str, builder: NetworkBuilder) -> None:
        self._text, self._builder = text, builder
        self.products = Products(builder)

    def truth(self, tokens: Sequence[Token], index: Mapping[str, int]) -> int:
        value = self.run(tokens, index)
        if (literal := value.literal()) is None:
            cause = f"{_NO_TRUTH_VALUE}. As a cost, only FBDDPhaseOracle(text, theta) takes it"
            at = tokens[-1].at if value.at is None else value.at
            raise error_at(self._text, at, cause, CostError)
        return literal

    def run(self, tokens: Sequence[Token], index: Mapping[str, int]) -> _Value:
        stack: list[_Value] = []
        for token in tokens:
            word = token.word
            if word in index and is_name(word):
                stack.append(_truth(variable(index[word])))
            elif word.isdigit() or word in ("False", "True"):
                number = int(word) if word.isdigit() else int(word == "True")
                stack.append(_Value([], number, at=token.at))
            elif word in ("~", "not"):
                stack.append(_truth(self._literal(stack.pop(), token) ^ 1))
            elif word in ("+x", "-x"):
                stack.append(stack.pop().times(1 if word == "+x" else -1))
            else:
                right = stack.pop()
                stack.append(self._binary(token, stack.pop(), right))
        return stack[0]

    def _binary(self, token: Token, left: _Value, right: _Value) -> _Value:
        word, builder = token.word, self._builder
        if word in ("+", "-"):
            right = right.times(-1) if word == "-" else right
            few, many = sorted([left.terms, right.terms], key=len)
            many += few  # In place, so that a long sum takes linear time.
            return _Value(many, left.constant + right.constant)
        if word == "*" and not (left.terms and right.terms):
            return left.times(right.constant) if left.terms else right.times(left.constant)
        if word == "*":
            return self._product(token, left, right)
        if word in COMPARISONS:
            if token.is_chained and left.last is not None:
                holds = builder.all(
                    [self._literal(left, token), self._compare(word, left.last, right)]
                )
            else:
                holds = self._compare(word, left, right)
            return _Value([(holds, 1)], last=right)
        operands = [self._literal(left, token), self._literal(right, token)]
        if word == "^":
            return _truth(builder.parity(operands))
        return _truth(builder.all(operands) if word in ("&", "and") else builder.any(operands))

    def _product(self, token: Token, left: _Value, right: _Value) -> _Value:
        if len(left.terms) == len(right.terms) == 1 and not (left.constant or right.constant):
            (a, first), (b, second) = *left.terms, *right.terms
            return _Value([(self.products.of(a, b), first * second)])
        try:
            return _Value(self.products.of_sums(left.with_constant(), right.with_constant()))
        except LimitError as error:
            raise error_at(self._text, token.at, str(error), LimitError) from None

    def _compare(self, word: str, left: _Value, right: _Value) -> int:
        if word in ("<", "<="):
            left, right = right, left
        terms, bound = left.terms + right.times(-1).terms, right.constant - left.constant
        if word not in ("==", "!="):
            least = bound + 1 if word in ("<", ">") else bound
            return self._builder.compare(Operator.AT_LEAST, terms, least)
        if not bound and len(terms) == 2 and terms[0][1] == -terms[1][1] != 0:
            return self._builder.parity([terms[0][0], terms[1][0], int(word == "==")])
        equal = self._builder.compare(Operator.EXACTLY, terms, bound)
        return equal if word == "==" else equal ^ 1

    def _literal(self, value: _Value, token: Token) -> int:
        if (literal := value.literal()) is None:
            raise error_at(self._text, token.at if value.at is None else value.at, _NO_TRUTH_VALUE)
        return literal


def _truth(literal: int) -> _Value:
    return _Value([(literal, 1)])
