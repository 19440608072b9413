"""Damaged headers and very long lines end soon, in a result or in a short message."""

import struct
import time

import numpy as np
import pytest

from qiskit_fbdd import LimitError
from qiskit_fbdd.formats import json_files


def npy(shape="(2,)", end=""):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}, }}{end}".encode()
    return b"\x93NUMPY\1\0" + struct.pack("<H", len(header)) + header + struct.pack("<2d", 0.6, 0.8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("content", [npy(end=" \n  "), npy("(2L,)")], ids=["atheris", "python 2"])
def test_npy_headers_that_numpy_warns_about(read, content):
    np.testing.assert_allclose(read(content).to_statevector(), [0.6, 0.8])


@pytest.mark.parametrize(
    "shape", ["-" * 9000 + "1", "(-1, -2)", "(True, 2)", "(2**1,)"], ids=lambda shape: shape[:9]
)
def test_damaged_npy_headers(read, shape):
    with pytest.raises(ValueError, match=r"the \.npy header"):
        read(npy(shape))


@pytest.mark.parametrize("unit", [" ", "1", "1 ", "1,", '"', "|", "+ ", "a"])
@pytest.mark.parametrize(
    "start", ["", "0.5\n0.", "p cnf 2 1\nc p show ", ".i 2\n.o 1\n", '{"', ".inputs a\n", "aag 1 "]
)
def test_long_lines(read, start, unit):
    began = time.process_time()
    with pytest.raises(ValueError) as raised:
        read(start + unit * 50_000 + "x\n1\n")
    assert time.process_time() - began < 5 and len(str(raised.value)) < 600


def test_a_pla_row_over_many_lines(read):
    began = time.process_time()
    assert read(".i 100000\n.o 1\n" + "-\n" * 99_999 + "1 1\n").num_nodes == 1
    assert time.process_time() - began < 5


def test_a_saved_diagram_with_too_many_nodes(read, monkeypatch):
    monkeypatch.setattr(json_files, "MAX_NODES", 1)
    with pytest.raises(LimitError, match="2 nodes are over the limit of 1"):
        read('{"format": "qiskit-fbdd", "version": 1, "type": "FBDD", "nodes": [[], []]}')
