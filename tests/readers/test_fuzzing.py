"""A damaged file gives figures or an InputError, and never another exception."""

import contextlib
import gzip
import os
import random

import pytest
from readers import samples

from headland_core.errors import InputError
from headland_core.tables import Tables
from headland_core.text import decode
from headland_database.boundaries import boundaries
from headland_database.collect import collect

ROUNDS = int(os.environ.get("HEADLAND_TEST_FUZZ_ROUNDS", "15"))
SEEDS = {name: text for name, text in vars(samples).items() if name.isupper()}
SEEDS |= {
    "DATA_BROWSER": samples.workbook(Data=samples.DATA_BROWSER),
    "GZIP": gzip.compress(samples.OWN.encode(), mtime=0),
}
SPLINTERS = [
    *(bytes([code]) for code in b'\t\n\r,;"\\:.-#0 9e<>[]{}\0\xff'),
    b"1e999",
    b"null",
    b"",
]


def damaged(content, chance):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(len(content) + 1)
        end = start + chance.choice([0, 0, 1, 1, 5, 20, len(content)])
        splinter = chance.choice([*SPLINTERS, content[chance.randrange(len(content) + 1) :][:30]])
        content = content[:start] + splinter + content[end:]
    return content


def read_or_refused(path):
    with contextlib.suppress(InputError):
        boundaries([path], ["FR10"])
        rows = collect([path], 2014, Tables())[0]
        assert (rows.value.abs() < float("inf")).all()


@pytest.mark.parametrize("name", SEEDS)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    chance, content = random.Random(name), samples.saved(tmp_path, SEEDS[name]).read_bytes()
    for _ in range(ROUNDS):
        read_or_refused(samples.saved(tmp_path, damaged(content, chance)))


def test_a_rearranged_cross_table_is_read_or_refused(tmp_path):
    chance = random.Random(0)
    cells = [None, True, *(cell for row in samples.DATA_BROWSER for cell in row)]
    for _ in range(ROUNDS):
        rows = [
            [chance.choice(cells) if chance.random() < 0.1 else cell for cell in row]
            for row in samples.DATA_BROWSER
            if chance.random() < 0.9
        ]
        read_or_refused(samples.saved(tmp_path, samples.workbook(Data=rows)))


def test_a_damaged_override_is_applied_or_refused():
    chance, content = random.Random(0), b"good,kind,price\nSWHE,market,170.5\nBARL,,140\n"
    for _ in range(10 * ROUNDS):
        with contextlib.suppress(InputError):
            tables = Tables({"codes/goods": decode(damaged(content, chance), "goods.csv")})
            assert tables["codes/goods"].price.dropna().between(0, 1e308).all()
