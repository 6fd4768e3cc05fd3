import pytest

from fastfw._bounds.flow import budget
from fastfw._cuts import sdp_dual

from local_cluster import leftovers, local_client


@pytest.fixture(scope="module")
def client():
    with local_client(2) as client:
        yield client
        assert not leftovers(client)


@pytest.fixture(autouse=True)
def flows_alone(monkeypatch):
    """Small graphs are treated as large ones are: no dense matrix, and few sources at first."""
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    monkeypatch.setattr(budget, "_SHORT_PASS_SECONDS", 0)
    monkeypatch.setattr(budget, "_FEWEST", 4)
