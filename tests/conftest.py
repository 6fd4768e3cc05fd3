import signal
from pathlib import Path

import numpy as np
import pytest

from fastfw import _core
from fastfw._bounds.flow import budget
from fastfw._cuts import sdp_dual

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the programs that tests start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def rng():
    return np.random.default_rng(20201)


@pytest.fixture(params=_core.available_isas())
def isa(request):
    """Runs the test on every instruction set that the machine has."""
    before = _core.selected_isa()
    _core.select_isa(request.param)
    yield request.param
    _core.select_isa(before)


@pytest.fixture
def metis():
    return pytest.importorskip("pymetis", reason="it needs pymetis, from the extra `metis`")


@pytest.fixture
def openmp():
    if not _core.has_openmp:
        pytest.skip("it needs threads, and this build has no OpenMP")


@pytest.fixture
def shared():
    if not (SHARED / "data").is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return SHARED


@pytest.fixture
def relaxations_only(monkeypatch):
    """A tiny graph's balanced cut is bounded as a large one's is, and not by trying every cut."""
    monkeypatch.setattr("fastfw._cuts.balanced.enumeration.MOST_ENUMERATED", 0)


@pytest.fixture
def forced_cells(monkeypatch):
    """Small graphs are treated as heavy cuts are: their sources share flows, and that is all."""
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    monkeypatch.setattr("fastfw._cuts.balanced.enumeration.MOST_ENUMERATED", 0)
    for name, value in {"_SHORT_PASS_SECONDS": 0, "CROWDED": 1, "_HEAVY": 0}.items():
        monkeypatch.setattr(budget, name, value)
