"""Oracles that are built from a formula's pieces."""

import cmath
import math
import random
import re
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given, settings

from benchmarks.applied_oracles import ORACLES, PETERSEN, colouring, three_sat
from qiskit_fbdd import FBDDBitFlipOracle, FBDDPhaseOracle, Formula, LimitError, verify
from qiskit_fbdd.circuits.program import AND, UNAND
from qiskit_fbdd.constructions.registry import method_named
from qiskit_fbdd.forms.networks import pebbling, rewriting
from qiskit_fbdd.forms.networks.network import NetworkBuilder, Operator, variable
from qiskit_fbdd.planning import planner
from qiskit_fbdd.planning.goal import Goal
from qiskit_fbdd.planning.task import Kind, Task
from test import circuits
from test.random_diagrams import seeds

NETWORK = method_named("network")


def random_network(seed):
    rng = random.Random(seed)
    builder = NetworkBuilder(n := rng.randint(2, 5))
    literals = [variable(x) for x in range(n)]
    for _ in range(rng.randint(1, 18)):
        near = literals[-7:] if rng.random() < 0.6 else literals
        inputs = [rng.choice(near) ^ rng.getrandbits(1) for _ in range(rng.choice([2, 2, 3, 5]))]
        if (kind := rng.randrange(4)) < 3:
            made = builder.all(inputs) if kind else builder.parity(inputs)
        else:
            operator = rng.choice([Operator.AT_LEAST, Operator.EXACTLY])
            terms = [(a, rng.choice([1, 1, 2, 3])) for a in inputs]
            made = builder.compare(operator, terms, rng.randint(1, 4))
        literals += [made] * (made > 1)
    return builder.network([rng.choice([builder.parity, builder.any])(literals[-3:])])


def formula_of(oracle):
    if oracle.clauses:
        return Formula.from_cnf(oracle.clauses, oracle.num_inputs)
    return Formula.from_expression(oracle.expression, [f"x{i}" for i in range(oracle.num_inputs)])


@pytest.mark.parametrize("objective", ["cx", "t"])
@pytest.mark.parametrize(("kind", "theta"), [(Kind.SIGN, math.pi), (Kind.PHASE, 0.7)])
@settings(max_examples=10)
@given(seed=seeds)
def test_every_width_of_a_random_network(objective, kind, theta, seed):
    network = random_network(seed)
    start = {x: complex(1 + x, 0.3) for x in range(2**network.num_vars)}
    wanted = {x: a * cmath.exp(1j * theta * network.evaluate(x)) for x, a in start.items()}
    plans = planner.run(Task(kind, network), NETWORK, Goal(objective=objective)).frontier
    for plan in [plan for plan in plans[:-1] if plan.cost.cx < 600] + [plans[-1]]:
        circuit = plan.program.to_circuit(network.num_vars + plan.num_ancillas, theta)
        circuits.assert_maps(circuit, start, wanted)


@settings(max_examples=100)
@given(seed=seeds)
def test_rewriting_keeps_the_function(seed):
    network = random_network(seed)
    inputs = range(2**network.num_vars)
    for rewrite in (
        rewriting.with_gates_recognised,
        rewriting.with_pairs_shared,
        rewriting.with_cubes_unshared,
    ):
        assert [*map(rewrite(network).evaluate, inputs)] == [*map(network.evaluate, inputs)]


@settings(max_examples=60)
@given(seed=seeds)
def test_the_pebble_game_keeps_its_rules(seed):
    rng = random.Random(seed)
    size, reach = rng.randint(1, 40), rng.randint(1, 6)
    reads = {v: rng.sample(range(max(0, v - reach), v), min(v, reach, 2)) for v in range(size)}
    wanted = {size - 1, rng.randrange(size)}
    for budget in (size, rng.randint(8, 20)):
        held = set()
        with suppress(*[pebbling.TooFewPebbles] * (budget < size)):
            for some, _ in pebbling.moves(reads, wanted, budget):
                for v in some:
                    assert held.issuperset(reads[v])
                    held ^= {v}
                    assert len(held) <= budget
            assert held >= wanted


def test_a_long_chain_takes_few_pebbles():
    reads = {v: [v - 1] * (v > 0) for v in range(500)}
    held, most = set(), 0
    for some, _ in pebbling.moves(reads, [499], 12):
        for v in some:
            held ^= {v}
            most = max(most, len(held))
    assert 499 in held
    assert most <= 12


@pytest.mark.parametrize(
    ("text", "num_ands"),
    [
        ("(a & ~b | ~a & b) & c & d", 1),
        ("(a & b | b & c | a & c) & d", 1),
        ("(a & b | ~a & c) & d", 1),
        ("a + b + c + d + e + f + g >= 4", 3),
    ],
)
def test_gates_that_are_spelt_out_take_one_and_at_most(text, num_ands):
    gate = FBDDPhaseOracle(Formula.from_expression(text), method="network", objective="t")
    names = [op.name for op in gate.recipe.plan.program.ops]
    assert names.count(AND) == names.count(UNAND) == num_ands
    assert gate.resources(measured=True).num_t == 4 * num_ands


def test_a_phase_takes_one_rotation_where_t_gates_count():
    task = Task(Kind.PHASE, random_network(3))
    assert planner.run(task, NETWORK, Goal(objective="t")).frontier[-1].cost.rotations == 1


@pytest.mark.parametrize("budget", [None, 4])
def test_several_outputs(budget):
    formula = Formula.from_expression(["a + b + c + d >= 2", "(a | b) & (c | d)", "a ^ b & d", "1"])
    gate = FBDDBitFlipOracle(formula, method="network", max_ancillas=budget)
    start = {x: complex(1 + x, 1) for x in range(256)}
    circuits.assert_maps(gate, start, {x ^ formula.evaluate(x % 16) << 4: start[x] for x in start})


def test_the_least_budget_is_named_and_more_is_never_dearer():
    oracle = three_sat(8, 3)
    formula = formula_of(oracle)

    def gate(budget):
        return FBDDPhaseOracle(formula, method="network", max_ancillas=budget)

    with pytest.raises(LimitError) as error:
        gate(0)
    least = int(re.search(r"works is (\d+)", str(error.value))[1])
    with pytest.raises(LimitError):
        gate(least - 1)
    circuits.assert_phase_oracle(gate(least), [oracle.function(x) for x in range(256)])
    costs = [gate(budget).resources().num_cx for budget in (least, least + 1, 12, 20, 50)]
    assert all(narrow >= wide for narrow, wide in pairwise(costs))
    assert costs[0] > 2 * costs[-1]


@pytest.mark.parametrize(
    ("oracle", "budget", "by_hand"),
    [
        (colouring(10, PETERSEN, []), 15, 310),
        (ORACLES["maxcut_12"], 38, 301),
        (ORACLES["sat_30_2"], 89, 1069),
    ],
)
def test_no_dearer_than_the_textbook_circuit(oracle, budget, by_hand):
    gate = FBDDPhaseOracle(formula_of(oracle), method="network", max_ancillas=budget)
    assert gate.resources().num_cx <= by_hand


def test_a_parity_is_restored_after_the_negated_input_that_it_reads():
    gate = FBDDPhaseOracle("((~a & (a ^ b)) | c) & (b | d)", method="network")
    assert verify(gate).passed
