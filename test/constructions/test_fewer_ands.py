import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from qiskit_fbdd.constructions.conversions import fewer_ands
from qiskit_fbdd.constructions.registry import AUTO
from qiskit_fbdd.diagrams.core.bits import variable_tables
from qiskit_fbdd.forms.networks.fewer_ands import small_functions
from qiskit_fbdd.forms.networks.fewer_ands.covering import covered
from qiskit_fbdd.forms.networks.fewer_ands.graph import Graph
from qiskit_fbdd.forms.networks.fewer_ands.passes import agree, improvements
from qiskit_fbdd.forms.networks.fewer_ands.resubstitution import Reach, resubstituted
from qiskit_fbdd.forms.networks.network import FALSE, NetworkBuilder, Operator, variable
from qiskit_fbdd.planning import planner
from qiskit_fbdd.planning.goal import Goal
from qiskit_fbdd.planning.offers import Converted
from qiskit_fbdd.planning.search import Ledger, Search
from qiskit_fbdd.planning.task import Kind, Task
from test.constructions.test_network import random_network
from test.random_diagrams import seeds

REACHES = [Reach(8), Reach(4, 1), Reach(12, 1), Reach(6, 3, True), Reach(9, 9, True, 1.5)]


def truth_tables(network):
    everywhere = (1 << 2**network.num_vars) - 1
    values = network.signals(variable_tables(network.num_vars), everywhere)
    return [values[a >> 1] ^ everywhere * (a & 1) for a in network.outputs]


def num_ands(network):
    return sum(len(node.inputs) - 1 for node in network.nodes if node.operator is Operator.AND)


def result_of(work):
    while True:
        try:
            next(work)
        except StopIteration as end:
            return end.value


def random_netlist(seed, num_gates=60):
    rng = random.Random(seed)
    builder = NetworkBuilder(rng.randint(2, 9))
    literals = list(map(variable, range(builder.num_vars)))
    for _ in range(num_gates):
        inputs = [rng.choice(literals[-15:]) ^ rng.getrandbits(1) for _ in range(rng.randint(2, 3))]
        literals.append(rng.choice([builder.all, builder.all, builder.parity])(inputs))
    return builder.network([a ^ rng.getrandbits(1) for a in rng.sample(literals, 8)])


def adder_of_ands(bits):
    builder, carry, sums = NetworkBuilder(2 * bits), FALSE, []

    def xor(a, b):
        return builder.any([builder.all([a, b ^ 1]), builder.all([a ^ 1, b])])

    for k in range(bits):
        a, b = variable(k), variable(bits + k)
        sums.append(xor(xor(a, b), carry))
        carry = builder.any(map(builder.all, [(a, b), (a, carry), (b, carry)]))
    return builder.network([*sums, carry])


def test_functions_of_four_inputs_take_their_fewest_ands():
    for truth in range(0, 1 << 16, 29):
        graph = Graph(4)
        graph.with_outputs([small_functions.build(graph, truth, list(map(variable, range(4))))])
        assert truth_tables(graph.to_network()) == [truth]
        assert graph.num_ands == small_functions.fewest_ands(truth)
    # The counts of Turan and Peralta, for no AND to three.
    counts = [small_functions.fewest_ands(truth) for truth in range(1 << 16)]
    assert [counts.count(k) for k in range(4)] == [32, 1120, 31616, 32768]


@settings(max_examples=40)
@given(seeds)
def test_each_pass_keeps_the_function_and_counts_its_ands(seed):
    network = random_netlist(seed)
    graph = Graph.of(network)
    passes = [covered(graph), *(resubstituted(graph, r, random.Random(seed)) for r in REACHES)]
    for new in map(result_of, passes):
        assert truth_tables(new.to_network()) == truth_tables(network)
        assert num_ands(new.to_network()) <= new.num_ands
        assert new.num_ands == sum(new.gates[signal][0] for signal in new.used())


@settings(max_examples=40)
@given(seeds)
def test_the_conversion_keeps_the_function_without_its_own_check(seed):
    for network in (random_network(seed), random_netlist(seed, 25).with_targets()):
        search = Search(Task(Kind.SIGN, network), Goal(), Ledger())
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(fewer_ands, "agree", lambda a, b: True)
            results = [r for r in fewer_ands.FEWER_ANDS.run(search) if isinstance(r, Converted)]
        for result in results:
            values = random.Random(seed).choices(range(1 << network.num_vars), k=200)
            assert list(map(result.form.evaluate, values)) == list(map(network.evaluate, values))


def test_a_wrong_rewrite_is_not_handed_on(monkeypatch):
    network = adder_of_ands(4)
    wrong = replace(network, outputs=network.outputs[::-1])
    assert agree(network, network) and not agree(network, wrong)
    search = Search(Task(Kind.SIGN, network.with_targets()), Goal(), Ledger())
    assert any(isinstance(result, Converted) for result in fewer_ands.FEWER_ANDS.run(search))
    monkeypatch.setattr(Graph, "to_network", lambda graph: wrong)
    assert not any(isinstance(result, Converted) for result in fewer_ands.FEWER_ANDS.run(search))


def test_an_adder_gets_one_and_a_bit_in_linear_work():
    work = {}
    for bits in (60, 600):
        results = improvements(Graph.of(adder_of_ands(bits)))
        work[bits] = 0
        for result in results:
            if isinstance(result, int):
                work[bits] += result
            elif result.num_ands == bits:
                break
        else:
            pytest.fail("the adder kept more than one AND a bit")
    assert work[600] < 11 * work[60]


def test_only_the_network_construction_starts_again_and_only_once():
    task = Task(Kind.SIGN, random_netlist(3, 40).with_targets())
    started = []

    def watched(rule):
        return replace(rule, run=lambda search: started.append((rule.name, search)) or ())

    rules = [rule if rule is fewer_ands.FEWER_ANDS else watched(rule) for rule in AUTO.rules]
    planner.run(task, replace(AUTO, rules=rules), Goal(objective="t"))
    assert {name for name, search in started if search.form != task.form} == {"network"}
    assert ("network", task.form) in [(name, search.form) for name, search in started]
