"""The manual says what is so: its commands run, its scenarios are valid and its links lead on."""

import re
import shlex
from pathlib import Path

import pytest

from headland.scenario import load_scenario

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, *languages):
    """Each fenced block with its language, and the file that the line before it names."""
    text = (ROOT / page).read_text(encoding="utf-8")
    found = re.findall(r"(?:`(\S+)`:\n\n)?^```(\w+)\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)
    return [block for block in found if block[1] in languages]


def follow(page, command, folder):
    """Saves a page's scenarios and runs its `headland` commands. Gives what each one printed."""
    printed = {}
    for file, language, text in blocks(page, "sh", "yaml"):
        if language == "yaml" and file:
            (folder / file).write_text(text, encoding="utf-8")
        for line in text.splitlines():
            if line.startswith("headland "):
                done = command(*shlex.split(line, comments=True)[1:])
                assert done.returncode == 0, f"{line}\n{done.stderr}"
                printed[line] = done.stdout
    return printed


@pytest.mark.slow
def test_the_commands_of_the_readme_run(command, tmp_path):
    assert len(follow("README.md", command, tmp_path)) >= 3


@pytest.mark.slow
def test_the_tutorial_and_the_page_on_results_can_be_followed(command, tmp_path):
    printed = follow("docs/tutorial.md", command, tmp_path)
    first = printed["headland run carbon-100 --direct"]
    assert re.search(r"greenhouse gases.* -\d.*%", first)
    assert re.search(r"Beef price.* \+\d.*%", first)
    assert "leakage" in first
    follow("docs/results.md", command, tmp_path)
    for file in ("runs/carbon-100/report.html", "comparison.html", "france.xlsx", "iamc.xlsx"):
        assert (tmp_path / file).stat().st_size > 0


@pytest.mark.slow
def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for *_, code in blocks("docs/python.md", "python"):
        exec(code, names)
    assert (names["change"] < 0).all()
    assert names["model"].info["year"] == 2040


@pytest.mark.parametrize("page", ["docs/tutorial.md", "docs/scenarios.md"])
def test_the_scenarios_of_a_page_are_valid(page, tmp_path):
    for *_, text in blocks(page, "yaml"):
        (tmp_path / "example.yaml").write_text(text, encoding="utf-8")
        assert load_scenario(tmp_path / "example.yaml").model_fields_set > {"name"}


def test_links_lead_to_files_that_exist():
    broken = [
        f"{page.name}: {target}"
        for page in PAGES
        for target in re.findall(r"\]\(([^):#]+)[)#]", page.read_text(encoding="utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    paths = (page.relative_to(ROOT).as_posix() for page in PAGES[1:])
    assert [path for path in paths if f"({path})" not in readme] == []
