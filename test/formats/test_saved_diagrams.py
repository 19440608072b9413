import os
from pathlib import Path

import pytest
from hypothesis import given

from qiskit_fbdd import FBDD, WFBDD, library, load
from test.random_diagrams import random_nodes, random_weighted_nodes, seeds

FROZEN = Path(__file__).parent / "frozen"


@given(seeds)
def test_saving_is_lossless(tmp_path_factory, seed):
    path = tmp_path_factory.getbasetemp() / ("saved.json.gz" if seed % 2 else "saved.json")
    for diagram in (
        FBDD.from_nodes(6, *random_nodes(seed, 6, seed % 15)),
        WFBDD.from_nodes(6, *random_weighted_nodes(seed, 6, seed % 15)),
        FBDD.from_expression("é", ['"', "é"]),
    ):
        diagram.save(path)
        back = load(path)
        assert (type(back), back, back.var_names) == (type(diagram), diagram, diagram.var_names)


def test_version_1_files_still_open():
    function, state = load(FROZEN / "function_v1.json"), load(FROZEN / "state_v1.json")
    assert sorted(function.solutions()) == [0, 2, 8, 10, 13, 14, 15]
    assert function.var_names == ("x1", "x2", "x3", "x4")
    assert [state.path_value(x) for x in (0, 1, 4)] == [0, 1.5j, 0.1 - 2j]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "version 2 is newer.*upgrade"),
        ('"root": 3', '"root": 9', "root 9"),
        ('"num_vars": 3,', "", "'num_vars' is missing"),
        ("[2, 2, 1", "[0, 2, 1", "at most once"),
        ('"var_names": null', '"var_names": ["a"]', "3 different strings"),
    ],
)
def test_bad_documents(read, old, new, message):
    with pytest.raises(ValueError, match=message):
        read((FROZEN / "state_v1.json").read_text().replace(old, new))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "diagram.json"
    library.figure_1().save(path)
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match=r"No space.*diagram\.json"):
        library.figure_3().save(path)
    assert load(path) == library.figure_1() and list(tmp_path.iterdir()) == [path]
