"""A browser, and copies of one solved run under other names and figures."""

import json
import os
import shutil

import pytest

import headland

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def carbon(solve):
    return solve("carbon-100")


@pytest.fixture
def variant(carbon, tmp_path):
    """The carbon run with other scenario keys, and with its changes times `effect`."""

    def make(effect=1.0, **keys):
        folder = tmp_path / f"run-{len(list(tmp_path.glob('run-*')))}"
        folder.mkdir()
        info = carbon.info | {"scenario": carbon.info["scenario"] | keys}
        (folder / "run.json").write_text(json.dumps(info), encoding="utf-8")
        run, table = headland.open(folder), carbon.table
        run.tree = carbon.tree
        run.table = table.assign(scenario=effect * table.scenario + (1 - effect) * table.baseline)
        return run

    return make


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        opened = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield opened
        opened.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a report. The test fails if the page logs an error, opens a dialogue or fetches."""
    faults, context = [], browser.new_context(viewport={"width": 1280, "height": 900})

    def opened(html):
        file = tmp_path / "page.html"
        file.write_text(html, encoding="utf-8")
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == file.as_uri() or faults.append(sent.url))
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    context.close()
    assert faults == []
