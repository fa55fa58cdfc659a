"""Help, codes, the commented scenario, the JSON Schema and the dry run."""

import json
import re
from importlib import resources

import jsonschema
import pytest
import typer.main
from ruamel.yaml import YAML
from typer.testing import CliRunner

import headland
from headland import InputError, Scenario
from headland.cli import app
from headland.scenario import built_in_names, load_scenario
from headland.scenario.describing import key_reference, settings
from headland.scenario.json_schema import json_schema
from headland.scenario.template import template

WHEAT = {"what": "yield", "items": ["SWHE"], "regions": ["FR", "DE"], "change": "20%"}


def printed(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).stdout


@pytest.mark.parametrize(
    "name", ["run", "compare", "export", "codes", "new", "schema", "scenarios"]
)
def test_a_command_s_help_has_an_example(name):
    assert f"Example: headland {name}" in typer.main.get_command(app).commands[name].help


def test_the_version_is_printed():
    assert re.fullmatch(r"Headland \d+\.\d+\.\d+\n", printed("--version"))


def test_built_in_scenarios_are_listed_and_printed():
    assert re.search("carbon-100 +A price of 100", printed("scenarios"))
    assert "carbon_price: 100" in printed("scenarios", "carbon-100")
    with pytest.raises(InputError, match="Did you mean 'carbon-100'"):
        printed("scenarios", "carbon100")


def test_codes_are_found_by_kind_code_or_name():
    assert re.search("DCOW +Dairy cows +dairy", printed("codes", "activities"))
    assert set(headland.codes("WHEAT").code) >= {"SWHE", "DWHE", "WHEA"}
    assert list(headland.codes("kärnten").code) == ["AT21"]
    with pytest.raises(InputError, match="Did you mean 'BARL'"):
        headland.codes("barly")


def test_a_model_lists_its_own_regions(starter):
    assert set(headland.codes("regions", model=starter).code) == set(starter.baseline.member.values)


def test_a_new_scenario_changes_nothing_and_replaces_no_file(tmp_path):
    file = tmp_path / "my # idea.yaml"
    printed("new", file)
    assert load_scenario(file) == Scenario(name="my # idea")
    file.write_text("mine")
    with pytest.raises(InputError, match="left alone"):
        printed("new", file)
    assert file.read_text() == "mine"


def test_every_key_of_the_commented_scenario_is_valid_once_uncommented(tmp_path):
    _, _, *blocks = template("x").split("\n\n")
    file, keys = tmp_path / "x.yaml", {"name"}
    for block in blocks:
        file.write_text(re.sub("^#", "", block, flags=re.MULTILINE), encoding="utf-8")
        keys |= load_scenario(file).model_fields_set
    assert keys == set(Scenario.model_fields)


def test_the_reference_explains_every_key():
    rows = [line.split(" | ") for line in key_reference().splitlines() if line.startswith("| `")]
    assert {f"| `{key}`" for key in Scenario.model_fields} <= {row[0] for row in rows}
    assert [row[0] for row in rows if not row[-1].strip(" |")] == []


@pytest.mark.parametrize("name", built_in_names())
def test_a_built_in_scenario_fits_the_json_schema(name):
    text = (resources.files("headland_data") / "scenarios" / f"{name}.yaml").read_text("utf-8")
    jsonschema.validate(json.loads(json.dumps(YAML(typ="safe").load(text))), json_schema())


def test_the_json_schema_accepts_what_a_run_does_and_refuses_what_it_does_not():
    schema = json.loads(printed("schema"))
    jsonschema.Draft202012Validator.check_schema(schema)
    fits = jsonschema.Draft202012Validator(schema).is_valid
    assert fits({"market": "off", "manure": "off", "shocks": [WHEAT | {"regions": "NO"}]})
    for wrong in ({"carbon_prize": 1}, {"carbon_price": -1}, {"shocks": [WHEAT | {"change": 0.2}]}):
        assert not fits(wrong)


def test_only_the_keys_that_a_scenario_changes_are_listed():
    scenario = load_scenario({"name": "x", "market": "global", "solver": {"max_iterations": 9}})
    assert settings(scenario.model_dump(mode="json")) == {"solver.max_iterations": "9"}


def test_a_section_that_is_only_switched_on_is_listed():
    scenario = load_scenario({"border_adjustment": True})
    assert settings(scenario.model_dump(mode="json")) == {"border_adjustment": "true"}


def test_a_dry_run_spells_out_what_would_change_and_writes_nothing(starter, tmp_path):
    shocks = json.dumps([WHEAT | {"items": ["WHEA"]}])
    text = printed("run", "--dry-run", "--set", f"shocks={shocks}", "--out", tmp_path / "run")
    assert "carbon_price: 100 (default: 0)" in text
    assert "for Durum wheat (DWHE), Soft wheat (SWHE)\n      in 2 regions: DE, FR" in text
    assert list(tmp_path.iterdir()) == []


def test_a_dry_run_refuses_a_shock_that_matches_nothing(starter):
    olives = WHEAT | {"items": ["OLIV"], "regions": ["FI"]}
    with pytest.raises(InputError, match="no yield of OLIV in FI"):
        headland.dry_run({"shocks": [olives]}, model=starter)
