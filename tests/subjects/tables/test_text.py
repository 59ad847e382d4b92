"""Text tables as people save them give the values of a clean one, or say why not."""

import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcverify.errors import InputError
from mcverify.subjects.tables import blocks, limits
from mcverify.subjects.tables.cells import number
from mcverify.subjects.tables.layout import Layout
from mcverify.subjects.tables.plain import PlainReader

CELLS = [f"{x:.6g}" for x in np.random.default_rng(1).normal(size=120) * 3]
VALUES = [float(cell) for cell in CELLS]


def rows(form, start="", end="", change=str):
    return start + "".join(form.format(x=change(x), i=i) for i, x in enumerate(CELLS, 1)) + end


def comma(cell):
    return cell.replace(".", ",")


FORMS = {
    "plain": rows("{x}\n"),
    "no last line end": rows("{x}\n").rstrip(),
    "header": rows("{x}\n", "sample value\n"),
    "title, blank and header": rows("{x}\n", "Results of run 3, seed 42\n\nx\n"),
    "empty row under the title": rows("{x}\n", 'My draws\n""\nx\n'),
    "comments": rows("{x} # fine\n# more\n", "# n = 120\n% matlab\n", "# done\n"),
    "blank lines": rows("{x}\n\n", "\n\n", "\n \n"),
    "trailing tabs": rows("{x}\t\n"),
    "trailing commas": rows("{x},\n"),
    "index and tabs": rows("{i}\t{x}\t\n", "i\tx\t\n"),
    "two tabs": rows("{i}\t\t{x}\n"),
    "runs of spaces": rows("  {i:>5}   {x:>12}  \n", "#   i   x\n"),
    "comma and space": rows("{i}, {x}\n", "index, draw\n"),
    "time column": rows("{i}e-2 {x}\n"),
    "constant column": rows("{x},7\n"),
    "text column": rows("{x},normal law\n", "x,law\n"),
    "dates": rows("2024-01-01 10:00:00,{x}\n", "when,x\n"),
    "R": rows('"{i}",{x}\n', '"","x"\n'),
    "R's write.table": rows('"{i}" {x}\n', '"x"\n'),
    "R's write.csv2": rows('"{i}";{x}\n', '"";"x"\n', change=comma),
    "pandas": rows("{i},{x}\n", ",0\n"),
    "all quoted": rows('"{i}","{x}"\n', '"i","x"\n'),
    "decimal comma": rows("{x}\n", change=comma),
    "decimal comma and tabs": rows("{i}\t{x}\n", "Nr\tWert\n", change=comma),
    "decimal comma and spaces": rows("{i} {x}\n", change=comma),
    "decimal comma in quotes": rows('{i},"{x}"\n', "i,x\n", change=comma),
    "spreadsheet": rows("{i};{x};;\n", "sep=;\nMy draws;;;\n;;;\ni;x;;\n", ";;;\n"),
    "units": rows("{i},{x}\n", "i,x\n,(cm)\n"),
    "ruled": rows("| {i} | {x} |\n", "| i | x |\n|---|---|\n"),
    "header again": rows("{i},{x}\n", "i,x\n").replace("\n60,", "\ni,x\n60,"),
    "Fortran": rows("  {x}\n", change=lambda x: f"{float(x):.6E}".replace("E", "D")),
    "signs": rows("{x}\n", change=lambda x: f"{float(x):+}".replace("-", "\N{MINUS SIGN}")),
    "one line": " ".join(CELLS),
    "one line with commas": ",".join(CELLS) + "\n",
    "Python list": str(VALUES),
    "list of NumPy's numbers": str(list(np.array(VALUES))),
    "R's console": "".join(f"[{i + 1}] {' '.join(CELLS[i : i + 7])}\n" for i in range(0, 120, 7)),
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS)
def test_forms(saved, text):
    subject = saved(text)
    assert subject.values.tolist() == VALUES
    assert subject.printed
    assert subject.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_across_blocks(saved, monkeypatch, encoding, end):
    monkeypatch.setattr(blocks, "_FIRST_BYTES", 37)
    text = rows("{i};{x}\n", "i;Größe\n").replace("\n", end)
    assert saved(text.encode(encoding), column="Größe").values.tolist() == VALUES
    with pytest.raises(InputError, match="Line 122,"):
        _ = saved((text + "121;oops").encode(encoding)).values


def test_gzip(saved):
    assert saved(gzip.compress(FORMS["R"].encode()), "a.csv.gz").values.tolist() == VALUES


@pytest.mark.parametrize(
    "cell", ["oops", "NA", "1.2.3", "1-2", "1e", "1_0", "#N/A", "****", "0.5x"]
)
@pytest.mark.parametrize("line", [2, 3, 60, 121])
@pytest.mark.parametrize("form", ["{x}\n", "{i},{x}\n"])
def test_a_bad_cell_is_named_by_its_line(saved, cell, line, form):
    lines = rows(form, form.format(i="i", x="x")).splitlines(keepends=True)
    lines[line - 1] = form.format(i=line - 1, x=cell)
    try:
        subject = saved("".join(lines))
        _ = subject.values
        said = " ".join(subject.warnings)  # A word right under a lone header may be the header.
    except InputError as error:
        said = str(error)
    assert f"Line {line}" in said or (line == 2 and "Lines 1 and 2" in said)
    assert cell in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("NA\n" + FORMS["plain"], "Line 1: 'NA'"),
        (FORMS["plain"] + '""\n', "Line 121: the cell is empty"),
        (FORMS["pandas"] + "121,\n", "Line 122, column 2: the cell is empty"),
        (FORMS["pandas"] + "121,1,2\n", "Line 122 .* 3 cells"),
        (FORMS["runs of spaces"] + "121\n", "Line 122 .* 1 cell"),
        (FORMS["plain"] + "mean = 0.5\n", "Line 121 .* begin it with #"),
        ("[0.1 0.2 ... 0.3 0.4]", "'...' is not a number"),
        ("x\nabout 0.5\n" + FORMS["plain"], "Line 2 "),
        ("i\tk\nrow 0\t594\n" + rows("{i}\t7{i}\n"), "Line 2, column 1"),
        (rows("{i},{x},a\n", change=lambda x: f"({x[1:]})" if "-" in x else x), "is not a number"),
        (rows("{i},\n", "i,x\n"), "numbers the rows"),
        ("594\n1.627\n6.720\n" * 10, "in the thousands"),
        ("", "empty"),
        ("# nothing\n", "no draws"),
        (rows("{i}\t\n", "i\tx\n"), "numbers the rows"),
        ("|", "no draws"),
        ("x,y\n", "no draws"),
        ("1,5\n7,2\n3,9\n", "--decimal comma"),
        ("1,234;a\n7,200;b\n", "--decimal comma"),
        (np.arange(99.0).tobytes(), "--binary"),
        (b"\x89HDF\r\n", "HDF5"),
    ],
)
def test_what_cannot_be_read_says_why(saved, text, message):
    with pytest.raises(InputError, match=f"draws.txt: .*{message}"):
        _ = saved(text).values


def test_the_decimal_option_settles_it(saved):
    assert saved("1,5\n7,2\n", decimal="comma").values.tolist() == [1.5, 7.2]
    assert saved("1,5\n7,2\n", decimal="point").table.tolist() == [[1, 5], [7, 2]]
    assert saved('"1,234"\n"7,200"\n', decimal="point").values.tolist() == [1234, 7200]
    assert saved("1.234,5\n7,05\n" * 2).values.tolist() == [1234.5, 7.05] * 2


def test_a_bad_cell_in_another_column_does_no_harm(saved):
    assert saved(rows("{x},{x}\n", "a,b\n", "1,NA\n"), column="a").values[-1] == 1


def test_nan_is_kept_for_the_checks_and_its_line_is_named(saved):
    subject = saved(FORMS["plain"] + "nan\n")
    assert np.isnan(subject.values[-1])
    assert "Line 121 holds nan" in subject.warnings[0]


@pytest.mark.parametrize(("first", "name"), [("120", "a.txt"), ("0", "a.csv")])
def test_a_count_or_a_column_number_on_the_first_line(saved, first, name):
    subject = saved(f"{first}\n{FORMS['plain']}", name)
    assert subject.values.tolist() == VALUES
    assert "Line 1" in subject.warnings[0]


@pytest.mark.parametrize("values", [[3, -1, 4], [2**53 + 1, 5, -(2**63)], [2**64 - 1, 7, 2**63]])
def test_integers_stay_exact(saved, values):
    assert saved("\n".join(map(str, values))).values.tolist() == values


def test_integers_at_first_do_not_make_integers_of_the_rest(saved):
    assert saved("0\n1\n" * 400 + "0.5\n").values[-1] == 0.5


def test_labels(saved):
    labels = ["heads", "tails", "on edge"] * 10
    assert saved("\n".join(["side", *labels])).values.tolist() == labels
    assert saved("\n".join(labels)).values.tolist() == labels
    numbered = "".join(f'"{i}","{label}"\n' for i, label in enumerate(labels))
    assert saved('"","x"\n' + numbered).values.tolist() == labels
    assert saved("TRUE\nFALSE\nTRUE\n").values.tolist() == [1, 0, 1]


def test_draws_that_run_on_from_line_to_line(saved):
    text = "".join(" ".join(CELLS[i : i + 7]) + "\n" for i in range(0, 120, 7))
    with pytest.raises(InputError, match="--column joined"):
        saved(text)
    assert saved(text, column="joined").values.tolist() == VALUES


def test_one_long_line(saved):
    assert saved(",".join(CELLS * 100)).values.tolist() == VALUES * 100


def test_limits_are_met_before_reading(saved, tmp_path, monkeypatch):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(limits.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        saved(None, "huge.txt")
    monkeypatch.setattr(limits, "MAX_VALUES", 100)
    with pytest.raises(InputError, match="more values than the limit"):
        saved(FORMS["plain"])


TOKENS = st.text("0123456789.eD+-", min_size=1, max_size=6) | st.floats(-1e300, 1e300).map(repr)


@pytest.mark.parametrize("separator", [None, ";"])
@pytest.mark.parametrize(
    "text", [";2\n3;4\n", "1;2\n;4\n", "1;\n3;4\n", "1;2\n3;4;5\n6\n", "1;2\n\n3;4\n", "\n"]
)
def test_the_quick_way_declines_rows_that_are_not_whole(separator, text):
    reader = PlainReader(Layout(separator, ".", (float, float)))
    assert reader.read(text.replace(";", separator or " ").encode()) is None


@pytest.mark.parametrize("text", ["1;2;\n3;4;\n", '"1"; 2\n+3 ;4D0\n', "1;2;; \n3;4;; \n"])
def test_the_quick_way_takes_padding_quotes_and_separators_at_the_end(text):
    reader = PlainReader(Layout(";", ".", (float, float)))
    assert reader.read(text.encode()).tolist() == [[1, 2], [3, 4]]


@pytest.mark.slow
@given(st.lists(st.lists(TOKENS, min_size=1, max_size=3), min_size=1, max_size=2))
@pytest.mark.parametrize("separator", [None, ";"])
def test_the_quick_way_never_differs_from_the_careful_one(separator, table):
    reader = PlainReader(Layout(separator, ".", (float,) * len(table[0])))
    values = reader.read("".join((separator or " ").join(r) + "\n" for r in table).encode())
    try:
        expected = [[float(cell.replace("D", "e")) for cell in row] for row in table]
    except ValueError:
        expected = None
    if len(set(map(len, table))) > 1 or expected is None:
        assert values is None
    else:
        assert values.tolist() == expected == [[number(c, ".") for c in row] for row in table]


@pytest.mark.parametrize("point", ["", ".0"])
def test_row_numbers_that_restart_with_each_chain_are_never_the_draws(saved, point):
    lines = [f"{chain}{point},{row}{point}" for chain in (1, 2) for row in range(1, 61)]
    whole = saved("chain,iteration,mu\n" + "".join(f"{line},0.5\n" for line in lines))
    assert whole.table.tolist() == [[0.5] * 60] * 2
    for part in ("values", "table"):
        with pytest.raises(InputError, match="numbers the rows"):
            getattr(saved("chain,iteration\n" + "\n".join(lines)), part)


@pytest.mark.parametrize("header", ["wait,x,", '"wait","x",""'])
def test_a_last_column_without_a_name_does_not_shift_the_others(saved, header):
    rows = "".join(f"{0.5 * i},{-1.5 * i},{i}\n" for i in (3, 1, 2))
    assert saved(f"{header}\n{rows}", column="wait").values.tolist() == [1.5, 0.5, 1.0]
