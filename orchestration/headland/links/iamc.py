"""A partner that is a command, which reads and writes IAMC files as GAMS models do."""

import tempfile
from pathlib import Path

import pandas as pd

from headland.exports.tabular import save_csv
from headland.exports.workbook import save_workbook
from headland.links.process import Process
from headland.links.variables import Arrays, Description, PartnerError, Report, Variable
from headland.scenario.link_keys import FileKeys, FileVariable, PartnerKeys
from headland_core.arrays import grid
from headland_core.errors import InputError, listing
from headland_core.iamc import read_iamc


def _variable(keys: FileVariable) -> Variable:
    return Variable(keys.name, keys.unit, {"region": keys.regions, "year": keys.years})


class IamcPartner:
    """Each solve runs the command once, with fresh paths for `{input}` and `{output}`."""

    def __init__(self, name: str, keys: PartnerKeys, files: FileKeys) -> None:
        self._name, self._keys, self._format = name, keys, files.format
        inputs, outputs = ([_variable(v) for v in side] for side in (files.inputs, files.outputs))
        self.description = Description(name, inputs, outputs)
        for side, word in ((inputs, "{input}"), (outputs, "{output}")):
            if side and not any(word in part for part in keys.command):
                raise InputError(f"The command of partner '{name}' must hold {word}.")

    def solve(self, inputs: Arrays, round_number: int, report: Report) -> Arrays:
        with tempfile.TemporaryDirectory(prefix="headland-link-") as scratch:
            given, answer = (
                Path(scratch) / f"{side}.{self._format}" for side in ("input", "output")
            )
            if inputs:
                self._write(inputs, given, round_number)
            command = [
                word.replace("{input}", str(given)).replace("{output}", str(answer))
                for word in self._keys.command
            ]
            with Process(self._name, command, self._keys.folder) as process:
                status = process.wait(self._keys.deadline)
                if status is None:
                    raise PartnerError(
                        f"gave no answer within its deadline of {self._keys.deadline:g} s"
                    )
                if status:
                    raise PartnerError(f"ended with status {status}.{process.last_words()}")
            if not self.description.outputs:
                return {}
            if not answer.is_file():
                raise PartnerError("wrote no output file")
            try:
                names = [variable.name for variable in self.description.outputs]
                return self._arrays(read_iamc(answer.read_bytes(), "its output", variables=names))
            except InputError as error:
                raise PartnerError(f"wrote a file that cannot be read: {error}") from None

    def _write(self, inputs: Arrays, file: Path, round_number: int) -> None:
        parts = {(name, array.units): array.to_pandas() for name, array in inputs.items()}
        table = pd.concat(parts, names=["Variable", "Unit", "Region"]).sort_index(axis=1)
        keys = {"Model": "Headland", "Scenario": f"round {round_number}"}
        order = [*keys, "Region", "Variable", "Unit", *table.columns]
        table = table.reset_index().assign(**keys)[order]
        if self._format == "xlsx":
            save_workbook({"data": table}, file)
        elif self._format == "mif":
            table.to_csv(file, sep=";", index=False, na_rep="N/A", lineterminator=";\n")
        else:
            save_csv(table, file, encoding="utf-8")

    def _arrays(self, table: pd.DataFrame) -> Arrays:
        """The described regions and years of each output. The file may hold more."""
        arrays = {}
        for variable in self.description.outputs:
            rows = table.assign(year=table.year.astype(str))
            for column, own in ({"variable": [variable.name]} | dict(variable.dims)).items():
                rows = rows[rows[column].isin(own)]
            if rows.duplicated(["region", "year"]).any():
                raise PartnerError(f"wrote '{variable.name}' for several scenarios")
            if len(rows):
                wide = rows.pivot(index="region", columns="year", values="value")
                unit = listing(rows.unit.unique())
                arrays[variable.name] = grid(wide, "region", "year").assign_attrs(units=unit)
        return arrays
