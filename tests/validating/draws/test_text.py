import io
import math
import sys

import numpy as np
import pytest

from harness import HarnessError
from harness._validating.draws.read import read_draws

FOUR = [0.25, -1.5, 30.125, 0.0625]
FORMS_OF_FOUR = {
    "plain": "0.25\n-1.5\n30.125\n0.0625\n",
    "no last line end": "0.25\n-1.5\n30.125\n0.0625",
    "old mac line ends": "0.25\r-1.5\r30.125\r0.0625\r",
    "blank lines": "\n\n0.25\n \n-1.5\n\n30.125\n0.0625\n\n",
    "header": "x\n0.25\n-1.5\n30.125\n0.0625\n",
    "title and header": "4 draws, seed 42 (run 2)\n\nvalue\n0.25\n-1.5\n30.125\n0.0625\n",
    "title with brackets": "Exponential(2.5)\n0.25\n-1.5\n30.125\n0.0625\n",
    "title with an interval": "U(0, 1) draws\n0.25\n-1.5\n30.125\n0.0625\n",
    "title with a setting": "n = 4\n2026-01-05\n0.25\n-1.5\n30.125\n0.0625\n",
    "comments": "# seed 1\n0.25 # first\n% note\n-1.5\n// note\n30.125\n0.0625\n# end\n",
    "pandas without index": "0\n0.25\n-1.5\n30.125\n0.0625\n",
    "pandas with index": ",0\n0,0.25\n1,-1.5\n2,30.125\n3,0.0625\n",
    "pandas after filtering": ",x\n3,0.25\n17,-1.5\n4,30.125\n90,0.0625\n",
    "pandas printed": "         0\n0     0.25\n1    -1.5\n2   30.125\n3   0.0625\n",
    "write.csv": '"","x"\n"1",0.25\n"2",-1.5\n"3",30.125\n"4",0.0625\n',
    "write.csv2": '"";"x"\n"1";0,25\n"2";-1,5\n"3";30,125\n"4";0,0625\n',
    "write.table": '"x"\n"1" 0.25\n"2" -1.5\n"5" 30.125\n"9" 0.0625\n',
    "index without header": "1 0.25\n2 -1.5\n3 30.125\n4 0.0625\n",
    "index with colons": "1: 0.25\n2: -1.5\n3: 30.125\n4: 0.0625\n",
    "index last": "x,draw\n0.25,1\n-1.5,2\n30.125,3\n0.0625,4\n",
    "labels": "run\tthe value\nfirst try\t0.25\nb\t-1.5\nc\t30.125\nd\t0.0625\n",
    "a label on each line": "x = 0.25\nx = -1.5\nx = 30.125\nx = 0.0625\n",
    "a column of remarks": "x,remark\n0.25,\n-1.5,low\n30.125\n0.0625,\n",
    "spreadsheet": "sep=;\nDraws;;\n;;\nx;;\n0,25;;\n-1,5;;\n30,125;;\n0,0625;;\n;;\n",
    "decimal commas": "0,25\n-1,5\n30,125\n0,0625\n",
    "quoted decimal commas": 'i,x\n1,"0,25"\n2,"-1,5"\n3,"30,125"\n4,"0,0625"\n',
    "trailing commas": "0.25,\n-1.5,\n30.125,\n0.0625\n",
    "R console": "> x\n[1]  0.2500 -1.5000 30.1250\n[4]  0.0625\n> \n",
    "R in a loop": "[1] 0.25\n[1] -1.5\n[1] 30.125\n[1] 0.0625\n",
    "knitr": '## [1] "draws"\n## [1] 0.25 -1.5\n## [3] 30.125 0.0625\n',
    "R matrix": "        [,1]\n[1,]  0.25\n[2,] -1.5\n[3,] 30.125\n[4,] 0.0625\n",
    "R write": "0.25 -1.5 30.125\n0.0625\n",
    "one row": "0.25 -1.5 30.125 0.0625",
    "one row with commas": "0.25, -1.5, 30.125, 0.0625,\n",
    "one row with semicolons": "0,25;-1,5;30,125;0,0625\n",
    "one row with decimal commas": "0,25 -1,5 30,125 0,0625\n",
    "one row with a label": "my draws: 0.25 -1.5 30.125 0.0625\n",
    "json": "[0.25, -1.5, 30.125, 0.0625]",
    "json indented": "[\n 0.25,\n -1.5,\n 30.125,\n 0.0625\n]\n",
    "json object": '{"seed": 1, "draws": [0.25, -1.5, 30.125, 0.0625]}',
    "json lines": '{"x": 0.25}\n{"x": -1.5}\n{"x": 30.125}\n{"x": 0.0625}\n',
    "numpy print": "[ 0.25 -1.5\n 30.125  0.0625]\n",
    "numpy repr": "array([ 0.25, -1.5,\n  30.125,  0.0625], dtype=float32)\n",
    "numpy scalars": "[np.float64(0.25), np.float64(-1.5), np.float64(30.125), np.float64(0.0625)]",
    "one list a line": "[0.25]\n[-1.5]\n[30.125]\n[0.0625]\n",
    "pasted from a chat": "```\n0.25\n-1.5\n30.125\n0.0625\n```\n",
    "full width": "０．２５\n－１．５\n30.125\n0.0625\n",
    "settings above the header": "seed,42\ni,x\n1,0.25\n2,-1.5\n3,30.125\n4,0.0625\n",
    "dput": "x <- c(0.25, -1.5, 30.125,\n0.0625)\n",
    "fortran": "  0.25D+00\n -0.15d1\n  3.0125E+001\n  0.625-001\n",
    "hexadecimal": "0x1p-2\n-0x1.8p+0\n0x1.e2p+4\n0x1p-4\n",
    "typographic": "+.25\n−1.5\n\xa030.125\n6.25e-2\n",
}


@pytest.mark.parametrize("text", FORMS_OF_FOUR.values(), ids=FORMS_OF_FOUR)
def test_every_form_gives_the_same_draws(read, text):
    assert read(text).values.tolist() == FOUR


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(read, encoding):
    assert read("Größe\r\n0.25\r\n-1.5\r\n".encode(encoding), column="Größe").values[1] == -1.5


@pytest.mark.parametrize(
    "text",
    [
        "1.5,2\n3,4.5\n5,6\n",
        "x y\n1.5 2\n3 4.5\n5 6\n",
        "0,1\n1.5,2.0\n3.0,4.5\n5.0,6.0\n",
        ",0,1\n0,1.5,2\n1,3,4.5\n2,5,6\n",
        '"V1" "V2"\n"1" 1.5 2\n"2" 3 4.5\n"3" 5 6\n',
        "     [,1] [,2]\n[1,]  1.5  2.0\n[2,]  3.0  4.5\n[3,]  5.0  6.0\n",
        "[1] 1.5 2\n[1] 3 4.5\n[1] 5 6\n",
        "1,5;2\n3;4,5\n5;6\n",
        "[[1.5, 2], [3, 4.5], [5, 6]]",
        "[[1.5, 3, 5], [2, 4.5, 6]]",
        "[1.5 2; 3 4.5; 5 6]",
        "(1.5, 2)\n(3, 4.5)\n(5, 6)\n",
        '{"x": [1.5, 3, 5], "y": [2, 4.5, 6]}',
        '{"points": [[1.5, 2], [3, 4.5], [5, 6]]}',
    ],
)
def test_pairs(read, text):
    assert read(text, columns=2).values.tolist() == [[1.5, 2], [3, 4.5], [5, 6]]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("u,x\n0.1,5\n0.2,7\n", {"column": "X"}, [5, 7]),
        ("u,x\n0.1,5\n0.2,7\n", {"column": "1"}, [0.1, 0.2]),
        ("# u x\n0.1 5\n0.2 7\n", {"column": "x"}, [5, 7]),
        ("a,b,c\n1,5,9\n0,7,3\n", {"column": "c,a", "columns": 2}, [[9, 1], [3, 0]]),
        ("3,25\n7,11\n", {"column": "2"}, [25, 11]),
        ("3,25\n7,11\n", {"columns": 2}, [[3, 25], [7, 11]]),
        ("1,25\n2,11\n3,4\n", {}, [25, 11, 4]),
        ("9 2 3\n4 5 6\n", {"column": "all"}, [9, 2, 3, 4, 5, 6]),
        ("9\n2\n3\n4\n", {"column": "all", "columns": 2}, [[9, 2], [3, 4]]),
        ("0\n1\n2\n3\n", {}, [0, 1, 2, 3]),
        ("0\n0.5\n0\n1.5\n", {}, [0, 0.5, 0, 1.5]),
        ("x\nTRUE\nFALSE\nTrue\n", {}, [1, 0, 1]),
        ('"1,234.5"\n"17.25"\n', {}, [1234.5, 17.25]),
        ("i;x\n1;1.234,5\n2;17,25\n", {}, [1234.5, 17.25]),
    ],
)
def test_choices(read, text, options, expected):
    assert read(text, **options).values.tolist() == expected


def test_values_that_are_not_finite_are_the_samplers(read):
    values = read("NA\n0.5\nnan\n-Inf\n1.#INF\n-nan(ind)\n#N/A\n1e999\n").values
    nan, inf = math.nan, math.inf
    np.testing.assert_array_equal(values, [nan, 0.5, nan, -inf, inf, nan, nan, inf])


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "no draws"),
        ("# nothing\n", "no draws"),
        ("x\n", "line 1: 'x' is not a number"),
        ("x\n0.5\n\n0.7x\n0.1\n", "line 4: '0.7x' is not a number"),
        ("0.5.1\n0.7\n0.1\n", "line 1: '0.5.1' is not a number"),
        ("0.5\n#DIV/0!\n0.1\n", "line 2: '#DIV/0!' is not a number"),
        ("0.5\n0.7\n0,1\n0.2\n0.3\n0.4\n", "line 3: '0,1' is not a number.*decimal mark"),
        ("0,05\n0,7\n1.234\n0,2\n", "line 3: '1.234' is not a number.*decimal mark"),
        ("1,abc\n2,0.5\n3,0.7\n", "line 1: 'abc' is not a number"),
        ("i,x\n1,0.5\n2,\n3,0.7\n", "line 3: a value is missing"),
        ("0.5,0.1,,0.7", "line 1: a value is missing"),
        ("0.5\n0.1 0.2\n0.7\n", "line 2: '0.1 0.2' has 2 value"),
        ("i x\n1 0.5\n2 0.7\n3\n", "line 4: '3' has 1 value"),
        ("i,x\n1,0.5\n2,0.1\n3,0.7\nmean,0.43\n", "line 5.*mean"),
        ("u,x\n0.1,0.5\n0.2,0.7\n", r"2 columns could hold the draws \(u, x\).*--column u"),
        ("0.1 0.5 0.3\n0.2 0.7 0.9\n", "line 1.*--column all"),
        ("3,25\n7,11\n", "line 1: '3,25' could be one number or two"),
        ("x\n1,234\n2,500\n17\n", "line 2: the comma in '1,234' could mark decimals or thousands"),
        ("x\n39\n" + "1.100\n2.039\n" * 5, "line 3: the point in '1.100' could mark"),
        (",x\n0,\n1,\n2,\n", "index column, and no draws"),
        ("x\n#NUM!\n0.5\n0.7\n", "line 2: '#NUM!'"),
        (",x\nabout 0,13\n1,20\n2,39\n3,4\n", "line 2"),
        ("1.0e+03 *\n0.5\n0.7\n0.2\n", "line 1"),
        ("[0.1 0.2 ... 0.8 0.9]", "abridged"),
        ("[0.1, 0.2,\n0.3", "line 1: a bracket is never closed"),
        ("[[1, 2],\n[3]]", "line 2.*has 1 values"),
        ("[1] 0.1 0.2\n[5] 0.3\n", r"line 2: \[5\] follows 2 values"),
        ("[1] 0.1 0.2\n> mean(x)\n[1] 0.15\n", "different lengths"),
        ('{"x": [1, 2', "JSON is damaged"),
        (b"PK\x03\x04abc", "workbook"),
        (np.arange(9.0).tobytes(), "binary"),
    ],
)
def test_a_doubt_is_an_error_that_says_where(read, text, said):
    with pytest.raises(HarnessError, match=said):
        read(text)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"column": "valeu"}, "did you mean 'value'"),
        ({"column": "3"}, "no column 3"),
        ({"column": "i,value"}, "target needs 1"),
        ({"columns": 2}, "1 column.*target has 2"),
    ],
)
def test_wrong_choices(read, options, said):
    with pytest.raises(HarnessError, match=said):
        read("i,value\n" + "".join(f"{i},0.{i}\n" for i in range(20)), **options)


def test_an_error_far_down_names_its_line(read):
    lines = [f"{i},0.123456789" for i in range(60_000)]
    lines[50_000] = "50000,oops"
    with pytest.raises(HarnessError, match="line 50003: 'oops'"):
        read("i,x\n\n" + "\n".join(lines))


def test_what_is_skipped_is_noted(read):
    assert read("My draws\ni,x\n1,0.5\n2,0.7\n").notes == (
        "Skipped 'My draws' above the draws.",
        "Read column 'x'.",
    )
    counted = read("30\n" + "0.5\n" * 30)
    assert len(counted.values) == 30
    assert "number of draws" in counted.notes[0]


@pytest.mark.parametrize(
    ("values", "dtype"),
    [([2**63 - 1, -(2**63), 2**53 + 1], np.int64), ([1] * 200_000 + [2**64 - 1], np.uint64)],
)
@pytest.mark.parametrize("form", ["{}", "{}.0"])
def test_whole_numbers_keep_every_bit(read, values, dtype, form):
    draws = read("\n".join(map(form.format, values[-(3 if "." in form else len(values)) :])))
    assert draws.values.dtype == dtype
    assert draws.values[-3:].tolist() == values[-3:]


def test_bits_that_cannot_be_kept_are_noted(read):
    assert "2**53" in read(f"{2**53 + 1}\n0.5\n").notes[0]
    assert "2**53" in read(f"{2**70 + 1}\n5\n").notes[0]


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1\n5\n".encode("utf-16"))))
    assert read_draws("-").values.tolist() == [1, 5]


def test_a_missing_file(tmp_path):
    with pytest.raises(HarnessError, match="cannot read .*absent.csv: No such file"):
        read_draws(tmp_path / "absent.csv")


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x\n0.5\n\n0.25\nNA\nNaN\n", 5),
        ('# seed 1\n"","x"\n"1",0.5\n"2",NA\n"3",0.25\n', 4),
        ("[0.5, 0.25,\n 0.125, nan,\n 2.5]", 2),
        ("> x\n[1] 0.5 0.25\n[3] NaN 0.75\n", 3),
        pytest.param("0.5\n" * 100_000 + "nan\n", 100_001, id="past the first block"),
    ],
)
def test_the_line_of_the_first_nan_is_named(read, text, line):
    assert any(note.endswith(f"is on line {line}.") for note in read(text).notes)
