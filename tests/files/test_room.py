"""Files that are too large for the memory, or whose lines are, are refused by that cause."""

import gzip
import io

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

from fastfw import read_graph
from fastfw._files import room
from fastfw._files.graphs import read

PAIRS = "".join(f"{n} {n + 1}\n" for n in range(1, 50_000)).encode()
TOO_LARGE = r"^[^(]*(\(read as [^)]*\))?: the file is too large to read within the limit on memory"


def saved(write, content, **options):
    write(stream := io.BytesIO(), content, **options)
    return stream.getvalue()


@pytest.fixture
def limit(monkeypatch):
    return lambda size: monkeypatch.setattr(room, "memory_limit", lambda: size)


@pytest.mark.parametrize(
    "data",
    [
        PAIRS,
        gzip.compress(PAIRS),
        saved(sparse.save_npz, sparse.csr_array(np.ones((500, 500)))),
        saved(savemat, {"A": np.ones((500, 500))}, do_compression=True),
    ],
    ids=["plain", "gzip", "npz", "mat"],
)
def test_in_a_file_and_on_standard_input(data, limit, tmp_path, monkeypatch):
    (path := tmp_path / "input").write_bytes(data)
    limit(40_000_000)
    assert read_graph(path).edges > 40_000
    limit(2_000_000)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(data)))
    for given in path, "-":
        with pytest.raises(ValueError, match=TOO_LARGE):
            read_graph(given)


def test_a_pipe_is_not_read_to_its_end(limit, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(pipe := io.BytesIO(PAIRS * 30)))
    limit(10_000_000)
    with pytest.raises(ValueError, match=TOO_LARGE):
        read_graph("-")
    assert pipe.tell() < 10 * len(PAIRS)


def test_a_slower_format_needs_more(limit, tmp_path):
    (tmp_path / "edges").write_bytes(PAIRS)
    (tmp_path / "pajek").write_bytes(b"*Vertices 50000\n*Edges\n" + PAIRS)
    limit(10_000_000)
    assert read_graph(tmp_path / "edges").nodes == 50_000
    with pytest.raises(ValueError, match=TOO_LARGE):
        read_graph(tmp_path / "pajek")


def test_memory_that_runs_out_all_the_same(tmp_path, monkeypatch):
    (tmp_path / "input").write_text("1 2\n")
    monkeypatch.setattr(read, "assemble", lambda _: np.empty(2**55))
    with pytest.raises(ValueError, match=TOO_LARGE):
        read_graph(tmp_path / "input")


@pytest.mark.parametrize("fields", ["x;y;", "5 6 ", '"x","y",'])
def test_a_file_without_line_ends(fields, tmp_path):
    (tmp_path / "input").write_text(fields * 20_000)
    with pytest.raises(ValueError, match=r"line 1: 40,000 fields .* line ends"):
        read_graph(tmp_path / "input")
