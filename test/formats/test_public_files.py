import csv

import pytest

from qiskit_fbdd import LimitError, load, load_formula


@pytest.mark.filterwarnings("ignore:.*ignored")
def test_every_file_gives_its_counts(public_data):
    with open(public_data / "EXPECTED.tsv") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["checked_by"] != "none"]
    assert len(rows) >= 30
    for row in rows:
        outputs = [load(public_data / row["file"], output=k) for k in range(int(row["outputs"]))]
        assert {f.num_vars for f in outputs} == {int(row["variables"])}, row["file"]
        assert ",".join(str(f.count()) for f in outputs) == row["models_per_output"], row["file"]
        assert ",".join(str(f.num_nodes) for f in outputs) == row["nodes_per_output_file_order"]
        if "projected" in row["notes"]:
            projected = load(public_data / row["file"], project=True)
            assert projected.count() == int(row["notes"].split(":")[1])


def test_every_netlist_gives_its_counts(public_data):
    with open(public_data / "EXPECTED_MORE.tsv") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    rows = [row for row in rows if row["file"].startswith(("blif/", "aiger/"))]
    assert len(rows) >= 6
    for row in rows:
        path = public_data / row["file"]
        formula, counts = load_formula(path), list(map(int, row["models_per_output"].split(",")))
        assert formula.num_vars == int(row["variables"])
        assert [formula.to_fbdd(k).count() for k in range(formula.num_outputs)] == counts
        assert load(path, output=1).count() == counts[1]


def test_a_hard_formula_stops_at_the_node_limit(public_data):
    with pytest.raises(LimitError, match=r"mc2024_track1_029\.cnf.*node limit of 100,000"):
        load(public_data / "cnf" / "mc2024_track1_029.cnf", max_nodes=100_000)
