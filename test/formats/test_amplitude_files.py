import io

import numpy as np
import pytest

from qiskit_fbdd.formats.numerals import parse_complex

WANTED = [0, 0.6, -0.8j, 0]


def npy_bytes(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        npy_bytes(np.array(WANTED)),
        npy_bytes(np.array(WANTED, dtype=">c8")),
        '[0, 0.6, "-0.8j", 0]',
        '[[0, 0], [0.6, 0], {"re": 0, "im": -0.8}, {"real": 0, "imag": 0}]',
        '{"01": 0.6, "10": [0, -0.8]}',
        "0\n0.6\n-0.8i\n0\n",
        "0,0.6,-0.8i,0",
        "0 0.6 -0.8i 0",
        "# saved by numpy\n (0+0j)\n (6e-01+0j)\n (0+-8e-01j)\n (0+0j)\n",
        "0\n0.6 + 0 i\n0 - 0.8 i\n0\n",
        "0,0\n0.6,0\n0,-0.8\n0,0\n",
        "imag,real\n0,0\n0,0.6\n-0.8,0\n0,0\n",
        "01,0.6\n10,-0.8j\n",
        "|01>,3/5\n|10>,-4i/5\n",
        "01 0.6 0\n10 0 -0.8\n",
        "My state\n\nBitstring;Amplitude\n01;0,6\n10;\u22120,8i\n;\n",
        'sep=,\n"bitstring","amplitude",\n"01","0,6",\n"10","-0,8i",\n',
        "index\tre\tim\n1\t0.6\t0\n2\t0\t-0.8\n",
        ",0\n0,0\n1,0.6\n2,-0.8j\n3,0\n",
        "bitstring,amplitude,probability\n01,0.6,0.36\n10,-0.8j,0.64\n",
    ],
)
def test_layouts(read, content):
    np.testing.assert_allclose(read(content).to_statevector(), WANTED, atol=1e-7)


def test_one_column_with_decimal_commas(read):
    np.testing.assert_allclose(read("amplitude\n0,6\n-0,8\n").to_statevector(), [0.6, -0.8])


def test_leading_zeros_survive(read):
    assert read("0001,1\n").num_vars == read('{"0001": 1}').num_vars == 4


def test_normalize(read):
    np.testing.assert_allclose(read("[3, 4]", normalize=True).to_statevector(), [0.6, 0.8])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[3, 4]", "normalize=True"),
        ("[1, 0,\n 0", "line 2: invalid JSON"),
        ("[1, null]", "entry 1 is not a number"),
        ("[1, NaN]", "finite"),
        ('{"0": 0.6, "0": 0.8}', "'0' is listed twice"),
        ('{"5": 1}', "other than 0 and 1"),
        ("[" * 100_000, "nested too deeply"),
        ("0,6\n0,8\n", "line 1: .*decimal comma"),
        ("1,0.6\n10,0.8\n", "line 2: .*leading zeros"),
        ("2,0.6\n5,0.8\n", "line 1: cannot tell what the first column is"),
        ("01,0.6\n01,0.8\n", "line 2: .*twice"),
        ("01,0.6x\n10,0.8\n", "line 1: expected a finite number"),
        ("01,0.6\n10\n", "line 2: expected 2 columns"),
        ("magnitude,phase\n0.6,0\n0.8,0.1\n", "line 1: cannot tell which columns"),
        ("bitstring,probability\n0,0.5\n1,0.5\n", "line 1: cannot tell which columns"),
        (npy_bytes(np.array([1, None])), "object values"),
        (npy_bytes(np.ones(4))[:-8], "declares 4 entries, but there are 3"),
        (npy_bytes(np.eye(2)), "shape"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_errors(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("text", "value"),
    [("-i", -1j), ("2*I + 1", 1 + 2j), ("i/sqrt(4)", 0.5j), ("1E-2 - j3", 0.01 - 3j), ("1/√4", 0.5)]
    + [(bad, None) for bad in ("", "1 2", "1+2", "1/0", "nan", "1e999", "1,234.5", "ii", "+")],
)
def test_complex_numbers(text, value):
    assert parse_complex(text) == value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[0.6, "(0.8)"]', "entry 1 is not a number.*negative"),
        ('["01", "10"]', "entry 0 is not a number.*bitstring"),
        ('{"0": 1, "1": Infinity}', "entry '1' must be finite"),
        ('{"0": 1,\n "1": 0\n\n', "line 2: .*the end of the file"),
        ('{"": 1}', "the key '' is empty"),
        ('{"01": 1, "|01>": 1}', "twice"),
        ("[1, " + "9" * 5000 + "]", "is too large"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_json_that_normalizing_does_not_excuse(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, normalize=True)


def test_json_keys_may_be_kets(read):
    np.testing.assert_allclose(read('{"|01>": 0.6, "0b10": "-0.8i"}').to_statevector(), WANTED)
