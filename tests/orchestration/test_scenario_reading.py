import pytest

from headland import InputError
from headland.scenario import load_scenario
from headland.scenario.policies import policies

EXAMPLE = """\
name: dearer-carbon-better-wheat
carbon_price: 100        # EUR per t CO2e
market: off
shocks:
  - {what: yield, items: [SWHE], regions: [FR, NO], change: 20%}
"""


def from_text(tmp_path, text, encoding="utf-8", settings=()):
    file = tmp_path / "mine.yaml"
    file.write_bytes(text.encode(encoding))
    return load_scenario(file, settings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_no_is_norway_and_off_is_a_word(tmp_path, encoding):
    scenario = from_text(tmp_path, EXAMPLE.replace("\n", "\r\n"), encoding)
    assert (scenario.market, scenario.carbon_price) == ("off", 100)
    assert scenario.shocks[0].regions == ["FR", "NO"]
    assert scenario.shocks[0].change == 0.2


def test_a_scenario_without_a_name_takes_its_file_s(tmp_path):
    assert from_text(tmp_path, "carbon_price: 5").name == "mine"


def test_set_reaches_nested_keys_and_list_entries(tmp_path):
    settings = ["carbon_price=50", "shocks.0.change=-5%", "solver.max_iterations=3"]
    scenario = from_text(tmp_path, EXAMPLE, settings=settings)
    assert (scenario.carbon_price, scenario.shocks[0].change) == (50, -0.05)
    assert scenario.solver.max_iterations == 3


def test_a_resolved_scenario_reads_back_the_same(tmp_path):
    scenario = from_text(tmp_path, EXAMPLE)
    assert load_scenario(scenario.model_dump(mode="json")).model_dump() == scenario.model_dump()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("carbon_prize: 100", ["carbon_prize", "Did you mean 'carbon_price'"]),
        ("solver: {tolerence: 1e-6}", ["solver.tolerence", "'tolerance'"]),
        ("carbon_price: lots", ["carbon_price", "lots"]),
        ("carbon_price: -3", ["carbon_price", "-3"]),
        ("carbon_price: .nan", ["carbon_price", "nan"]),
        ("carbon_price: 1\ncarbon_price: 2", ["line 2", "duplicate"]),
        ("market: globl", ["globl", "global"]),
        ("shocks: [{what: yeild, change: 1%}]", ["yeild", "'yield'"]),
        ("shocks: [{what: yield, change: 20}]", ["change", "20%"]),
        ("shocks: [{what: yield, change: -120%}]", ["-120%", "-100%"]),
        ("shocks: [{what: yield}]", ["shocks.0.change", "missing"]),
        ("name: [unclosed", ["mine.yaml, line"]),
        ("", ["holds no keys"]),
    ],
)
def test_a_wrong_key_or_value_is_named(tmp_path, text, named):
    with pytest.raises(InputError) as refusal:
        from_text(tmp_path, text)
    assert all(part in str(refusal.value) for part in named), refusal.value


@pytest.mark.parametrize(
    ("shock", "named"),
    [
        ({"items": ["SWHEAT"]}, "Did you mean 'SWHE'"),
        ({"regions": ["GR"]}, "Did you mean 'EL'"),
        ({"regions": ["XX9"]}, "no region 'XX9'"),
        ({"items": ["CITR"], "regions": ["FI"]}, "no yield of CITR in FI"),
    ],
)
def test_a_code_that_the_model_lacks_is_named(starter, shock, named):
    scenario = load_scenario({"shocks": [{"what": "yield", "change": "5%", **shock}]})
    with pytest.raises(InputError, match=named):
        policies(scenario, starter)


def test_the_product_beef_is_not_the_group_beef(starter):
    def reached(item):
        scenario = load_scenario({"shocks": [{"what": "yield", "items": [item], "change": "5%"}]})
        return set(policies(scenario, starter)["supply"]["shocks"][0]["items"])

    assert reached("beef") - reached("BEEF") == {"HEIR", "CAMR", "CAFR"}
