import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings

from qiskit_fbdd import FBDD, FBDDBitFlipOracle, FBDDPhaseOracle, Formula, LimitError
from qiskit_fbdd.inputs.formula import side_by_side
from test import circuits
from test.random_diagrams import seeds

NAMES = list("abcde")


def random_truth_text(rng, depth):
    """An expression on which Python itself agrees with us, so `~` is written `1 - x`."""
    if not depth:
        return rng.choice([*NAMES, *NAMES, "0", "True"])
    kind = rng.choice(["&", "|", "^", "and", "or", "not", "compare", "compare"])
    if kind == "not":
        return f"(not {random_truth_text(rng, depth - 1)})"
    if kind == "compare":
        text = random_sum(rng, depth)
        for _ in range(rng.choice([1, 1, 2])):
            text += f" {rng.choice(['==', '!=', '<', '<=', '>', '>='])} {random_sum(rng, depth)}"
        return f"({text})"
    parts = [random_truth_text(rng, depth - 1) for _ in range(rng.choice([2, 3]))]
    return "(" + f" {kind} ".join(parts) + ")"


def random_sum(rng, depth):
    forms = ["{0}", "{k}*{0}", "{0}*{k}", "{k}", "-{0}", "{k}*({0} - {1})", "{k}*{2}*{3}"]
    terms = [
        rng.choice(forms).format(
            *(random_truth_text(rng, rng.randrange(depth)) for _ in range(2)),
            *rng.sample(NAMES, 2),
            k=rng.randrange(7),
        )
        for _ in range(rng.randint(1, 3))
    ]
    return "".join(rng.choice([" + ", " - "]) + term for term in terms).removeprefix(" + ")


def by_python(text, x):
    return int(bool(eval(text, {}, {name: x >> k & 1 for k, name in enumerate(NAMES)})))


@settings(max_examples=150)
@given(seeds)
def test_expressions_mean_what_they_do_in_python(seed):
    rng = random.Random(seed)
    texts = [random_truth_text(rng, rng.randint(1, 3)) for _ in range(2)]
    formula = Formula.from_expression(texts, NAMES)
    diagrams = [FBDD.from_expression(texts[0], NAMES), formula.to_fbdd(1)]
    for x in range(32):
        wanted = [by_python(text, x) for text in texts]
        assert formula.evaluate(x) == wanted[0] + 2 * wanted[1]
        assert [diagram.evaluate(x) for diagram in diagrams] == wanted


@pytest.mark.parametrize(
    "text", ["3*a + 5*(b ^ c) - d >= 6", "a | b == c & d", "not a + b > c", "1 <= a + b + c < 3"]
)
def test_precedence_without_parentheses(text):
    formula = Formula.from_expression(text, NAMES)
    assert [formula.evaluate(x) for x in range(32)] == [by_python(text, x) for x in range(32)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + b", "column 3: a number or a sum is no truth value"),
        ("a & b + c >= 1", "column 3: a number or a sum"),
        ("2", "no truth value"),
        ("a = b", "unexpected '='"),
        ("a + 0.5*b > 1", "unexpected '.'"),
        ("a > " + "9" * 2000, "digits long"),
    ],
)
def test_bad_sums(text, message):
    with pytest.raises(ValueError, match=message):
        Formula.from_expression(text)


def test_huge_weights_make_a_small_diagram():
    text = " + ".join(f"{2 ** (20 * k)}*x{k}" for k in range(60)) + f" >= {2**1100 + 1}"
    diagram = FBDD.from_expression(text)
    assert diagram.num_nodes < 200 and diagram.evaluate(2**55 + 1) and not diagram.evaluate(2**55)


def test_operators_match_variables_by_name_and_outputs_by_place():
    left, right = Formula.from_expression(["a & b", "a ^ b"]), Formula.from_expression("c | ~a")
    combined = ~(left ^ right) & FBDD.from_expression("b | c") | left
    assert combined.var_names == ("a", "b", "c") and combined.num_outputs == 2
    for x in range(8):
        a, b, c = combined.decode(x).values()
        bits = [(f == (c or not a) and (b or c)) or f for f in (a & b, a ^ b)]
        assert combined.evaluate(x) == bits[0] + 2 * bits[1]
    assert (FBDD.from_expression("z") & right).var_names == ("z", "c", "a")
    assert pickle.loads(pickle.dumps(combined)) == combined
    with pytest.raises(ValueError, match="2 outputs with 3"):
        left & Formula.from_expression(["a", "b", "c"])
    with pytest.warns(UserWarning, match="use &"):
        assert left


@pytest.mark.parametrize(("length", "padded"), [(1, 2), (2, 2), (3, 4), (9, 16)])
def test_a_table_is_padded_with_zeros(length, padded):
    formula = Formula.from_table(range(1, length + 1), 4)
    words = [formula.evaluate(x) for x in range(1 << formula.num_vars)]
    assert words == [*range(1, length + 1), *[0] * (padded - length)]


def test_tables_and_clauses():
    words = [5, 0, 2**70, 3]
    table = Formula.from_table(words, 71)
    assert [table.evaluate(x) for x in range(4)] == words and table.to_fbdd(0).count() == 2
    cnf = Formula.from_cnf([[1, -2], [2, 3], [1, -1]], 4)
    assert cnf.to_fbdd() == FBDD.from_cnf([[1, -2], [2, 3]], 4) and cnf.evaluate("0011") == 1
    for bad, message in [
        (lambda: Formula.from_table([], 2), "at least one word"),
        (lambda: Formula.from_table([1, 4], 2), r"words\[1\]"),
        (lambda: Formula.from_table([1, -1], 2), "negative"),
        (lambda: Formula.from_table([1, 0.5], 2), "integers"),
        (lambda: table.to_fbdd(), "71 outputs"),
        (lambda: table.to_fbdd(71), "no output 71"),
        (lambda: Formula.from_expression([]), "at least one"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            bad()


def test_a_formula_is_built_where_no_diagram_fits():
    rng = random.Random(1)
    clauses = [[k * rng.choice((1, -1)) for k in rng.sample(range(1, 201), 3)] for _ in range(400)]
    with pytest.raises(LimitError):
        Formula.from_cnf(clauses).to_fbdd(max_nodes=1000)
    deep = Formula.from_expression(
        "(" * 20_000 + "a" + "".join(f" {'&|'[k % 2]} x{k})" for k in range(20_000))
    )
    assert deep.evaluate(2**20_000) == 1


@pytest.mark.parametrize(
    "options", [{}, {"max_ancillas": 0}, {"method": "node"}, {"method": "paper"}]
)
def test_oracles_take_formulas(options):
    texts = ["a + b + c >= 2", "a ^ c"]
    words = [(x.bit_count() >= 2) + 2 * ((x ^ x >> 2) & 1) for x in range(8)]
    phase = FBDDPhaseOracle(Formula.from_expression(texts[0]), 0.4, **options)
    circuits.assert_phase_oracle(phase, [word & 1 for word in words], 0.4)
    assert phase.diagram.count() == 4
    start = circuits.random_input(5)
    wanted = start[[x ^ words[x & 7] << 3 for x in range(32)]]
    diagrams = [FBDD.from_expression(text) for text in texts]
    for function in (Formula.from_expression(texts), Formula.from_table(words, 2), diagrams, texts):
        gate = FBDDBitFlipOracle(function, **options)
        circuits.assert_maps(gate, start, wanted)
    both = np.stack([start, start], axis=1).ravel()
    circuits.assert_maps(gate.control(), both, np.stack([start, wanted], axis=1).ravel())
    with pytest.raises(ValueError, match="one output, not 2"):
        FBDDPhaseOracle(Formula.from_expression(texts))


def test_a_constant_output_does_not_stop_the_others_from_matching_by_name():
    outputs = [FBDD.from_expression(text) for text in ("a & ~b", "True", "b & ~c")]
    formula = side_by_side(outputs)
    assert formula.var_names == ("a", "b", "c")
    assert [formula.evaluate(x) for x in range(8)] == [2, 3, 6, 6, 2, 3, 2, 2]
