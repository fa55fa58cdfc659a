"""CPU time and peak memory of reading statistics.

python benchmarks/reading.py FOLDER            a folder of statistics
python benchmarks/reading.py --matrix 1000     a made-up trade matrix of that many MB
"""

import argparse
import itertools
import resource
import tempfile
import time
from pathlib import Path

from headland_core.tables import Tables
from headland_database.collect import collect

HEADER = (
    "Reporter Country Code,Reporter Countries,Partner Country Code,Partner Countries,"
    "Item Code,Item,Element Code,Element,Year Code,Year,Unit,Value,Flag\n"
)
ELEMENTS = {5610: "t", 5622: "1000 USD", 5910: "t", 5922: "1000 USD"}


def write_matrix(path: Path, megabytes: int) -> None:
    """In FAOSTAT's normalized layout, with 400 items, four elements and 35 years for each pair."""
    flows = [
        f'"{item}","Item {item}","{element}","Amount","{year}","{year}","{unit}","12.500000","A"\n'
        for item in range(15, 415)
        for element, unit in ELEMENTS.items()
        for year in range(1986, 2021)
    ]
    with path.open("w", encoding="utf-8") as stream:
        stream.write(HEADER)
        for reporter, partner in itertools.permutations(Tables()["codes/countries"].fao, 2):
            pair = f'"{reporter}","Country {reporter}","{partner}","Country {partner}",'
            stream.write(pair + pair.join(flows))
            if stream.tell() > megabytes * 1e6:
                return


def measure(path: Path) -> None:
    started = time.process_time()
    rows, files = collect([path], 2014, Tables())
    seconds, peak = time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF)
    print(f"{len(files)} files, {len(rows)} figures kept")
    print(f"{seconds:.1f} s of CPU, {peak.ru_maxrss / 1024:.0f} MB at most")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    choice = parser.add_mutually_exclusive_group(required=True)
    choice.add_argument("folder", nargs="?", type=Path)
    choice.add_argument("--matrix", type=int, metavar="MB")
    arguments = parser.parse_args()
    if arguments.folder:
        measure(arguments.folder)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            write_matrix(Path(scratch, "matrix.csv"), arguments.matrix)
            measure(Path(scratch, "matrix.csv"))
