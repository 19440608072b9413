"""Pickles written at commits 2c0ca01 and 4a75d01. Never write them again: users hold such files."""

import pickle
from pathlib import Path

import numpy as np
import pytest

from qiskit_fbdd import FBDD, WFBDD, FBDDPhaseOracle, LimitError, WFBDDStatePreparation, verify

NAMES = ("rain", "hose", "roof")
NUMBERS = ("x0", "x1", "x2")


def unpickled(name):
    return pickle.loads((Path(__file__).parent / "frozen" / f"{name}_v1.pickle").read_bytes())


@pytest.mark.parametrize(
    ("name", "var_names", "solutions", "is_ordered"),
    [("function", NUMBERS, [1, 6], False), ("named_function", NAMES, [1, 2, 3], True)],
)
def test_a_pickled_function_loads(name, var_names, solutions, is_ordered):
    function = unpickled(name)
    assert (type(function), function.var_names) == (FBDD, var_names)
    assert (sorted(function.solutions()), function.is_ordered) == (solutions, is_ordered)
    assert function == FBDD.from_graph(function.graph)
    assert verify(FBDDPhaseOracle(function))


@pytest.mark.parametrize(
    ("name", "var_names", "vector"),
    [
        ("state", NUMBERS, [0, 0.6, 0, 0, 0, 0, 0.8j, 0]),
        ("named_state", NAMES, np.array([0, 1, 1, 1, 0, 0, 0, 0]) / 3**0.5),
    ],
)
def test_a_pickled_state_loads(name, var_names, vector):
    state = unpickled(name)
    assert (type(state), state.var_names) == (WFBDD, var_names)
    assert np.allclose(state.to_statevector(), vector, rtol=0, atol=1e-12)
    assert verify(WFBDDStatePreparation(state))


@pytest.mark.parametrize(
    ("name", "output_names", "words"),
    [
        ("formula", ("o0", "o1"), [0, 2, 0, 1]),
        ("named_formula", ("sum", "cout"), [0, 1, 1, 2, 1, 2, 2, 3]),
    ],
)
def test_a_pickled_formula_loads(name, output_names, words):
    formula = unpickled(name)
    assert formula.output_names == output_names
    assert [formula.evaluate(x) for x in range(len(words))] == words
    assert formula.to_fbdd(output_names[1]).count() == sum(word >> 1 for word in words)


def test_a_pickled_error_loads():
    assert pickle.loads(b"cqiskit_fbdd.diagrams.limits\nLimitError\n.") is LimitError
