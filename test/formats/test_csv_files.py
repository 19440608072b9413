"""Tables as spreadsheets, pandas and NumPy save them."""

import io

import numpy as np
import pytest

WANTED = np.array([0, 0.6, -0.8j, 0])


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(
    "content",
    [
        "State; run 3, final\nQubits,2\n\nbitstring,amplitude\n01,0.6\n10,-0.8i\n",
        "Amplitudes\n01,0.6\n10,-0.8i\n",
        "Run 3 of the experiment\n0\n0.6\n-0.8i\n0\n",
        ",,\n,bitstring,amplitude\n,01,0.6\n,10,-0.8i\n",
        'bitstring,amplitude\n="01",0.6\n="10",-0.8i\n',
        "bitstring,amplitude,Remarks\n01,0.6,\n10,-0.8i,checked\n",
        "bitstring,amplitude\n0 1,0.6\n1 0,-0.8i\n",
        "```csv\nconfig,amplitude\n01,0.6\n10,-0.8i\n```\n",
        "Zustand;Wert\n01;0,6\n10;-0,8i\n",
        "amplitude\n0\n0,6\n0-0,8i\n0\n",
        "state,Re(psi),Im(psi),|psi|^2\n0,0,0,0\n1,0.6,0,0.36\n2,0,-0.8,0.64\n3,0,0,0\n",
        "index,real,imag\n1.0,0.6,0\n2.0,0,-0.8\n",
        "01,\t0.6\n10,\t-0.8i\n",
        "# imag,real\n0 0\n0 0.6\n-0.8 0\n0 0\n",
        "# imag real\n0,0\n0,0.6\n-0.8,0\n0,0\n",
        "State amplitudes\n0\n0.6\n-0.8i\n0\n",
        'My state\n""\n0\n0.6\n-0.8i\n0\n',
        'My state\n""\namplitude\n0\n0.6\n-0.8i\n0\n',
        "sep=|\n01|0.6\n10|-0.8i\n",
        "01 0.6\n10 -0.8i\n",
        "0;0,6;-0,8i;0\n",
        "\t0\n0\t0j\n1\t(0.6+0j)\n2\t-0.8j\n3\t0j\n",
        ",0\n01,(0.6+0j)\n10,-0.8j\n",
        ",0,1\n0,0.0,0.0\n1,0.6,0.0\n2,0.0,-0.8\n3,0.0,0.0\n",
        ",0,1\n0,01,(0.6+0j)\n1,10,-0.8j\n",
        ",bitstring,amplitude\n7,01,(0.6+0j)\n9,10,-0.8j\n",
    ],
)
def test_layouts(read, content, normalize):
    state = read(content, "state.csv", normalize=normalize)
    np.testing.assert_allclose(state.to_statevector(), WANTED, atol=1e-12)


@pytest.mark.parametrize("delimiter", " ,;\t")
@pytest.mark.parametrize(
    ("columns", "names"),
    [
        ([WANTED], []),
        (WANTED[:, np.newaxis], []),
        ([WANTED.real, WANTED.imag], []),
        ([WANTED.imag, WANTED.real], ["imag", "real"]),
        ([range(4), WANTED.real, WANTED.imag], []),
    ],
)
def test_savetxt(read, columns, names, delimiter):
    file = io.StringIO()
    np.savetxt(file, np.column_stack(columns), delimiter=delimiter, header=delimiter.join(names))
    state = read(file.getvalue(), normalize=True)
    np.testing.assert_allclose(state.to_statevector(), WANTED, atol=1e-12)


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("10 -0.6i\n11 -0.8i\n", [0, 0, -0.6j, -0.8j]),
        ("10,0.6\n11,0.8\n", [0, 0, 0.6, 0.8]),
        ("0.0,0.6\n1.0,0\n2.0,0\n3.0,0.8\n", [0.6, 0, 0, 0.8]),
        ("0.6 -0.8i", [0.6, -0.8j]),
        ("1,0", [1, 0]),
        ("0,0\n1,0\n", [0, 1]),
    ],
)
def test_tables_with_only_one_reading(read, content, wanted):
    np.testing.assert_allclose(read(content).to_statevector(), wanted, atol=1e-12)


@pytest.mark.parametrize("normalize", [False, True])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0,0.6\n1,0.8\n", "line 1: .*basis states or real parts"),
        ("1;0\n0;1\n", "line 1: .*basis states or real parts"),
        ("0,6\n1,8\n", "line 1: .*decimal comma"),
        ("My state\n0,5\n-0,5\n", "line 2: .*decimal comma"),
        ("0\n0,6\n0,8\n0\n", "line 2: .*decimal comma"),
        ("0,1", "line 1: .*two amplitudes, or a basis state"),
        ("index,amplitude\n1,.5\n2,.5\n3,.5\n4,.5\n", "line 2: .*from 1 or from 0"),
        ('"","x"\n"1",0.6\n"2",0.8\n', "line 2: cannot tell what the first column is"),
        ("0.6\n(0.8)\n", "line 2: .*negative"),
        ("(0.6)\n0.8\n", "line 1: .*negative"),
        ("0\n0.6\n0.8\n", "line 3: .*pandas"),
        ("00,\n01,0.6\n10,0.8\n", "line 1: .*empty cell"),
        ('amplitude\n""\n""\n0.6\n0.8\n', "line 3: .*empty cell"),
        ("00;1,234\n01;0.5\n", "line 1: .*thousands"),
        ("01\n10\n", "line 1: .*bitstring, which needs an amplitude"),
        ("bitstring,amplitude\n01,\n10,\n", "line 2: .*empty cell"),
        ("bitstring,amplitude\n10\n11\n", "line 2: expected 2 columns"),
        ("# magnitude phase\n0.6 0\n0.8 0.1\n", "line 1: cannot tell which columns"),
        ("r,theta\n0.6,0\n0.8,0.1\n", "line 1: cannot tell which columns"),
        ("bitstring,|amplitude|^2\n0,0.5\n1,0.5\n", "line 1: cannot tell which columns"),
        ("imag\n0.6\n0.8\n", "line 1: cannot tell which columns"),
        ("bits,amplitude,sign\n0,0.6,+\n1,0.8,-\n", "line 1: unknown column 'sign'"),
        ("bits,bits,amplitude\n0,0,0.6\n1,1,0.8\n", "line 1: two columns"),
        ("real,imag\n0.6,0\n0,0.8i\n", "line 3: .*must be a real number"),
        ("NaN\nNaN\n0.6\n0.8\n", "line 1: expected a finite number"),
        ("0.6\n#DIV/0!\n#N/A\n0.8\n", "line 2: expected a finite number"),
        ('0.6\n""\n""\n0.8\n', "line 2: .*empty cell"),
        ("O1,0.6\n10,0.8\n01,0\n", "line 1: expected a bitstring"),
        ("index,amplitude\n-1,1\n", "line 2: expected an index"),
        ("0.5\n0.5\n0.5\n", "line 3: the table ends after 3 amplitudes"),
        ("0,0.5\n1,0.5\n2,0.5\n", "line 3: the table ends after 3 amplitudes"),
        ("01;0,6\n10", "line 2: expected 2 columns"),
        ('"01","0.6"\n"10","0.', "line 2: a quotation mark is never closed"),
        ("bitstring,amplitude\n", "line 1: there are no amplitudes"),
        ("1,0,0,0\n0,1,0,0\n", "line 1: expected at most 3 columns"),
    ],
)
def test_doubtful_and_damaged_tables(read, content, message, normalize):
    with pytest.raises(ValueError, match=message):
        read(content, "state.csv", normalize=normalize)


@pytest.mark.parametrize("content", ["10,0.6\n11,0.8\n", "0,.5\n1,.5\n2,.5\n3,.5\n", "10,1"])
def test_normalizing_makes_a_large_first_column_doubtful(read, content):
    read(content)
    with pytest.raises(ValueError, match=r"line 1: .*could be"):
        read(content, normalize=True)


def test_a_first_row_that_could_be_column_names(read):
    with pytest.raises(ValueError, match=r"line 1: .*numbers or column names"):
        read("0,1\n0.6,0.8\n", normalize=True)
