"""The export, the layout, and the public surface."""

import ast
import json
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import adslot_sched as ads
from adslot_sched.cli.main import application

ROOT = Path(__file__).parent.parent
ROWS = {
    "model": 1,
    "paper": 2,
    "mechanisms": 2,
    "files": 2,
    "analysis": 3,
    "views": 3,
    "publish": 4,
    "cli": 5,
}


def modules(root):
    paths = (root / "adslot_sched").rglob("*.py")
    return {path.relative_to(root): path.read_text(encoding="utf-8") for path in paths}


def test_the_export_matches_the_notebooks(tmp_path):
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs")
    (tmp_path / "adslot_sched").mkdir()
    for name in ("pyproject.toml", "adslot_sched/__init__.py"):
        shutil.copy(ROOT / name, tmp_path / name)
    subprocess.run([Path(sys.executable).with_name("nbdev-export")], cwd=tmp_path, check=True)
    fresh, committed = modules(tmp_path), modules(ROOT)
    stale = [str(path) for path in fresh | committed if fresh.get(path) != committed.get(path)]
    assert not stale, "run make export"


def test_imports_run_one_way():
    checked = 0
    for path, source in modules(ROOT).items():
        own = path.parts[1].removesuffix(".py")
        for node in ast.walk(ast.parse(source)) if own in ROWS else []:
            if isinstance(node, ast.ImportFrom):
                base = path.parts[: -node.level] if node.level else ()
                package, target, *_ = [*base, *(node.module or own).split("."), None]
                assert package not in ("nbdev", "fastcore")
                if package == "adslot_sched" and target != own:
                    assert ROWS[target] < ROWS[own], f"{path} imports {target}"
                    checked += 1
    assert checked > 50


def test_the_public_names_are_listed_alike_everywhere():
    typed = re.findall(r"(\w+) as \1\b", (ROOT / "adslot_sched/__init__.py").read_text(encoding="utf-8"))
    documented = re.findall(r"\.\. auto\w+:: (\w+)", (ROOT / "docs/api.md").read_text(encoding="utf-8"))
    assert sorted(typed) == sorted(documented) == ads.__all__
    assert all(getattr(ads, name).__doc__ for name in ads.__all__)


@pytest.mark.parametrize("command", ["demo", "run", "audit", "compare", "simulate"])
def test_every_option_is_documented(command):
    reference = (ROOT / "docs/command.md").read_text(encoding="utf-8")
    arguments = application()[command].assemble_argument_collection()
    options = [argument.names for argument in arguments if argument.name.startswith("--")]
    assert (
        options and [names for names in options if not any(f"`{name}" in reference for name in names)] == []
    )


def test_the_map_names_functions_that_exist():
    text = (ROOT / "docs/map.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\|[^|]+\| \[[^]]+\]\(\.\./(\S+)\) \| (`[^|]+)\|", text, re.MULTILINE)
    assert len(rows) > 30
    for notebook, functions in rows:
        code = "".join(
            "".join(cell["source"]) for cell in json.loads((ROOT / notebook).read_bytes())["cells"]
        )
        for name in re.findall(r"`([\w.]+)`", functions):
            module, _, function = name.rpartition(".")
            home = (
                ads
                if module == "ads"
                else import_module(f"adslot_sched.paper.{module or Path(notebook).stem}")
            )
            assert hasattr(home, function) and f"{function}(" in code
