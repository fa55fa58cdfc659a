import gzip
import io
import zipfile

import pandas as pd
import pytest
from readers import samples
from readers.samples import observed, saved, tidy, workbook

from headland_core.errors import InputError
from headland_database import readers
from headland_database.readers import delimited, files
from headland_database.readers.duties import duty

EUROSTAT = [name for name in vars(samples) if name.startswith(("BULK", "SDMX"))]


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


@pytest.mark.parametrize("name", [*EUROSTAT, "DATA_BROWSER"])
def test_each_of_eurostats_layouts_gives_the_same_figure(tmp_path, name):
    content = getattr(samples, name)
    content = content if isinstance(content, str) else workbook(Summary=[["x"]], Data=content)
    found = observed(tmp_path, content)[["region", "item", "variable", "year", "value", "flag"]]
    assert found.to_numpy().tolist() == [["FR", "SWHE", "level", 2014, 5000.5, "ep"]]


def test_a_confidential_figure_has_a_flag_and_no_value(tmp_path):
    (row,) = tidy(tmp_path, "crops,geo\\time\t2014\t2015\nC1110,FR\t: c\t:\n")
    assert pd.isna(row["value"]) and (row["year"], row["flag"]) == (2014, "c")


def test_a_month_is_read_but_never_taken_for_its_year(tmp_path):
    content = "crops,strucpro,geo\\time\t2014M03\t2014\nC1110,AR,FR\t1\t2\n"
    assert [row["period"] for row in tidy(tmp_path, content)] == ["M03", ""]
    assert observed(tmp_path, content).value.tolist() == [2]


def test_each_year_of_a_wide_file_keeps_its_own_flag(tmp_path):
    rows = [(r["area"], r["year"], r["value"], r["flag"]) for r in tidy(tmp_path, samples.FAO_WIDE)]
    assert rows == [
        ("Côte d'Ivoire", 2013, 661285.5, "A"),
        ("France", 2013, 15041200, "A"),
        ("France", 2014, 18343420.25, "E"),
    ]


def test_fadn_suppresses_small_samples_and_gives_sample_sizes_in_classes(tmp_path):
    area, sample = tidy(tmp_path, samples.FADN)
    assert (area["variable"], area["value"]) == ("SE025", 120.5)
    assert (sample["variable"], sample["flag"]) == ("SYS03", "15 - <40")


@pytest.mark.parametrize(
    ("text", "ad_valorem", "specific"),
    [
        ("12.80% + 303.40 EUR / 100 kg", 0.128, 3034),
        ("1,024.00 EUR / tonne", 0, 1024),
        ("32.00 EUR / hl", 0, 320),
        ("18.40% MIN 22.00 EUR / 100 kg MAX 24.00 EUR / 100 kg", 0.184, 0),
        ("10% (01 JAN-31 JAN, 01-31 DEC), 20% (01 FEB-30 NOV)", (62 * 0.1 + 303 * 0.2) / 365, 0),
        ("9.00% + EA", 0.09, float("nan")),
        ("52.00 EUR / 1,000 items", 0, float("nan")),
    ],
)
def test_a_duty_splits_into_a_share_and_euros_a_tonne(text, ad_valorem, specific):
    assert duty(text)[:2] == pytest.approx((ad_valorem, specific), nan_ok=True)


def in_german(text):
    frame = pd.read_csv(io.StringIO(text), dtype=str).replace(r"(\d)\.(\d)", r"\1,\2", regex=True)
    return frame.to_csv(sep=";", index=False)


AS_SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "old Mac lines": lambda text: text.replace("\n", "\r"),
    "decimal commas": in_german,
    "title rows": lambda text: "sep=,\nMy figures, 2014\n\n" + text,
    "blank rows": lambda text: text.replace("\n", "\r\n\r\n,,,\r\n"),
    "trailing separators": lambda text: text.replace("\n", ",,\n"),
    "upper-case header": lambda text: text.split("\n")[0].upper() + text[text.index("\n") :],
    "gzip": lambda text: gzip.compress(text.encode()),
    "zip": lambda text: zipped(data=text, data_NOFLAG=text, flags="Flag,Meaning\nA,Official\n"),
    "workbook": lambda text: workbook(
        Data=[["Title"], *pd.read_csv(io.StringIO(text), header=None).to_numpy().tolist()]
    ),
}


@pytest.mark.parametrize("way", AS_SAVED)
@pytest.mark.parametrize("text", [samples.FAO_WIDE, samples.OWN], ids=["faostat", "own"])
def test_a_file_as_people_save_it_gives_the_clean_result(tmp_path, text, way):
    assert tidy(tmp_path, AS_SAVED[way](text)) == tidy(tmp_path, text)


def test_the_size_of_a_block_changes_nothing(tmp_path, monkeypatch):
    content = samples.FAO_WIDE.replace("Maize, dry", "Maize,\ndry").encode("latin-1")
    whole = tidy(tmp_path, content)
    monkeypatch.setattr(delimited, "BLOCK", 7)
    assert tidy(tmp_path, content) == whole


def test_three_decimals_in_a_workbook_are_not_thousands(tmp_path):
    rows = [["region", "item", "variable", 2013, 2014], ["FR", "SWHE", "level", 1.234, "1,5"]]
    assert [row["value"] for row in tidy(tmp_path, workbook(Data=rows))] == [1.234, 1.5]


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("FR,BARL,level,2014\n", "4 cells under 5 column names"),
        ("FR,BARL,level,2014,1,5\n", "6 cells under 5 column names"),
        ("FR,BARL,level,2014,about 5\n", "'about 5' is not a number"),
        ("FR,BARL,level,2014,inf\n", "'inf' is not a number"),
        ('FR,BARL,level,2014,"1,234"\n', "'1,234' is ambiguous"),
        ("FR,BARL,level,14,5\n", "'14' is not a year"),
        ('FR,BARL,level,2014,"5\n', "a quote is not closed"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, ending, cause):
    with pytest.raises(InputError, match=f"file, line 6: {cause}"):
        tidy(tmp_path, f"Title\n{samples.OWN}\n{ending}")


def test_a_download_that_was_cut_short_is_refused(tmp_path):
    with pytest.raises(InputError, match="cut short"):
        tidy(tmp_path, gzip.compress(samples.OWN.encode())[:-10])


def test_no_data_file_in_an_archive_is_passed_over(tmp_path):
    with pytest.raises(InputError, match="several data files"):
        tidy(tmp_path, zipped(one=samples.OWN, two=samples.FAO_WIDE))


@pytest.mark.parametrize("pack", [lambda text: zipped(data=text), gzip.compress])
def test_an_archive_that_expands_beyond_the_limit_is_refused(tmp_path, pack, monkeypatch):
    monkeypatch.setattr(files, "_ALWAYS_ALLOWED", 2**16)
    with pytest.raises(InputError, match="more than 200 times its size"):
        tidy(tmp_path, pack(samples.OWN.encode() + b"\n" * 2**22))


def test_a_file_beyond_the_limit_is_refused_unread():
    with pytest.raises(InputError, match="the limit is 32 GiB"):
        files.check_size("matrix.csv", 33 * 2**30, 33 * 2**30)


def test_a_line_without_end_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 4: the line is longer"):
        tidy(tmp_path, samples.OWN + "x" * (delimited.BLOCK + delimited.LONGEST_LINE))


def test_a_workbook_with_a_cell_in_a_far_corner_is_refused(tmp_path):
    with pytest.raises(InputError, match="spans more than"):
        tidy(tmp_path, workbook(Data=[["region"], *[[]] * 9000, {"XFD": 1}]))


def test_xml_cannot_declare_entities(tmp_path):
    with pytest.raises(InputError, match="document type"):
        tidy(tmp_path, '<!DOCTYPE sdmx [<!ENTITY a "aa">]><sdmx>&a;</sdmx>')


def test_the_command_prints_text_that_no_spreadsheet_runs(tmp_path, command):
    done = command("read", saved(tmp_path, samples.FAO_WIDE.replace("France", "=1+1")))
    printed = pd.read_csv(io.StringIO(done.stdout))
    assert printed.area.tolist() == ["Côte d'Ivoire", "'=1+1", "'=1+1"]
    assert printed.value.iloc[-1] == 18343420.25


def test_every_real_format_is_read(real_data):
    for path in (real_data / "formats").iterdir():
        frame = next(readers.read(path))
        assert frame.value.notna().sum() > 300 and frame.year.between(1961, 2025).all(), path


def test_a_real_web_query_agrees_with_a_plain_csv_reader(real_data):
    path = real_data / "formats" / "PP_producer_prices.csv.gz"
    assert pd.concat(readers.read(path)).value.tolist() == pd.read_csv(path).Value.tolist()
