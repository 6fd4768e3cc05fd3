import json
import os
import pty
import signal
import subprocess
import sys
import termios
from pathlib import Path

import pytest

from fastfw._cli import main

EXAMPLE = str(Path(__file__).parents[2] / "examples" / "les-miserables.edges")


@pytest.fixture
def cut(tmp_path, capsys):
    def run(text, *flags):
        path = tmp_path / "graph.edges"
        path.write_text(text, encoding="utf-8")
        return main(["cut", str(path), *flags]), *capsys.readouterr()

    return run


def test_the_summary(cut):
    status, out, err = cut("a b 2\nb c 2\na c 2\nc d 1\nd Zoë 2\n")
    assert (status, err) == (0, "")
    assert "2 against 3 nodes, across 1 edge of weight 1\n" in out
    assert "side      d, Zoë\nsparsity  0.166667\nbound     0.166" in out
    assert "0.166667, proven" not in out  # 1/6 rounded up would be false
    assert "status    optimal" in out


def test_json_is_strict_and_the_flags_arrive(cut):
    flags = ["--json", "--unweighted", "--method", "h-1sfw", "--max-iter", "7", "--tol", "0"]
    status, out, _ = cut("1 2 9\n2 3 9\n1 3 9\n3 4 9\n4 5 1\n", *flags)
    report = json.loads(out, parse_constant=pytest.fail)
    assert (status, report["status"], report["iterations"]) == (0, "iteration_limit", 7)
    assert (report["nodes"], report["edges"], report["side"]) == (5, 5, [4, 5])
    assert report["sparsity_bound"] <= report["sparsity"] == pytest.approx(1 / 6)
    assert {"objective", "infeasibility", "lower_bound", "upper_bound", "gap"} < set(report)


def test_a_disconnected_graph_points_to_the_flag(cut):
    status, out, _ = cut("1 2\n2 3\n4 5\n")
    assert status == 0
    assert "optimal" in out
    assert "--largest-component" in out
    assert "sparsity  0.5\n" in cut("1 2\n2 3\n4 5\n", "--largest-component")[1]


@pytest.mark.parametrize(
    ("text", "flags", "complaint"),
    [
        ("1 2 1\n2 3 -1\n", [], "line 2"),
        ("", [], "empty"),
        ("1 2\n", ["--threads", "0"], "threads"),
    ],
)
def test_bad_input_exits_with_2(cut, text, flags, complaint):
    status, out, err = cut(text, *flags)
    assert (status, out) == (2, "")
    assert complaint in err


def test_a_terminal_gets_a_bar_and_ctrl_c_a_result():
    terminal, its_end = pty.openpty()
    termios.tcsetwinsize(its_end, (24, 100))
    flags = ["--json", "--method", "h-1sfw", "--tol", "0", "--time-limit", "60"]
    with subprocess.Popen(
        [sys.executable, "-m", "fastfw", "cut", EXAMPLE, *flags],
        stdout=subprocess.PIPE,
        stderr=its_end,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        shown = b""
        while b"proven gap" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=60)[0])
    os.close(terminal)
    assert (process.returncode, report["status"]) == (130, "interrupted")
    assert 0 < report["sparsity_bound"] <= report["sparsity"]


PATH = "a b\nb c\nc d\n"


@pytest.mark.parametrize(
    ("weights", "sparsity"),
    [
        ("node;weight\nd;1,5\nc;1\nb;1\na;9\nelsewhere;2\n", 1 / (9 * 3.5)),
        ("9\n1\n1\n1.5\n", 1 / (9 * 3.5)),
        (None, 1 / 9),
    ],
)
def test_node_weights(cut, tmp_path, weights, sparsity):
    (tmp_path / "weights.csv").write_text(weights or "")
    source = str(tmp_path / "weights.csv") if weights else "degree"
    report = json.loads(cut(PATH, "--json", "--node-weights", source)[1])
    assert report["sparsity"] == pytest.approx(sparsity)


@pytest.mark.parametrize(
    ("weights", "complaint"),
    [
        ("a 1\nb 1\nc 1\n", "no weight for node 'd'"),
        ("a x\nb 1\nc 1\nd 1\n", "line 1"),
        ("a 1\nb 1\nc 1\nd 1\na 2\n", "line 5: node 'a' has two weights"),
        ("a 1\nb 1\nc 1e95\nd 1\n", "node 'c' has the weight 1e"),
        ("1\n2\n", "2 weights for 4 nodes"),
    ],
)
def test_bad_node_weights(cut, tmp_path, weights, complaint):
    (tmp_path / "weights.txt").write_text(weights)
    status, _, err = cut(PATH, "--node-weights", str(tmp_path / "weights.txt"))
    assert status == 2
    assert complaint in err
