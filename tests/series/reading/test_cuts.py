"""Text without quotes is cut by array operations. That gives the cells, values and errors of the module csv."""

import random
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import write

from simren.errors import InputError
from simren.series.reading import cuts
from simren.series.reading.cells import kind_of, kinds_of
from simren.series.reading.grid import split_text
from simren.series.reading.table import find_table

PATH = Path("t.csv")
ODD_CELLS = [
    *("", " ", "-", ".", ",", "-.", "-0", "-0.0", "1.", ".5", "-.5", "1,", ",5", "007", "+3", " 4", "4 ", "4-", "--4"),
    *("1e3", "1E-2", "1_0", "1.2.3", "1,234", "1.234", "0,123", "1.234,5", "1,234.5", "1 234", "(7)", "5 MW", "5%"),
    *("nan", "NaN", "n/a", "inf", "M", " m ", "k.A.", "#DIV/0!", "ä", "\u22125", "\u00a05", "\u0663", "4\t", "\x0c"),
    *("123456789012345", "1234567890123456", "-123456789012345", "0.1234567890123456789", "9" * 40, ":", "/"),
]
ODD_LINES = ["", " ", "# a remark", "total", "1", "Kantō", "{0}{0}", "1{0}2{0}3{0}4{0}5{0}6{0}7", "end{0}of{0}file"]


def random_text(rng):
    separator, mark = rng.choice([",.", ",.", ";,", ";.", "\t.", "\t,", "|."])
    rows, places = rng.choice([1, 3, 12, 130]), [rng.choice([0, 1, 3, 3, 6, 11]) for _ in range(rng.randint(1, 4))]
    columns = [
        [f"{rng.uniform(-0.2, 1) * size:.{own}f}".replace(".", mark) for _ in range(rows)]
        for own, size in zip(places, rng.choices([1, 900, 1e5], k=4), strict=False)
    ]
    if rng.random() < 0.7:
        stamp = rng.choice(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%SZ"])
        columns.insert(0, list(pd.date_range("2023-01-13", periods=rows, freq="h").strftime(stamp)))
    for _ in range(rng.choice([0, 1, 1, 3])):
        rng.choice(columns)[rng.randrange(rows)] = rng.choice(ODD_CELLS)
    joint = separator + " " * (rng.random() < 0.1)
    lines = [joint.join(row[: rng.choice([1, *[9] * 99])]) for row in zip(*columns, strict=True)]
    lines[:0] = [joint.join(f"Größe {number}" for number in range(len(columns)))] * (rng.random() < 0.9)
    for _ in range(rng.choice([0, 0, 1, 2])):
        lines.insert(rng.choice([0, len(lines), rng.randrange(len(lines))]), rng.choice(ODD_LINES).format(separator))
    return "\n".join(lines) + rng.choice(["", "\n", "\n", "\n\n"]), separator


def outcome(work, *given):
    try:
        return work(*given)
    except InputError as error:
        return str(error)


def understood(text, separator, codes):
    """All that is taken from a text. Numbers are given by their digits, which tell -0.0 from 0.0."""
    grid = split_text(text, PATH, separator)
    if codes:
        grid.blank(codes)

    def numbers(table, position, decimal, usual):
        return repr(table.numbers(position, decimal, usual).tolist())

    def contents():
        table, marks = find_table(grid), [(None, None), (".", None), (",", None), (None, ",")]
        found = [outcome(numbers, table, position, *own) for position in range(len(table.names)) for own in marks]
        return table.names, table.lines.tolist(), table.notes, found

    cells = [grid.row(row) for row in range(len(grid))], [grid.column(position) for position in range(grid.width + 1)]
    return grid.width, grid.lines.tolist(), cells, outcome(contents)


def by_csv(monkeypatch, work, *given):
    with monkeypatch.context() as patch:
        patch.setattr(cuts.Cuts, "longest_line", lambda _: 10**9)
        return outcome(work, *given)


@pytest.mark.parametrize("seed", range(6))
def test_random_tables_give_the_same_cells_numbers_and_errors(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(cuts, "_BLOCK", 499)
    for _ in range(50):
        text, separator = random_text(rng)
        given = text, rng.choice([None, None, separator]), rng.choice([(), (), ("M", "k.A."), ("-",), ("a,b",)])
        assert outcome(understood, *given) == by_csv(monkeypatch, understood, *given), given


@pytest.mark.parametrize("separator", [",", ";"])
def test_each_odd_cell_gives_the_same_number_or_error(separator, monkeypatch):
    for cell in ODD_CELLS:
        for usual in ("1.5", "1,5", "1.500", "15"):
            given = f"a;b\n1;{usual}\n2;{cell}\n3;{usual}\n".replace(";", separator), None, ()
            assert outcome(understood, *given) == by_csv(monkeypatch, understood, *given), given


@pytest.mark.parametrize("text", ["", "\n", " \n\n", ",", ",\n,", "1", "\n1", "a\n", "M\nM", "1,2\n" + "x" * 140_000])
def test_texts_that_are_hardly_tables_fare_the_same(text, monkeypatch):
    for separator in (None, ",", ""):
        given = text, separator, ("M",)
        assert outcome(understood, *given) == by_csv(monkeypatch, understood, *given)


@pytest.mark.parametrize("mark", [".", ","])
def test_numbers_of_up_to_15_digits_are_cut_and_rounded_as_float_does(mark):
    rng, cells = random.Random(0), []
    for _ in range(5000):
        digits = "".join(rng.choices("0123456789", k=rng.randint(1, 15)))
        at = rng.randint(0, len(digits))
        cells.append(rng.choice(["", "-" * (len(digits) < 15)]) + digits[:at] + "." + digits[at:])
    grid = split_text("\n".join(cells).replace(".", mark), PATH, ";")
    assert grid.decimals([0], np.arange(len(cells)), mark)[0].tolist() == list(map(float, cells))


def test_cells_are_of_the_same_kind_in_a_row_as_alone():
    for cell in [*ODD_CELLS, "20230102", "12345678", "2023-01-02 03:00", "03:00", "1" + ",000" * 30]:
        assert kinds_of(["1.5", cell]) == [kind_of("1.5"), kind_of(cell)], cell
    assert kinds_of([]) == []


def test_a_faulty_cell_is_named_with_its_file_and_line(tmp_path):
    path = Path(write(tmp_path, "t.csv", "time,a\r\n\r\n2023-01-01 00:00,1.5\r\n2023-01-01 01:00,1.5x\r\n"))
    table = find_table(split_text(path.read_text(), path))
    with pytest.raises(InputError, match=r't\.csv:4: "1\.5x" in column "a" is not a number'):
        table.numbers(1)
