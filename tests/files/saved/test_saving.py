import dataclasses
import json
import os
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

import fastfw
from fastfw._base.row_file import RowFile
from fastfw._files.atomic import atomic_writer

import problems
from samples import SOLVERS


def plain(value):
    if isinstance(value, RowFile):
        return RowFile, value[:]
    if dataclasses.is_dataclass(value):
        return type(value), [plain(getattr(value, f.name)) for f in dataclasses.fields(value)]
    return (type(value), [*map(plain, value)]) if isinstance(value, tuple | list) else value


def rewrite(path, change):
    with np.load(path, allow_pickle=False) as archive:
        arrays = dict(archive)
    header = json.loads(arrays["header"].item())
    change(header, arrays)
    np.savez(path, **arrays | {"header": np.array(json.dumps(header).encode())})


@pytest.mark.parametrize("kind", SOLVERS)
def test_a_result_comes_back_whole(kind, tmp_path):
    result = SOLVERS[kind]()
    result.save(tmp_path / "result")
    assert os.listdir(tmp_path) == ["result"]
    for copy in fastfw.load(tmp_path / "result"), pickle.loads(pickle.dumps(result)):
        assert_equal(plain(copy), plain(result))
        assert_array_equal(SOLVERS[kind](warm_start=copy).x, SOLVERS[kind](warm_start=result).x)


def test_a_file_may_lack_only_a_field_that_has_a_default(tmp_path):
    def load_without(field, version):
        def change(header, _):
            header["version"] = version
            del header["result"]["value"][field]

        SOLVERS["paper-cut"]().save(path := tmp_path / "cut.npz")
        rewrite(path, change)
        return fastfw.load(path)

    for version in 1, 2:
        assert load_without("notes", version).notes == ()
        with pytest.raises(ValueError, match=r"damaged.*gap"):
            load_without("gap", version)


NUMBERS = list(range(-5, 2000))
WORDS = ["", "é\n", "\ud800", *map(str, NUMBERS), ""]


@pytest.mark.parametrize(
    ("labels", "as_array"),
    [
        (NUMBERS, True),
        (WORDS, True),
        (tuple(WORDS), True),
        ([*NUMBERS, 2**63], False),
        ([*NUMBERS, True], False),
        ([*NUMBERS, "7"], False),
        ([*WORDS, "a\0b"], False),
    ],
)
def test_long_lists_of_names_come_back_the_same(labels, as_array, tmp_path):
    dataclasses.replace(SOLVERS["paper-cut"](), labels=labels).save(path := tmp_path / "cut.npz")
    assert plain(fastfw.load(path).labels) == plain(labels)
    assert list(map(type, fastfw.load(path).labels)) == list(map(type, labels))
    with np.load(path) as archive:
        assert ("labels" in archive) == as_array
    if as_array:
        rewrite(path, lambda _, arrays: arrays.update(labels=np.ones(3)))
        with pytest.raises(ValueError, match="labels has the wrong type"):
            fastfw.load(path)


def test_names_keep_their_types(tmp_path):
    names = [7, "7", 2.5, (1, ("a", 2)), frozenset({3}), b"\xff", np.int64(9), 10**30, "é\n"]
    fastfw.sparsest_cut(nx.path_graph(names)).save(tmp_path / "cut")
    assert fastfw.load(tmp_path / "cut").labels == names
    with pytest.warns(UserWarning, match="complex are saved as text"):
        fastfw.sparsest_cut(nx.path_graph([1j, 2j])).save(tmp_path / "cut")
    assert fastfw.load(tmp_path / "cut").labels == ["1j", "2j"]


def test_problems_pickle():
    for problem in problems.disc().problem, problems.random_sdp(np.random.default_rng(3))[0]:
        copy = pickle.loads(pickle.dumps(problem))
        assert_array_equal(fastfw.solve(copy, max_iter=5).x, fastfw.solve(problem, max_iter=5).x)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda header, _: header.update(version=99), "version 99, which needs a later fastfw"),
        (lambda header, _: header.update(format="other"), "not a result"),
        (lambda header, _: header["result"].update(type="os.system"), "damaged"),
        (lambda header, _: header["result"]["value"].update(gap="small"), "gap has the wrong"),
        (lambda _, arrays: arrays.update(side=np.ones(12)), "side has the wrong type"),
        (lambda _, arrays: arrays.pop("certificate.triples"), "damaged.*certificate.triples"),
        (lambda _, arrays: arrays.update(side=np.array([print])), "pickled"),
    ],
)
def test_a_changed_file_is_refused(change, cause, tmp_path):
    SOLVERS["cut"]().save(path := tmp_path / "cut.npz")
    rewrite(path, change)
    with pytest.raises(ValueError, match=cause):
        fastfw.load(path)


ON_DISK = Path(__file__).parent / "version-2/balanced-flow.on-disk.npz"


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda header, _: header["on_disk"].append("side"), "side has the wrong type"),
        (lambda header, _: header["on_disk"].append("nothing"), "damaged"),
        (lambda header, _: header.update(on_disk=7), "damaged"),
    ],
)
def test_only_flows_are_left_on_disk(change, cause, tmp_path):
    result = fastfw.load(ON_DISK)
    assert isinstance(result.certificate.flows, RowFile)
    fastfw.verify(nx.ladder_graph(10), result)
    result.save(path := tmp_path / "cut.npz")
    rewrite(path, change)
    with pytest.raises(ValueError, match=cause):
        fastfw.load(path)


@pytest.mark.parametrize("on_disk", [False, True])
def test_damage_is_never_silent(on_disk, tmp_path, rng):
    result = fastfw.load(ON_DISK) if on_disk else SOLVERS["cut"]()
    result.save(path := tmp_path / "cut")
    data, refused = path.read_bytes(), 0
    for place in rng.integers(len(data), size=150):
        for damaged in data[:place], data[:place] + bytes([data[place] ^ 4]) + data[place + 1 :]:
            path.write_bytes(damaged)
            try:
                assert_equal(plain(fastfw.load(path)), plain(result))
            except ValueError:
                refused += 1
    assert refused > 250


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "file").write_text("old")
    path.chmod(0o640)
    with pytest.raises(KeyboardInterrupt), atomic_writer(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["file"])
    (link := tmp_path / "link").symlink_to(path)
    with atomic_writer(link) as file:
        file.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o640)
    for wrong in tmp_path, tmp_path / "no/such":
        with pytest.raises(ValueError, match="cannot write"):
            SOLVERS["clusters"]().save(wrong)
