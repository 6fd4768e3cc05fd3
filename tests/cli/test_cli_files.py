"""The files that the commands write, and `fastfw verify`."""

import csv
import json
import os
from dataclasses import replace
from functools import partial
from pathlib import Path

import matplotlib.image
import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

import fastfw
from fastfw._base.graph import with_short_indices
from fastfw._cli import main
from fastfw._cli.layout import _hops, node_positions
from fastfw._cli.pictures import draw_cut, write_picture
from fastfw._cli.spreadsheet import as_text, write_csv

EDGES = 'Source,Target,Weight\n007,Zoë,5\nZoë,"a;b",5\n"a;b",=1+1,1\n=1+1,12,5\nfar,away,1\n'


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text(EDGES, encoding="utf-8")
    Path("p.csv").write_text("0,0,1\n9,0,1\n0,1,1\n9,1,2.5\n")
    Path("s.dat-s").write_text("1\n1\n1\n2\n0 1 1 1 3\n1 1 1 1 1\n")


@pytest.fixture
def run(capsys):
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_the_partition_and_the_labels(run):
    assert run("cut g.csv --largest-component --out sides.csv")[0] == 0
    assert Path("sides.csv").read_bytes().startswith(b"\xef\xbb\xbfnode,side\n")
    with open("sides.csv", encoding="utf-8-sig", newline="") as file:
        sides = dict(list(csv.reader(file))[1:])
    assert sides == {"'007": "0", "Zoë": "0", "a;b": "0", "'=1+1": "1", "12": "1"}
    assert run("cluster p.csv -k 2 --out labels.csv")[0] == 0
    assert Path("labels.csv").read_text() == "point,cluster\n1,0\n2,1\n3,0\n4,1\n"


def test_only_names_at_risk_are_marked():
    risky = "007 1e5 2310009E13 1.10 3-4 1/2 SEPT2 MARCH1 12:30 5% +49 -x @a =A1 'a TRUE 1,5 #N/A"
    for name in [*risky.split(), "1234567890123456", "\t=1", "1 May", "2024-01-02T10:00"]:
        assert as_text(name) == f"'{name}"
    for name in "Napoleon", "May", "TP53", "e", "a1", "left 1", 0, -3, 12345678901, "42":
        assert as_text(name) == str(name)


@pytest.mark.parametrize(
    "command",
    ["cut g.csv", "cut g.csv --largest-component", "cluster p.csv -k 2", "solve s.dat-s"],
)
def test_pictures_and_saved_results(command, run):
    status, out, _ = run(f"{command} --json --plot picture.png --save result")
    assert status == 0
    assert fastfw.load("result").objective == json.loads(out)["objective"]
    pixels = matplotlib.image.imread("picture.png")[:, :600, :3]
    assert (np.ptp(pixels, axis=2) > 0.3).sum() > 20  # coloured ones


@pytest.mark.parametrize("side", [8, 40])
def test_a_grid_is_laid_out_as_one(side):
    grid = nx.grid_2d_graph(side, side)
    adjacency = with_short_indices(nx.to_scipy_sparse_array(grid, dtype=float))
    drawn, true = node_positions(adjacency), np.array(grid.nodes)
    distances = (np.linalg.norm(places - places[0], axis=1) for places in (drawn, true))
    assert np.corrcoef(*distances)[0, 1] > 0.97


def test_hops_are_the_lengths_of_shortest_paths():
    adjacency = nx.to_scipy_sparse_array(nx.gnm_random_graph(80, 90, seed=0), dtype=float)
    true = np.nan_to_num(shortest_path(adjacency.toarray()), posinf=-1)
    assert np.array_equal([_hops(adjacency, node) for node in range(80)], true)


@pytest.mark.parametrize("bridges", [0, 1])
def test_a_large_map_shows_both_sides_and_the_cut(bridges):
    line = sparse.eye_array(100, k=1)
    upper = sparse.block_diag([sparse.csr_array(sparse.kronsum(line, line))] * 2, "lil")
    upper[9_999, 10_000] = bridges
    graph = fastfw.Graph(sparse.csr_array(upper + upper.T), range(20_000))
    cut = replace(fastfw.sparsest_cut("g.csv"), side=np.arange(20_000) < 10_000)
    write_picture("map.png", cut, partial(draw_cut, graph))
    red, green, blue = matplotlib.image.imread("map.png")[:, :1200, :3].T
    assert (blue > red + 0.2).sum() > 500 and (green > blue + 0.2).sum() > 500
    assert ((red > green + 0.6) & (blue > green)).any() == bridges


def test_the_table_quotes_all_but_short_integers():
    names = [-5, 10**11 - 1, 10**11, "12", 'say "a"', "a\nb", (1, 2)]
    write_csv("t.csv", ("node", "side"), names, np.arange(7) < 1)
    assert Path("t.csv").read_text() == (
        'node,side\n-5,1\n99999999999,0\n"\'100000000000",0\n12,0\n'
        '"say ""a""",0\n"a\nb",0\n"\'(1, 2)",0\n'
    )


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--out ./g.csv", "would overwrite the input"),
        ("--out a --save a", "would overwrite that of --save"),
        ("--save no/such", "cannot write"),
        ("--checkpoint .", "cannot write"),
        ("--checkpoint p.csv", "not a result"),
        ("--plot picture.docx", "ends in .png"),
        ("--out -", "needs the name of a file"),
    ],
)
def test_a_bad_output_is_refused_before_the_run(flags, cause, run):
    status, out, err = run(f"cut g.csv {flags}")
    assert (status, out) == (2, "")
    assert cause in err
    assert sorted(os.listdir()) == ["g.csv", "p.csv", "s.dat-s"]


def test_verify_matches_nodes_by_name(run):
    run("cut g.csv --largest-component --node-weights degree --save cut")
    header, *edges = EDGES.splitlines()
    Path("shuffled.csv").write_text("\n".join([header, *edges[::-1]]), encoding="utf-8")
    status, out, _ = run("verify shuffled.csv cut")
    assert status == 0
    assert "kept the largest" in out and "status    verified" in out
    report = json.loads(run("verify g.csv cut --json")[1])
    assert report["sparsity_bound"] >= fastfw.load("cut").sparsity_bound > 0


TAMPERING = {
    "bound": lambda cut: {"sparsity_bound": 1.01 * cut.sparsity},
    "side": lambda cut: {"side": np.roll(cut.side, 1)},
    "names": lambda cut: {"labels": cut.labels[::-1]},
    "strangers": lambda cut: {"labels": list("abcde")},
    "certificate": lambda cut: {"certificate": fastfw.Certificate()},
    "upper bound": lambda cut: {"upper_bound": 0.99 * cut.upper_bound},
    "gap": lambda cut: {"gap": -0.01},
}


@pytest.mark.parametrize("part", TAMPERING)
def test_verify_rejects_tampering(part, run):
    run("cut g.csv --largest-component --save cut")
    cut = fastfw.load("cut")
    replace(cut, **TAMPERING[part](cut)).save("cut")
    status, out, err = run("verify g.csv cut")
    assert (status, out) == (2, "")
    assert "cut is rejected" in err


def test_verify_says_what_else_may_be_wrong(run):
    run("cut g.csv --largest-component --unweighted --save cut")
    assert "--unweighted" in run("verify g.csv cut")[2]
    assert run("verify g.csv cut --unweighted")[0] == 0
    run("cluster p.csv -k 2 --save clusters")
    assert "holds clusters, to which --unweighted" in run("verify p.csv clusters --unweighted")[2]
