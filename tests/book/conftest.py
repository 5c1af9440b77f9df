import os
import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

import gapso
from gapso.book import build, copies

TINY = """
from gapso.study import notebook, show
study = notebook.Study("R101", 1, evaluations, 1)
show.text(f"distance {study.run('gapso').distance[0]:.2f}")
"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = (
        os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    )
    assert chromium, "install Chromium, or name it in the variable CHROMIUM"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def open_page(browser):
    """Opens a page, which must make no outside request and raise no error."""
    pages, failures = [], []

    def refuse(route):
        failures.append(route.request.url)
        route.abort()

    def opened(address, **device):
        pages.append(page := browser.new_page(**device))
        page.route(re.compile("^https?:"), refuse)
        page.on("pageerror", lambda error: failures.append(error.message))
        page.goto(address)
        return page

    yield opened
    for page in pages:
        page.close()
    assert not failures


@pytest.fixture
def tiny_study(tmp_path, monkeypatch):
    """A book of one chapter, in place of the one that comes with the package."""
    home = tmp_path / "home"
    (home / "book").mkdir(parents=True)
    (home / "notebooks").mkdir()
    (home / "book" / "_config.yml").write_text(
        'execute: {execute_notebooks: "off"}\nonly_build_toc_files: true\n'
    )
    (home / "book" / "_toc.yml").write_text(
        "format: jb-book\nroot: index\nchapters:\n- file: chapters/one\n"
    )
    (home / "book" / "index.md").write_text("# Tiny\n")
    cells = [
        new_markdown_cell("# One"),
        new_code_cell("evaluations = 5", metadata={"tags": ["parameters"]}),
        new_code_cell(TINY),
    ]
    kernel = {"name": "python3", "language": "python", "display_name": "Python"}
    nbformat.write(
        new_notebook(cells=cells, metadata={"kernelspec": kernel}), home / "notebooks" / "one.ipynb"
    )
    (home / copies.STAMP).write_text(gapso.__version__)
    for module in (build, copies):
        monkeypatch.setattr(module, "HOME", home)
    return home
