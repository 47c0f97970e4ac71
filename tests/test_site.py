"""The built site, in Chromium."""

import json
from pathlib import Path
from runpy import run_path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).parent.parent
pytestmark = pytest.mark.xdist_group("site")  # so that one worker builds the site, once
PROSE = """() => {
    const article = document.querySelector('main').cloneNode(true);
    article.querySelectorAll('pre, code, mjx-container, .cell_output').forEach(node => node.remove());
    return article.textContent;
}"""
UNRENDERED = (
    "() => [...document.querySelectorAll('.math')].filter(x => !x.querySelector('mjx-container')).length"
)


def test_every_page(site, page):
    folder, address = site
    paths = [
        path.relative_to(folder).as_posix() for path in folder.rglob("*.html") if "_static" not in path.parts
    ]
    links, anchors, formulas, too_wide = set(), {}, 0, []
    for path in paths:
        page.goto(f"{address}/{path}")
        page.wait_for_function(f"!({UNRENDERED})()")
        formulas += page.locator("mjx-container").count()
        assert page.locator("mjx-merror, [data-mjx-error]").count() == 0, path
        prose = page.evaluate(PROSE)
        assert "$" not in prose and "\\" not in prose and "#|" not in page.inner_text("main"), path
        for width in (375, 1280) if page.viewport_size["width"] == 375 else (1280, 375):  # resize once
            page.set_viewport_size({"width": width, "height": 800})
            too_wide += [path] * (page.evaluate("document.documentElement.scrollWidth") > width)
        links |= set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)"))
        anchors[path] = set(page.eval_on_selector_all("[id]", "nodes => nodes.map(node => node.id)"))
    for link in map(urlsplit, (link for link in links if link.startswith(address))):
        assert (folder / link.path[1:]).is_file(), link
        assert not link.fragment or unquote(link.fragment) in anchors[link.path[1:]], link
    for notebook in (
        path for path in (ROOT / "nbs").rglob("*.ipynb") if ".ipynb_checkpoints" not in path.parts
    ):
        assert f"{address}/_sources/{notebook.relative_to(ROOT / 'nbs').as_posix()}" in links
    assert page.problems == too_wide == [] and formulas > 100


def test_search(site, page):
    page.goto(f"{site[1]}/search.html?q=makespan")
    page.wait_for_selector("#search-results a[href*='paper/scheduling']")
    assert page.problems == []


def test_hidden_cells_and_directives_are_removed(tmp_path):
    cells = [
        {"cell_type": "code", "source": [text], "metadata": {}}
        for text in ("#| hide\nsecret", "#| export\nshown", "#| default_exp x")
    ]
    (tmp_path / "a.ipynb").write_text(json.dumps({"cells": cells, "metadata": {}}))
    cleaned = json.loads(run_path(ROOT / "docs/build.py")["for_readers"](tmp_path / "a.ipynb"))
    assert [cell["source"] for cell in cleaned["cells"]] == ["shown"]
