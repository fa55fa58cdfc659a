"""Partners that use no Headland code: BMI, IAMC files and Node.js."""

import gzip
import os
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest
from bmipy import Bmi
from grpc4bmi.bmi_grpc_server import BmiServer
from grpc4bmi.bmi_pb2_grpc import add_BmiServiceServicer_to_server
from linking import idle, model, reached, settle, wired

from headland.links.conformance import check_partner
from headland.links.partners import channel_to
from headland.links.process import Process
from headland.links.variables import PartnerError
from headland.partner import Variable
from headland.scenario.link_keys import PartnerKeys

ROOT = Path(__file__).parents[2]
COUNTRIES = ["FR", "DE", "PL"]
PRICE = Variable("price", "EUR_2030/t", {"region": COUNTRIES}, "mean")
DEMAND = Variable("demand", "t", {"region": COUNTRIES}, "sum")


def equilibrium(other, folder):
    """Farms ask 10 + demand, and the other model demands 100 - 2 * price, so 80 / 3 is traded."""
    own = model(lambda inputs: {"price": 10 + inputs["demand"]}, [DEMAND], [PRICE])
    models = {"own": own, "other": other}
    wires = wired(
        models, ("own.price", "other.price"), ("other.demand", "own.demand", {"start": 0})
    )
    return settle(models, wires, folder).rounds[-1].sent["other.demand -> own.demand"].values


class Stepping(Bmi):
    """Demand builds up over four steps, so a model that was not started afresh would overshoot."""

    def initialize(self, config):
        self.values = {"price": np.zeros(3), "demand": np.zeros(3)}

    def update_until(self, time):
        for _ in range(int(time)):
            self.values["demand"] += (100 - 2 * self.values["price"]) / 4 / 1000

    def set_value(self, name, values):
        self.values[name] = np.array(values)

    def get_value(self, name, dest):
        dest[:] = self.values[name]
        return dest

    def get_var_units(self, name):
        return {"price": "EUR_2030/t", "demand": "kt"}[name]


for name, value in {
    "finalize": None,
    "get_component_name": "stepping",
    "get_input_var_names": ("price",),
    "get_output_var_names": ("demand",),
    "get_var_type": "float64",
    "get_var_itemsize": 8,
    "get_var_nbytes": 24,
    "get_end_time": 4.0,
}.items():
    setattr(Stepping, name, lambda *_, value=value: value)
Stepping.__abstractmethods__ = frozenset()


def test_a_bmi_model_is_linked_through_grpc4bmi(tmp_path):
    server = grpc.server(ThreadPoolExecutor(1))
    add_BmiServiceServicer_to_server(BmiServer(Stepping()), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with reached(address=f"127.0.0.1:{port}", bmi={"regions": COUNTRIES}) as other:
            assert equilibrium(other, tmp_path) == pytest.approx(80 / 3, rel=1e-4)
    finally:
        server.stop(None)


FILE_MODEL = """
import csv, sys
given, answer = sys.argv[1:]
mark = ";" if given.endswith(".mif") else ","
if given.endswith(".xlsx"):
    import openpyxl
    header, *rows = map(list, openpyxl.load_workbook(given).active.values)
else:
    header, *rows = csv.reader(open(given), delimiter=mark)
rows = [header[:6], *([*r[:3], "demand", "t/yr", 100 - 2 * float(r[5])] for r in rows)]
if given.endswith(".xlsx"):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(answer)
else:
    with open(answer, "w", newline="") as file:
        csv.writer(file, delimiter=mark).writerows(rows)
"""


def in_files(name, unit, regions=COUNTRIES, years=(2030,)):
    return {"name": name, "unit": unit, "regions": regions, "years": years}


@pytest.mark.parametrize("layout", ["csv", "xlsx", "mif"])
def test_a_command_is_linked_through_iamc_files(tmp_path, layout):
    files = {"inputs": [in_files("price", "EUR_2030/t")], "outputs": [in_files("demand", "t/yr")]}
    command = ["python", "-c", FILE_MODEL, "{input}", "{output}"]
    with reached(command=command, iamc=files | {"format": layout}) as other:
        assert equilibrium(other, tmp_path) == pytest.approx(80 / 3, rel=1e-4)


@pytest.mark.parametrize(
    ("code", "named"),
    [("raise SystemExit('no licence')", "(?s)status 1.*no licence"), ("", "no output file")],
)
def test_a_command_that_fails_is_reported(code, named):
    files = {"outputs": [in_files("demand", "t")]}
    with (
        reached(command=["python", "-c", code, "{output}"], iamc=files) as other,
        pytest.raises(PartnerError, match=named),
    ):
        other.solve({}, 1, print)


@pytest.mark.parametrize(
    ("file", "mark", "variable", "region"),
    [
        ("REMIND_generic_r7552c_2C_Def-rem-5.mif", ";", "PE|Biomass", "EUR"),
        (
            "MESSAGEix-GLOBIOM_SSP_LED_v2.3.1_baseline.csv.gz",
            ",",
            "GLOBIOM Feedback|Primary Energy|Biomass",
            "WEU",
        ),
    ],
)
def test_real_model_output_is_read_and_converted(real_data, tmp_path, file, mark, variable, region):
    content = (real_data / "outlooks" / file).read_bytes()
    content = gzip.decompress(content) if file.endswith(".gz") else content
    (tmp_path / "answer").write_bytes(content)
    header, *rows = (line.split(mark) for line in content.decode().splitlines())
    row = next(row for row in rows if row[2:4] == [region, variable])
    expected = np.mean([float(row[header.index(year)]) for year in ("2025", "2035")])

    copy = "import shutil, sys; shutil.copy('answer', sys.argv[1])"
    files = {"outputs": [in_files(variable, "EJ/yr", [region], [2025, 2035])]}
    files["format"] = "mif" if mark == ";" else "csv"
    keys = {"folder": str(tmp_path), "regions": {region: COUNTRIES}, "iamc": files}
    with reached(command=["python", "-c", copy, "{output}"], **keys) as other:
        biomass = Variable("biomass", "million t DM", {"region": COUNTRIES}, "sum")
        models = {"other": other, "own": model(idle, [biomass])}
        wires = wired(models, (f"other.{variable}", "own.biomass", {"heating_value": 18}))
        (used,) = settle(models, wires, tmp_path).rounds[0].used.values()
    assert used.values == pytest.approx(expected * 1000 / 18 * np.array([3, 1, 2]) / 6)


@pytest.mark.slow
def test_the_node_partner_conforms_and_is_linked(tmp_path, monkeypatch, solve):
    if not shutil.which("npm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Node.js and npm")
    for name in ("economy.mjs", "package.json", "economy.yaml"):
        shutil.copy(ROOT / "examples" / "coupling" / name, tmp_path)
    subprocess.run(
        [shutil.which("npm"), "install", "--no-audit", "--no-fund"], cwd=tmp_path, check=True
    )
    monkeypatch.setenv("HEADLAND_PROTOS", str(ROOT / "protos"))
    with (
        Process("economy", ["node", "economy.mjs"], str(tmp_path)) as process,
        channel_to(process.address(120), PartnerKeys()) as channel,
    ):
        assert [v.failure for v in check_partner(channel, 60)] == [""] * 9

    run = solve(str(tmp_path / "economy.yaml"))
    nitrogen = [s for s in run.info["scenario"]["shocks"] if s["items"] == ["N"]]
    assert len(nitrogen) == 27
    assert float(nitrogen[0]["change"][:-1]) == pytest.approx(0.25 * 100 / 1.019**10)
    assert run.info["links"]["rounds"] > 1
