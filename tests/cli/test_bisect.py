"""`fastfw bisect`, and `fastfw verify` on each kind of result."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import fastfw
from fastfw._cli import main

NAMED = (
    "Source,Target,Weight\n"
    '007,Zoë,5\nZoë,"a;b",5\n"a;b",=1+1,2\n=1+1,\'x,5\n\'x,"#7, ""x""",5\n007,"#7, ""x""",1\n'
)
METIS = "6 5\n4\n5\n6 4\n1 3\n2 6\n5 3\n"  # the path 1 4 3 6 5 2


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("g.csv").write_text(NAMED, encoding="utf-8")
    Path("g.graph").write_text(METIS)
    Path("start").write_text("0\n0\n0\n1\n1\n1\n")
    return lambda command: (main(command.split()), *capsys.readouterr())


def test_the_summary_and_the_json(run):
    status, out, err = run("bisect g.graph --start start --max-iter 2")
    assert (status, err) == (0, "")
    assert "3 against 3 nodes, across 1 edge of weight 1\nside      2, 5, 6\n" in out
    assert "that side has 50% of the nodes, and needs 48.5%" in out
    assert "start     has a cut of weight 4" in out and out.count("weighs 3 less") == 1
    report = json.loads(run("bisect g.graph --start start --min-side 0.4 --max-iter 2 --json")[1])
    assert (report["weight"], report["side"], report["min_side"]) == (1, [2, 5, 6], 0.4)
    assert report["gap"] == 1 - report["lower_bound"]
    assert (report["start_weight"], report["start_gap"]) == (4, 1 - report["lower_bound"] / 4)


@pytest.mark.parametrize(
    ("flags", "content"),
    [
        ("g.graph.part.2", "0\n1\n0\n0\n1\n1\n"),
        ("g.2.ptn", "0\n1\n0\n0\n1\n1\n"),
        ("g.map --out-format kahip", "0\n1\n0\n0\n1\n1\n"),
        ("g.map", "6\n1\t0\n2\t1\n3\t0\n4\t0\n5\t1\n6\t1\n"),
        ("sides", "node,side\n1,0\n2,1\n3,0\n4,0\n5,1\n6,1\n"),
    ],
)
def test_start_reads_what_out_wrote(flags, content, run):
    name = flags.split()[0]
    for graph, weight in ("g.csv", 3), ("g.graph", 1):
        assert run(f"bisect {graph} --max-iter 2 --out {flags}")[0] == 0
        report = json.loads(run(f"bisect {graph} --max-iter 0 --json --start {name}")[1])
        assert report["start_weight"] == report["weight"] == weight
    assert Path(name).read_text() == content


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--imbalance 3", "--imbalance must be at least 0 and below 1"),
        ("--imbalance 0 --min-side 0.1", "--imbalance and --min-side both"),
        ("--start g.csv", "g.csv: line 2"),
        ("--start missing", "missing"),
        ("--start uneven", "--start is out of balance: its sides weigh 2 and 4"),
        ("--start uneven", "; --imbalance 0.334 would admit it"),
        ("--start start --out start", "would overwrite the input"),
        ("--out-format metis", "needs --out"),
        ("--node-weights heavy", "node 2 is too heavy"),
    ],
)
def test_bad_input_exits_with_2(flags, cause, run):
    Path("uneven").write_text("0\n0\n1\n1\n1\n1\n")
    Path("heavy").write_text("1\n9\n1\n1\n1\n1\n")
    status, out, err = run(f"bisect g.graph {flags}")
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize(
    ("edges", "flags", "cause"),
    [
        ("1 2\n3 4\n4 5\n5 6\n", "g.part --largest-component", "only 4 of the 6 nodes"),
        ("a b\nc d\nd e\ne f\n", "g.map --largest-component", "only 4 of the 6 nodes"),
        ("0 1\n1 3\n3 4\n", "g.part.2", "the 4 nodes have numbers from 0 to 4"),
        ("5 6\n6 7\n7 8\n", "g --out-format kahip", "numbers from 5 to 8"),
    ],
)
def test_a_partition_whose_lines_would_be_other_nodes_is_not_written(edges, flags, cause, run):
    Path("g.edges").write_text(edges)
    status, out, err = run(f"bisect g.edges --out {flags}")
    assert (status, out) == (2, "") and cause in err
    assert not Path(flags.split()[0]).exists()
    assert run(f"bisect g.edges --out {flags} --out-format csv")[0] == 0


def test_a_partitions_lines_go_by_number_or_say_their_order(run):
    Path("g.edges").write_text("3 0\n0 2\n2 1\n")
    assert "order" not in run("bisect g.edges --out g.part")[1]
    assert Path("g.part").read_text() == "0\n1\n1\n0\n"
    assert "order of the graph's nodes ('007', 'Zoë'" in run("bisect g.csv --out g.part")[1]
    assert "order of the graph's" in run("bisect g.csv --start g.part")[1]
    assert "order" not in run("bisect g.csv --node-weights degree --imbalance 0.5 --out g.txt")[1]
    assert "order" not in run("bisect g.csv --start g.txt --imbalance 0.5")[1]


def test_the_imbalance_is_kahips(run, capsys):
    Path("g.edges").write_text("1 2\n2 3\n3 4\n4 5\n")
    assert "2 against 3" in run("bisect g.edges --imbalance 0")[1]  # 3 is 1.2 times the half
    with pytest.raises(SystemExit):
        run("bisect --help")
    assert "rounded up to a whole number, as in KaHIP" in " ".join(capsys.readouterr().out.split())


def test_a_metis_files_node_weights(run):
    Path("w.graph").write_text("4 3 010\n3 2\n1 1 3\n1 2 4\n1 3\n")
    out = run("bisect w.graph --max-iter 1")[1]
    assert "node weights from the file" in out and "50% of the node weight" in out
    assert "2 against 2" in run("bisect w.graph --max-iter 1 --node-weights unit")[1]


def test_a_balanced_cut_is_drawn_saved_and_verified(run):
    assert run("bisect g.csv --max-iter 9 --save part --plot part.svg")[0] == 0
    assert "across 2 edges; weight 3" in Path("part.svg").read_text()
    assert "weight    3\n" in run("verify g.csv part")[1]
    assert json.loads(run("verify g.csv part --json")[1])["upper_bound"] == 3
    replace(fastfw.load("part"), weight=2.0).save("part")
    assert "part is rejected: the cut gives a weight of 3.0" in run("verify g.csv part")[2]


def test_an_sdps_solution_is_verified(run):
    Path("s.dat-s").write_text("1\n1\n1\n2\n0 1 1 1 3\n1 1 1 1 1\n")
    Path("other.dat-s").write_text("1\n1\n1\n2\n0 1 1 1 4\n1 1 1 1 1\n")
    run("solve s.dat-s --save solution")
    assert "status    verified" in run("verify s.dat-s solution")[1]
    report = json.loads(run("verify s.dat-s solution --json")[1])
    assert report["upper_bound"] == pytest.approx(6, rel=1e-2)
    assert "is rejected" in run("verify other.dat-s solution")[2]


def test_points_are_read_for_verify_as_they_are_for_cluster(run):
    Path("p.csv").write_text("x,y,z\n0,0,1\n9,0,1\n0,1,1\n9,1,2.5\n")
    run("cluster p.csv -k 2 --columns x,y --save clusters")
    assert "inertia   1\n" in run("verify p.csv clusters --columns x,y")[1]
    assert json.loads(run("verify p.csv clusters --columns x,y --json")[1])["features"] == 2
    assert "; repeat --columns" in run("verify p.csv clusters")[2]
    run("cluster p.csv -k 2 --sample-weight z --save weighted")
    assert run("verify p.csv weighted --sample-weight z")[0] == 0
