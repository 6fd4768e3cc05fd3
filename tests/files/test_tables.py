"""Tables that are no edge lists, edge lists that look like them, and the advice on both."""

import json
import re

import pytest

from fastfw import read_graph
from fastfw._cli import main

from named_edges import by_name, edges_of

PATH = [("a", "b", 2), ("b", "c", 3)]
NUMBERED = [(0, 1, 2), (1, 2, 3)]


@pytest.fixture
def file(tmp_path):
    def write(text, name="table"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (",a,b,c\na,0,2,0\nb,2,0,3\nc,0,3,0\n", PATH),
        ("from/to,c,a,b\na,,,2\nb,3,,\nc,,,\n", PATH),
        ('"a" "b" "c"\n"a" 0 2 0\n"b" 2 0 3\n"c" 0 3 0\n', PATH),
        ("a,b,c\n0,2,0\n2,0,3\n0,3,0\n", PATH),
        ("a,0,2,0\nb,2,0,3\nc,0,3,0\n", PATH),
        ("0,1,2\n0,2,0\n2,0,3\n0,3,0\n", NUMBERED),
        ("1 2 0\n2 1 3\n0 3 1\n", NUMBERED),
        (",start,end\nstart,0,2\nend,0,0\n", [("start", "end", 2)]),
        ('"","a","b","c"\n"1",0,2,0\n"2",2,0,3\n"3",0,3,0\n', PATH),
        (",a,b,c\na,NA,2,NA\nb,2,NA,3\nc,NA,3,NA\n", PATH),
        (",a,b\na,False,True\nb,True,False\n", [("a", "b", 1)]),
        ("0 2.5\n2.5 0\n", [(0, 1, 2.5)]),
    ],
)
def test_adjacency_matrices(file, text, edges):
    graph = read_graph(file(text))
    assert edges_of(graph) == by_name(edges)
    assert graph.notes[0] == "read as an adjacency matrix"


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1 2 3\n2 3 4\n3 4 5\n", [(1, 2, 3), (2, 3, 4), (3, 4, 5)]),
        ("a,b\n1,2\n2,3\n", [(1, 2, 1), (2, 3, 1)]),
        ("source,target,weight\n0,1,2\n1,0,3\n2,3,0\n", [(0, 1, 5)]),
        ("person,club,visits\nann,1,4\nbob,1,2\n", [("ann", 1, 4), ("bob", 1, 2)]),
        ("id,left,right,km\ne1,1,2,7\ne2,2,3,8\n", [(1, 2, 7), (2, 3, 8)]),
        ("# 1\n1 2\n# 2\n2 3\n", [(1, 2, 1), (2, 3, 1)]),
        ("# edges\na b\n", [("a", "b", 1)]),
        ("#node1 node2 fusion combined_score\na b 0 2\nb c 0.1 3\n", PATH),
        ("#node1,node2,fusion,combined_score,\na,b,0,2,\nb,c,0.1,3,\n", PATH),
        ("x y 2\na b 3\n", [("x", "y", 2), ("a", "b", 3)]),
        ("km,node2,node1\n2,b,a\n3,c,b\n", PATH),
        ("a,b c {'weight': 2, 'x': {'weight': 9}}\n", [("a,b", "c", 2)]),
    ],
)
def test_edge_lists_that_look_like_something_else(file, text, edges):
    assert edges_of(read_graph(file(text))) == by_name(edges)


@pytest.mark.parametrize("weighted", [True, False])
@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("x", "site,wren,owl\nbog,1,0\nhill,1,1\nfen,0,1\n", "incidence"),
        ("x", ",wren,owl,jay\nbog,4,7,1\nhill,2,3,9\n", "incidence"),
        ("x", "site,wren,owl,jay\n1,1,0,1\n2,0,1,1\n", "incidence"),
        ("x", "1 0 1 1\n0 1 1 0\n1 1 0 0\n", "incidence"),
        ("x", ",a,b\nc,0.5,2\nd,1,2\n", "incidence"),
        ("x", "site,wren,owl,remark\nbog,1,0,wet\nhill,0,1,dry\n", "incidence"),
        ("x", "a,b,c,name\n0,2,1,a\n2,0,3,b\n1,3,0,c\n", "adjacency matrix"),
        ("x", ",a,b,c\na,0,2,1\nb,2,0,3\nc,1,3,0\nTotal,3,5,4\n", "adjacency matrix"),
        ("x", "0 2 0 1 3\n1 0 0 0 2\n0 0 4 1 0\n", "incidence"),
        ("x", "site,wren,owl\n1,0.5,2\n2,1.5,3\n", "incidence"),
        ("x", "0 1 2 3\n1 2\n2 3\n3\n", "adjacency list"),
        ("x", "a b c\nb c d\nc d a\n", "adjacency list"),
        ("x", "# a\nb 2\n# b\nc 3\n", "LGL"),
        ("x", "# hub\na\nb\n", "LGL"),
        ("x.tgf", "1 a\n2 b\n#\n1 2\n", "TGF"),
        ("x", "DL N=3\nFORMAT = EDGELIST1\nDATA:\n1 2\n2 3\n", "UCINET"),
        ("x.sif", "a pp b\n", "SIF"),
        ("x", "a\tpp\tb\nb\tpd\tc\n", "SIF"),
        ("x", "North Gate Old Mill\nOld Mill Fish Quay\n", "spaces"),
        ("x", "ash Old lime 0.5\nfir ash 2\nfir elm 3\n", "spaces"),
        ("x", "Old Mill Quay {}\n", "spaces"),
        ("x", "(0, 0) (0, 1)\n(0, 1) (1, 1)\n", "tuples"),
    ],
)
def test_look_alikes_are_refused_by_name(file, name, text, cause, weighted):
    with pytest.raises(ValueError, match=cause) as caught:
        read_graph(file(text, name), weighted=weighted)
    assert "weighted=" not in str(caught.value)


@pytest.mark.parametrize("text", ["Old Mill Ash\nOld Mill Elm\n", "a b\nb Gate 1\nb c\n"])
def test_spaces_are_not_blamed_on_the_weights(file, text):
    with pytest.raises(ValueError, match="spaces") as caught:
        read_graph(file(text))
    assert "weighted=" not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "keyword", "flags"),
    [
        ("a b -2\nb c 3\n", "weighted=False", "--unweighted"),
        ("1 2 4\n1 3\n1 4 1\n", "weighted=False", "--unweighted"),
        ("source,target,count,strength\na,b,1,2\n", "weight=", "--weight count"),
        ("0 1 2\n1 0 1\n3 1 0\n", "format='matrix'", "--format matrix"),
    ],
)
def test_advice_names_keywords_in_python_and_flags_that_work(file, capsys, text, keyword, flags):
    with pytest.raises(ValueError, match=re.escape(keyword)) as caught:
        read_graph(path := file(text))
    assert "--" not in str(caught.value).removeprefix(str(path))
    assert main(["cut", str(path)]) == 2
    message = capsys.readouterr().err
    assert flags.split()[0] in message and keyword not in message
    assert main(["cut", str(path), "--json", *flags.split()]) == 0
    notes = json.loads(capsys.readouterr().out)["notes"]
    assert len(set(notes)) == len(notes)


def test_a_weight_can_be_named_only_where_there_are_names(file):
    assert edges_of(read_graph(file("a b 9 2\nb c 9 3\n"), weight="4")) == by_name(PATH)
    with pytest.raises(ValueError, match="no column or attribute 'km'; leave out weight="):
        read_graph(file("p edge 2 1\ne 1 2 5\n"), weight="km")
    with pytest.raises(ValueError, match="give one"):
        read_graph(file("a b 1\n"), weight="3", weighted=False)
