import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from qiskit.circuit.library import PhaseOracleGate
from qiskit.quantum_info import Operator

from qiskit_fbdd import FBDD, FBDDBitFlipOracle, FBDDPhaseOracle, LimitError
from test.circuits import assert_bit_flip_oracle, assert_phase_oracle

expressions = st.recursive(
    st.sampled_from(["a", "b", "x_1", "é", "true"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("&|^"), inner)
        | st.builds(str.format, st.sampled_from(["~{}", "({})", "(not {})"]), inner)
    ),
    max_leaves=12,
)


@given(expressions, st.randoms())
def test_the_meaning_and_order_are_qiskits(text, random):
    names = list(FBDD.from_expression(text).var_names)
    assume(FBDD.from_expression(text).num_nodes)  # Older versions of Qiskit fail on a constant.
    for order in (None, random.sample(names, len(names))):
        signs = np.diag(Operator(PhaseOracleGate(text, order)).data).real
        assert sorted(FBDD.from_expression(text, order).solutions()) == list(
            np.flatnonzero(signs < 0)
        )


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a and not b or b and 0", [1]),
        ("not a | b", [0]),
        ("a ^ True ^ (b & False)", [0, 2]),
        ("x[3] & ~x [ 0 ]  # comment", [1]),
        ("(a &\n b);", [3]),
        ("1", [0]),
        ("x[7] ^ x[007] ^ x[00]", [2, 3]),
    ],
)
def test_further_syntax(text, wanted):
    assert sorted(FBDD.from_expression(text).solutions()) == wanted


def test_names_decode_results():
    function = FBDD.from_expression("b & ~x[3]", ["x[3]", "spare", "b"])
    assert function.decode("100") == {"x[3]": False, "spare": False, "b": True}
    assert function.count() == 2


def test_oracles_take_text():
    assert_phase_oracle(FBDDPhaseOracle("a & ~b", var_order=["b", "a"]), [0, 0, 1, 0])
    assert_bit_flip_oracle(FBDDBitFlipOracle("a & ~b"), [0, 1, 0, 0])


def test_long_and_deep_expressions():
    names = [f"x{i}" for i in range(10_000)]
    assert FBDD.from_expression(" ^ ".join(names)).count() == 2**9999
    assert FBDD.from_expression("(" * 9999 + "x0 & " + ") & ".join(names[1:]) + ")").count() == 1
    with pytest.raises(LimitError, match="nesting"):
        FBDD.from_expression("(" * 200_000)


def test_a_bad_qubit_order_does_not_blow_up_the_diagram():
    text = " | ".join(f"a{i} & b{i}" for i in range(30))
    function = FBDD.from_expression(text, [f"{r}{i}" for r in "ab" for i in range(30)])
    assert function.num_nodes == 60 and function.evaluate(1 << 30 | 1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a && b", "column 4: expected a variable"),
        ("a b", "column 3: expected an operator"),
        ("a & (b | c", "column 5: .*never closed"),
        ("a)", "column 2: .*closes nothing"),
        ("a &", "column 4: .*the end"),
        ("", "column 1"),
        ("a / b", "column 3: unexpected '/'"),
        ("a & not b", "column 5: 'not' cannot follow"),
        ("a |\n 2", "line 2, column 2"),
        ("__import__('os')", "column 11"),
    ],
)
def test_syntax_errors_point_at_the_column(text, message):
    with pytest.raises(ValueError, match=message):
        FBDD.from_expression(text)


@pytest.mark.parametrize(("order", "message"), [(["a"], "missing b"), ("aba", "'a' twice")])
def test_bad_orders(order, message):
    with pytest.raises(ValueError, match=message):
        FBDD.from_expression("a & b", order)


def test_very_long_names():
    with pytest.raises(LimitError, match="column 1: a name that is not ASCII"):
        FBDD.from_expression("a" + "\u0301\u0316" * 100_000)
    with pytest.raises(ValueError, match=r"^expression, column 3: .{,80}$"):
        FBDD.from_expression("a " + "b" * 100_000)
