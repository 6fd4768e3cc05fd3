"""Whatever a release made public is still there. A release's list is never rewritten."""

import json
from pathlib import Path

import pytest

import surface

RELEASES = sorted(Path(__file__).parent.glob("surface-*.json"))


@pytest.fixture(scope="module")
def facts():
    return set(surface.facts())


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_nothing_of_a_release_is_lost(release, facts):
    released = json.loads(release.read_text())
    assert "fastfw.sparsest_cut(tol=0.001)" in released
    assert sorted(set(released) - facts) == []
