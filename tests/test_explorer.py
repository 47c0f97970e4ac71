"""The explorer, by itself and in a real JupyterLab."""

import json
import math
import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from markets import random_market
from playwright.sync_api import expect

import adslot_sched as ads


@pytest.mark.parametrize(
    "market",
    [
        ads.Market([math.inf, 1], [50, math.inf], [100], names=["<b>", "$_$"], exact=True),
        random_market(0, range(1, 9), keywords=True, reserve=1),
    ],
)
def test_the_controls_start_at_the_truth_and_redraw(market):
    choices, sliders, verdict, picture = ads.explore(market).children
    for bidder in (0, 1):
        choices.children[0].value = bidder
        clicks = verdict.value.split(" gets ")[1].split()[0]
        assert float(clicks) == pytest.approx(ads.price_setting(market).clicks[bidder], abs=0.01)
        assert "<b>" not in verdict.value
        before, sliders.children[0].value = bytes(picture.value), 0
        assert " gets 0 clicks" in verdict.value and (bytes(picture.value) != before or clicks == "0")


@pytest.fixture
def lab(tmp_path):
    cell = nbformat.v4.new_code_cell("import adslot_sched as ads\nads.explore(ads.demo_market())")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), tmp_path / "play.ipynb")
    tools, homes = (
        Path(sys.executable).parent,
        ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"],
    )
    environment = os.environ | dict.fromkeys(homes, str(tmp_path)) | {"PATH": f"{tools}:{os.environ['PATH']}"}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--LabApp.news_url=",
        "--LabApp.extension_manager=readonly",
    ]
    options.append("--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate")
    with subprocess.Popen([tools / "jupyter-lab", *options], cwd=tmp_path, env=environment) as server:
        try:
            while not any(tmp_path.glob("jpserver-*-open.html")):
                assert server.poll() is None
                time.sleep(0.2)
            info = json.loads(next(tmp_path.glob("jpserver-*.json")).read_text())
            yield f"http://127.0.0.1:{info['port']}/lab/tree/play.ipynb?token={info['token']}"
        finally:
            server.terminate()


def test_moving_a_slider_in_jupyterlab_changes_the_result(lab, page):
    page.set_default_timeout(120_000)
    expect.set_options(timeout=120_000)
    page.set_viewport_size({"width": 1400, "height": 1000})
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.locator(".jp-Cell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    verdict, picture = page.locator(".widget-html-content b"), page.locator("img.widget-image")
    expect(verdict).to_contain_text("Acme Tools gets 1,000 clicks at 1.5")
    before = picture.get_attribute("src")
    slider = page.locator(".noUi-base").first
    page.locator(".noUi-handle").first.drag_to(slider, target_position={"x": 15, "y": 2})
    expect(verdict).not_to_contain_text("gets 1,000 clicks")
    expect(picture).not_to_have_attribute("src", before)
