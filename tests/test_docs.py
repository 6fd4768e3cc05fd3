"""The examples in the README and the manual, run as a reader would run them."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from fastfw._cli import main

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
CUT_PAGES = "README.md", "sparsest-cut.md", "methods.md"
CUT_CHECKS = """
assert isinstance(cut, fastfw.CutResult)
assert 0 < cut.sparsity_bound <= cut.sparsity
"""


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[name].read_text("utf-8"), re.DOTALL)


def without_noise(text):
    return re.sub(r"[\d.]+e-\d+|[\d.]+ s\b", "", text)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "python")])
def test_the_examples_run(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")
    checks = CUT_CHECKS if name in CUT_PAGES else ""
    Path("page.py").write_text("\n".join([*blocks(name, "python"), checks]), "utf-8")
    environment = os.environ | {"MPLBACKEND": "agg"}
    run = subprocess.run(
        [sys.executable, "page.py"], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    for command, shown in re.findall(r"\$ fastfw (.*)\n([^$]*)", "".join(blocks(name, "console"))):
        assert main(shlex.split(command)) == 0
        assert without_noise(shown) in without_noise(capsys.readouterr().out)


@pytest.mark.parametrize("name", PAGES)
def test_the_links_lead_somewhere(name):
    page = PAGES[name]
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [title.lower().replace(" ", "-").replace("'", "") for title in titles]
