"""What a command works on: a file or expressions, as a diagram or as a formula."""

from __future__ import annotations

import re
from argparse import Namespace
from decimal import Decimal

from ..formats.loading import Content
from ..formats.netlist import chosen_formula
from ..formats.source import Options, Source
from ..forms.networks.expression import CostError
from ..inputs.cost import CostFunction
from ..inputs.fbdd import FBDD
from ..inputs.formula import Formula, network_of
from ..inputs.wfbdd import WFBDD


def cost_of(arguments: Namespace) -> CostFunction | None:
    """Return the cost that a phase oracle was asked for, if its one expression is a number."""
    if arguments.command != "oracle" or arguments.bit_flip or len(arguments.expression or ()) != 1:
        return None
    try:
        Formula.from_expression(arguments.expression)
    except CostError:
        if arguments.theta is None:  # Otherwise a forgotten comparison would go unnoticed.
            raise ValueError(
                "--expression is a number, and no truth value: compare it, as in 'a + b >= 1', "
                "or pass --theta to take it as a cost"
            ) from None
        if arguments.output is None and arguments.num_vars is None:
            return CostFunction(*arguments.expression)
    except ValueError:
        pass  # `content_of` reports it.
    return None


def content_of(arguments: Namespace) -> Content:
    """Read the file, or the expressions."""
    options = Options(
        output=arguments.output,
        max_nodes=arguments.max_nodes,
        normalize=arguments.normalize,
        project=arguments.project,
        all_outputs=getattr(arguments, "bit_flip", False),
        num_vars=arguments.num_vars,
        pad=arguments.pad,
        flatten=arguments.flatten,
    )
    if arguments.expression:
        return _of_expressions(arguments.expression, options)
    try:
        return Content.read(arguments.file, options)
    except OSError as error:
        if re.search(r"[&|^]|^[~!]\w+$|\w\(.*,", arguments.file):  # It looks like an expression.
            cause = f"{arguments.file}: {error.strerror}"
            raise ValueError(f"{cause}. To give an expression, put -e before it") from None
        raise


def _of_expressions(texts: list[str], options: Options) -> Content:
    source = Source("--expression")
    if options.num_vars is not None:
        raise ValueError("num_vars= is only for decision-DNNF (.nnf) files")
    with source.naming_errors():
        formula = Formula.from_expression(texts)
    if options.output is None and len(texts) > 1 and not options.all_outputs:
        raise ValueError("several expressions need oracle --bit-flip: or join them with &")
    network, names = network_of(formula), list(formula.output_names)
    formula = chosen_formula(source, options, network, formula.var_names, names)
    return Content(source.name, formula, options.max_nodes)


def describe(given: FBDD | WFBDD | Formula | CostFunction) -> None:
    """Print the size of a diagram, a formula or a cost."""
    if isinstance(given, CostFunction):
        count = sum(len(piece.terms) for piece in given.form.pieces)
        print(f"cost: {count} term{'s' * (count != 1)}\nvariables: {given.num_vars}")
        return
    if isinstance(given, Formula):
        print(f"formula: {given.num_outputs} output{'s' * (given.num_outputs > 1)}")
        print(f"variables: {given.num_vars}")
        return
    order = "ordered" if given.is_ordered else "free"
    print(f"diagram: {order} {'function' if isinstance(given, FBDD) else 'state'}")
    print(f"variables: {given.num_vars}\nnodes: {given.num_nodes}")
    if isinstance(given, FBDD):
        print(f"solutions: {Decimal(given.count())}")  # str() refuses integers this long.
