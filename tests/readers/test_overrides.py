import pytest

from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_core.text import AmbiguousNumber, Notation, decode


@pytest.mark.parametrize(
    ("delimiter", "others", "cell", "value"),
    [
        (",", [], "1.234", 1.234),
        (";", [], "1,234", 1.234),
        (";", ["0.5"], "1.234", 1.234),
        (";", ["2.345,5"], "1.234", 1234),
        (",", ["2,345.5"], "1,234", 1234),
        (";", [], "\u22121\u00a0234,5", -1234.5),
        (";", [], "0.125", 0.125),
    ],
)
def test_the_other_cells_settle_what_a_mark_means(delimiter, others, cell, value):
    assert Notation(delimiter, others).number(cell) == value


@pytest.mark.parametrize(
    ("delimiter", "others", "cell"),
    [(";", [], "1.234"), (";", ["0,5"], "1.234"), ("\t", [], "1,234"), (",", ["0.5"], "1,234")],
)
def test_a_mark_that_could_be_either_is_refused(delimiter, others, cell):
    with pytest.raises(AmbiguousNumber):
        Notation(delimiter, others).number(cell)


@pytest.mark.parametrize(
    "content",
    [
        b"good,price\nSWHE,1170.5\n",
        "My good prices, révisés\r\n\r\nGood;Price;Note\r\nswhe;1.170,5;été\r\n;;".encode("cp1252"),
        'price\tgood\n"1170.5"\t SWHE \n'.encode("utf-16"),
    ],
)
def test_an_override_changes_its_own_cells_only(content):
    expected = Tables()["codes/goods"]
    expected.loc["SWHE", "price"] = 1170.5
    assert Tables({"codes/goods": decode(content, "goods.csv")})["codes/goods"].equals(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("good;price\nSWHE;1.170\n", "line 2, column price: '1.170' is ambiguous"),
        ("good,prize\nSWHE,1\n", "no column 'prize'. Did you mean 'price'"),
        ("good,price\nSWHEE,1\n", "no row 'SWHEE'. Did you mean 'SWHE'"),
        ("good,price\nSWHE,1\nswhe,2\n", "the row 'SWHE' twice"),
        ("good,price\nSWHE,-1\n", "price cannot be -1"),
    ],
)
def test_a_faulty_override_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Tables({"codes/goods": text})


def test_a_misspelt_key_adds_no_row_that_nothing_would_read():
    table = Tables()["coefficients/processes"].head(1).reset_index()
    text = table.assign(process=table.process + "x").to_csv(index=False)
    with pytest.raises(InputError, match=f"Did you mean '{table.process[0]}'"):
        Tables({"coefficients/processes": text})


def test_a_mapping_takes_a_new_row_if_it_is_complete():
    row = "topic,item,codes,factor\ncrops,OCER,92,1\n"
    table = Tables({"mappings/faostat": row})["mappings/faostat"]
    assert table.factor["crops", "OCER", "92"] == 1
    with pytest.raises(InputError, match="also needs variable"):
        Tables({"mappings/eurostat": row})
