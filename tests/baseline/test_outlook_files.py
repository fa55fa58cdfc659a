import contextlib
import gzip
import io
import random
import zipfile

import openpyxl
import pytest

from headland_baseline.outlooks import read_outlook, read_outlooks
from headland_core import sheets
from headland_core.errors import InputError
from headland_core.iamc import read_iamc
from headland_core.tables import Tables

HEADER = "region,item,variable,unit,year,value\n"
TIDY = HEADER + "IE,DCOW,herd,1000 head,2030,1550.5\nEU27,TOTAL,mineral_n,%,2030,-20\n"
IAMC = (
    "Model;Scenario;Region;Variable;Unit;2010;2030;\n"
    "M;S;R12_WEU;GDP|PPP;billion;10;20;\n"
    "M;S;R12_WEU;GDP|MER;billion;10;15.5;\n"
    "M;S;Atlantis;Population;million;1;N/A;\n"
    "M;S;R12_WEU;Emi|CO2;Mt;3;2;\n"
)


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return read_outlook("mine", content, Tables())


def figures(content):
    return [(s.variable, s.regions, s.items, s.values) for s in read(content).series]


def workbook(**pages):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, rows in pages.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
        for cell in (cell for row in page for cell in row if cell.value == -0.2):
            cell.number_format = "0%"
    book.save(file)
    return file.getvalue()


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


SAVED = {
    "clean": TIDY,
    "UTF-16 with tabs": TIDY.replace(",", "\t").encode("utf-16"),
    "BOM and CRLF": TIDY.replace("\n", "\r\n").encode("utf-8-sig"),
    "decimal commas": TIDY.replace(",", ";").replace(".", ","),
    "title and blank rows": ("Prévisions\n\n" + TIDY + ",,,,,\n").encode("cp1252"),
    "letter case": TIDY.replace(HEADER, HEADER.upper()).replace("IE", "ie").replace("herd", "Herd"),
    "a column a year": TIDY.replace("year,value", "2025,2030")
    .replace("2030,1", ",1")
    .replace("2030,-20", ",-20%"),
    "other units": TIDY.replace("1000 head,2030,1550.5", "head,2030,1550500"),
    "gzipped": gzip.compress(TIDY.encode()),
    "zipped": zipped(table=TIDY),
    "workbook with a cell in per cent": workbook(
        figures=[
            ["Our view"],
            HEADER.strip().split(","),
            ["IE", "DCOW", "herd", "1000 head", 2030, 1550.5],
            ["EU27", None, "mineral_n", "%", 2030, -0.2],
        ]
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_tidy_table_reads_the_same_however_it_is_saved(way):
    assert figures(SAVED[way]) == [
        ("level", ["IE"], ["DCOW"], {2030: pytest.approx(1550.5)}),
        ("fertiliser", ["EU27"], ["N"], {2030: pytest.approx(0.8)}),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + "IE,DCOW,herds,%,2030,1", "line 2: 'herds' is no variable. Did you mean 'herd'"),
        (HEADER + "IE,DCOW,herd,ha,2030,1", "line 2: 'ha' is no unit of herd"),
        (HEADER + "IE,DCOW,herd,%,soon,1", "line 2: 'soon' is not a year"),
        (HEADER + "IE,DCOW,herd,%,2030,many", "line 2: 'many' is not a number"),
        (HEADER + "IE,DCOW,herd,%,2030,-120", "line 2: herd cannot fall below zero"),
        (HEADER + "IE,DCOW,herd,head,2030,5%", "line 2: the figure is in per cent"),
        (HEADER + "IE,DCOW,herd,head,2030,1,500", "line 2: 7 cells under 6"),
        (HEADER + "IE,SWHE,mineral_n,t,2030,1", "line 2: mineral_n takes only the item TOTAL"),
        (HEADER.replace(",", ";") + "IE;DCOW;herd;head;2030;1.500", "line 2: '1.500' is ambiguous"),
        (TIDY + "IE,DCOW,herd,1000 head,2030,9", "line 4: herd IE DCOW has a second, different"),
        (TIDY + "IE,DCOW,herd,%,2040,9", "line 4: herd IE DCOW has another role or kind of unit"),
        (HEADER, "holds no figures"),
        ("region,item,variable,unit\nIE,DCOW,herd,%", "needs the columns 'year' and 'value'"),
        ("a,b\n1,2", "has no line with the column names"),
        (IAMC + "M;Other;WEU;GDP|MER;billion;1;2;", r"holds 2 runs \(M S, M Other\)"),
        (IAMC + "M;S;R12_WEU;GDP|MER;billion;1;2;", "line 6: .* has a second, different figure"),
        (gzip.compress(TIDY.encode())[:-12], "cannot be read"),
        (zipped(one=TIDY, two=TIDY), "holds 2 files"),
    ],
)
def test_a_faulty_outlook_is_refused_with_its_line_and_cause(content, message):
    with pytest.raises(InputError, match=f"mine.*{message}"):
        read(content)


@pytest.mark.parametrize("packed", [gzip.compress(b" " * 5000), zipped(table=" " * 5000)])
def test_an_outlook_that_unpacks_beyond_the_limit_is_refused(packed, monkeypatch):
    monkeypatch.setattr(sheets, "LARGEST", 4000)
    with pytest.raises(InputError, match="too large"):
        read(packed)


def test_a_row_without_a_figure_is_listed():
    assert list(read(TIDY + "FR,SWHE,level,%,2030,\n").unused["as it has no figure"]) == ["line 4"]


def test_the_same_outlook_cannot_count_twice():
    with pytest.raises(InputError, match="b is the same outlook as a"):
        read_outlooks([("a", TIDY.encode()), ("b", TIDY.encode())], Tables())


def test_damaged_files_are_read_or_refused_and_never_crash():
    chance = random.Random(7)
    samples = [TIDY.encode(), IAMC.encode(), SAVED["gzipped"], SAVED["zipped"]]
    refused = 0
    for _ in range(300):
        content = bytearray(chance.choice(samples))
        for _ in range(3):
            content[chance.randrange(len(content))] = chance.choice(b'\0\n",;.%9e\xff')
        refused += 1
        with contextlib.suppress(InputError):
            read(bytes(content))
            refused -= 1
    assert 100 < refused < 300


def test_iamc_tables_read_the_same_wide_long_and_from_a_workbook():
    header = ["Model", "Scenario", "Region", "Variable", "Unit"]
    wide = workbook(data=[[*header, 2010, 2030], ["M", "S", "NA", "GDP", "EUR", 1, 2.5]], meta=[])
    long = ",".join(header) + ",Year,Value\nM,S,NA,GDP,EUR,2010,1\nM,S,NA,GDP,EUR,2030,2.5\n"
    for content in (wide, long.encode()):
        assert read_iamc(content, "mine").to_numpy().tolist() == [
            ["M", "S", "NA", "GDP", "EUR", 2010, 1.0],
            ["M", "S", "NA", "GDP", "EUR", 2030, 2.5],
        ]


def test_an_iamc_outlook_lists_what_it_does_not_use():
    outlook = read(IAMC)
    (series,) = outlook.series
    assert (series.variable, series.role, series.values[2030]) == ("gdp", "long_term", 15.5)
    assert {"FR", "UK"} < set(series.regions)
    left_out = {name for names in outlook.unused.values() for name in names}
    assert left_out == {"Emi|CO2", "Atlantis", "GDP|PPP of R12_WEU"}


@pytest.mark.parametrize(
    "text",
    [
        "LOCATION,SUBJECT,MEASURE,TIME,Value\nBRA,WHEAT,THND_TONNE,2030,7",
        "REF_AREA,COMMODITY,Commodity,MEASURE,Measure,TIME_PERIOD,OBS_VALUE\n"
        "BRA,CPC_0111,Wheat,QP,Production,2030,7",
        "LOCATION,COMMODITY,VARIABLE,Variable,TIME,Time,Value\nBRA,WT,QP,Production,2030,2030,7",
    ],
)
def test_the_three_layouts_of_the_oecd_mean_the_same(text):
    assert figures(text) == [("production", ["BR"], ["WHEA"], {2030: 7})]


@pytest.mark.parametrize(
    ("file", "label", "year", "value"),
    [
        ("OECD_crop_production_to_2026.csv.gz", "yield EU28 WHEA", 2026, 6.105411),
        ("OECD_meat_consumption.csv.gz", "food_per_head EU27 PORK", 2026, 34.962363),
        ("MESSAGEix-GLOBIOM_SSP_LED_v2.3.1_baseline.csv.gz", "gdp WEU TOTAL", 2030, 18004.1),
        ("REMIND_generic_r7552c_REF_Def05-rem-5.mif", "population EUR TOTAL", 2005, 492.047793),
    ],
)
def test_published_outlooks_are_read(real_data, file, label, year, value):
    outlook = read((real_data / "outlooks" / file).read_bytes())
    found = {series.label: series.values for series in outlook.series}
    assert found[label][year] == pytest.approx(value, rel=1e-5)


def test_a_mif_file_has_decimal_points_and_only_the_wanted_variables_are_judged():
    text = (
        b"Model;Scenario;Region;Variable;Unit;2030;\n"
        b"M;S;JPN;Population;million;127.773;\nM;S;JPN;Trade;EJ;1;\nM;S;JPN;Trade;Mt;2;\n"
    )
    assert read_iamc(text, "run.mif", ["population"]).value.tolist() == [127.773]
    with pytest.raises(InputError, match="line 4: 'Trade' of 'JPN' changes its unit"):
        read_iamc(text, "run.mif", ["Trade"])
