"""The build as users meet it: options, reuse, the report and `explain`."""

import pytest

from headland import stages
from headland.building import BuildJob, build_model
from headland.explaining import explain
from headland.steps import Steps
from headland_api.v1.database_pb2 import ConsolidateResponse
from headland_core.errors import InputError

OWN = """region,item,variable,year,value
DE,SWHE,level,2009,3000
DE,SWHE,level,2010,3300
DE,SWHE,level,2011,9000
DE,DCOW,herd,2009,4000
DE,DCOW,herd,2010,4200
DE1,SWHE,level,2010,230
"""


@pytest.fixture(scope="module")
def job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    (folder / "mine & <b>more.csv").write_text(OWN)
    paths = list(folder.iterdir())
    return BuildJob.of(
        paths, folder / "model", "2009-2010", 2012, None, last_year=2010, countries=["Norway"]
    )


@pytest.fixture(scope="module")
def model(job, services):
    return build_model(job, services, Steps())


def test_the_base_year_is_the_mean_of_the_years_given(model):
    assert (model.info["base_years"], model.info["base_year"]) == ([2009, 2010], 2010)
    assert explain(model, "DE", "SWHE", "level")[0].value == pytest.approx(3150, rel=1e-3)
    assert explain(model, "DE", "DCOW", "herd")[0].value == pytest.approx(4100, rel=1e-3)


def test_the_history_knows_nothing_after_the_last_year(model):
    later = (
        model.cube("history").drop_vars(["population", "level_break"]).sel(year=slice(2011, None))
    )
    assert all(array.isnull().all() for array in later.data_vars.values())


def test_an_added_country_is_a_supply_region_outside_the_eu(model):
    assert model.info["supply_regions"] == 28
    cows = model.figures.query("item == 'DCOW' and variable == 'herd'").set_index("region").value
    assert explain(model, "EU27", "DCOW", "herd")[0].value == pytest.approx(cows.drop("NO").sum())


def test_a_figure_is_explained_by_its_file(model):
    (found,) = explain(model, "germany", "soft wheat", "level")
    assert (found.origin, found.published) == ("observed", 3150)
    assert "more.csv" in found.sources[0]
    assert found.baseline == model.baseline["level"].sel(region="DE", activity="SWHE")


def test_a_figure_of_the_user_that_finds_no_place_is_named(model):
    assert any("DE1 SWHE level" in note["text"] for note in model.info["notes"])


def test_the_report_shows_origins_and_keeps_file_names_as_text(model):
    page = model.report.read_text(encoding="utf-8")
    assert "Share assumed, by country" in page and "Norway" in page
    assert "mine &amp; &lt;b&gt;more.csv" in page and "<b>more" not in page


def test_an_unchanged_build_reuses_every_stage(model, job, services, tmp_path):
    again = build_model(BuildJob(**vars(job) | {"out": tmp_path / "again"}), services, Steps())
    assert len(again.info["reused"]) == 6
    assert (again.digest, again.info["notes"]) == (model.digest, model.info["notes"])


class Counting:
    """Stands in for the services, and counts the calls that reach them."""

    def __init__(self, services):
        self.store, self.calls = services.store, 0

    def call(self, service, method, **fields):
        self.calls += 1
        return ConsolidateResponse(figures=f"call {self.calls}")


def test_a_stage_runs_again_when_anything_that_it_rests_on_changes(services, tmp_path, monkeypatch):
    monkeypatch.setenv("HEADLAND_CACHE", str(tmp_path / "cache"))
    counting, file = Counting(services), tmp_path / "data.csv"
    file.write_text("1")

    def answer(year=2014, tables=None, reuse=True):
        runner = stages.Stages(counting, Steps(), tables or {}, reuse)
        return runner.run("", "database", "Consolidate", [file], base_year=year).figures

    assert [answer(), answer()] == ["call 1", "call 1"]
    assert [answer(2013), answer(tables={"a": "b"})] == ["call 2", "call 3"]
    file.write_text("2")
    assert [answer(), answer(reuse=False), answer()] == ["call 4", "call 5", "call 5"]
    for entry in (tmp_path / "cache" / "stages").iterdir():
        entry.write_bytes(entry.read_bytes()[:-1])
    assert answer() == "call 6"
    monkeypatch.setattr(stages, "code_digest", lambda service: "newer")
    assert answer() == "call 7"


@pytest.mark.parametrize(
    ("base_year", "year", "message"),
    [
        ("2015-2013", 2030, "neither a year"),
        ("last", 2030, "neither a year"),
        ("2013-2015", 2013, "between the base year 2014 and 2050"),
        (None, 2051, "between the base year and 2050"),
        (None, 1990, "between the base year and 2050"),
    ],
)
def test_impossible_years_are_refused_before_any_work(base_year, year, message, tmp_path):
    with pytest.raises(InputError, match=message):
        BuildJob.of([], tmp_path / "model", base_year, year, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Frnace", "SWHE"), "Did you mean 'France'"),
        (("FR", "SWHEE"), "Did you mean 'SWHE'"),
        (("FR", "SWHE", "yeild"), "Did you mean 'yield'"),
        (("BR", "DCOW"), "no figure on DCOW in BR"),
    ],
)
def test_explain_names_the_nearest_valid_word(starter, arguments, message):
    with pytest.raises(InputError, match=message):
        explain(starter, *arguments)


def test_the_command_says_that_the_starters_herds_are_priors(starter, command):
    done = command("explain", "FR", "DCOW", "herd", "--model", starter.path)
    assert done.returncode == 0
    assert "3,700" in done.stdout and "assumed" in done.stdout and "priors/herds" in done.stdout
