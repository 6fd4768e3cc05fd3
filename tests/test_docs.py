import re
from pathlib import Path

import pytest

import fastfw

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "docs/sparsest-cut.md", "docs/methods.md"])
def test_the_examples_run(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(code, names)
    assert isinstance(names["cut"], fastfw.CutResult)
    assert 0 < names["cut"].sparsity_bound <= names["cut"].sparsity
