"""What overrules a guess does so alike in the solvers, in `verify` and in their commands."""

import json
from pathlib import Path

import networkx as nx
import pytest

import fastfw
from fastfw._cli import main

SOLVERS = {"cut": fastfw.sparsest_cut, "bisect": fastfw.balanced_cut}


@pytest.fixture
def report(tmp_path, monkeypatch, capsys):
    def run(command):
        status, (out, err) = main([*command.split(), "--json"]), capsys.readouterr()
        assert (status, err) == (0, "")
        return json.loads(out)

    monkeypatch.chdir(tmp_path)
    return run


@pytest.mark.parametrize("command", SOLVERS)
@pytest.mark.parametrize(
    ("text", "flags", "keywords", "nodes"),
    [
        ("x a b\ny b c\nz c d\n", "--ends 2,3", {"ends": (2, 3)}, 4),
        ("a,1 b,1\nb,1 c,1\nc,1 d,1\n", "--sep space", {"sep": "space"}, 4),
        ("p q\na b\nb c\nc d\n", "--header", {"header": True}, 4),
        ("source target\ntarget a\na b\n", "--no-header", {"header": False}, 4),
        ("#a b\nb c\nc d\n", "--no-comments", {"comments": False}, 4),
        ("1 1\n2 1\n2 2\n", "--bipartite", {"bipartite": True}, 4),
        ("a b\nb c\nc d\np q\n", "--largest-component", {"largest_component": True}, 4),
        ("4 3\n3 2\n2 1\n", "--format edgelist", {"format": "edgelist"}, 4),
    ],
)
def test_a_path_is_read_as_it_is_said(command, text, flags, keywords, nodes, report):
    Path("g.txt").write_text(text)
    solved = report(f"{command} g.txt {flags} --save result")
    checked = report(f"verify g.txt result {flags}")
    assert (solved["nodes"], solved["edges"], checked["edges"]) == (nodes, nodes - 1, nodes - 1)
    result = SOLVERS[command]("g.txt", **keywords)
    assert list(result.labels) == list(fastfw.load("result").labels)
    notes = fastfw.verify("g.txt", result, **keywords).notes
    assert list(notes) == checked["notes"] and set(notes) <= set(solved["notes"])


@pytest.mark.parametrize("command", SOLVERS)
def test_node_weights_are_an_attribute_or_a_file(command, report):
    graph = nx.path_graph("dacb")
    graph.add_edge("p", "q")
    nx.set_node_attributes(graph, dict(zip(graph, [3, 1, 1, 1, 7, 7], strict=True)), "size")
    nx.write_gml(graph, "g.gml")
    Path("named").write_text("a 1\nb 1\nc 1\nd 3\np 7\nq 7\n")
    Path("plain").write_text("3\n1\n1\n1\n7\n7\n")
    for given in "size", "named", "plain":
        notes = report(f"{command} g.gml --largest-component --node-weights {given} --save r")[
            "notes"
        ]
        assert fastfw.load("r").node_weights.tolist() == [3, 1, 1, 1]
        assert any("order" in note for note in notes) == (given == "plain")


def test_a_result_may_name_labelled_nodes_by_their_ids(report):
    graph = nx.path_graph(["n0", "n1", "n2", "n3"])
    fastfw.sparsest_cut(graph).save("result")
    nx.set_node_attributes(graph, dict(zip(graph, "dacb", strict=True)), "label")
    nx.write_graphml(graph, "g.graphml")
    assert "'n0' is taken for 'd'" in report("verify g.graphml result")["notes"][-1]


def test_verify_refuses_a_keyword_for_another_kind_of_input():
    points = [[0.0], [1.0], [5.0]]
    with pytest.raises(ValueError, match="ends says how to read a graph"):
        fastfw.verify(points, fastfw.kmeans(points, 2), ends=(1, 2))
    with pytest.raises(ValueError, match="columns says how to read points"):
        fastfw.verify(nx.path_graph(3), fastfw.sparsest_cut(nx.path_graph(3)), columns="x")
