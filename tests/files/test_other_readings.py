"""Inputs that parse as edges and are something else, and the advice that settles each."""

import ast
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from fastfw import read_graph
from fastfw._cli import main

from named_edges import by_name, edges_of

TIES = list(nx.gnm_random_graph(15, 45, seed=1).edges)
CUBE = nx.convert_node_labels_to_integers(nx.hypercube_graph(3))
PEOPLE = [(f"p{u}", f"p{v}") for u, v in TIES]
TAGS = [(f"#{u}" if u % 4 == 1 else f"p{u}", f"p{v}") for u, v in TIES]
PLACES = [(f"{u},x", f"{v},x") for u, v in TIES]
NUMBERED = [(n, *pair) for n, pair in enumerate(TIES)]


def text(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def plain(pairs):
    return by_name((u, v, 1) for u, v in pairs)


def advice(message):
    found = re.findall(r"(\w+)=(True|False|'[^']*'|\([^)]*\))", message)
    return [{name: ast.literal_eval(value)} for name, value in found]


@pytest.fixture
def source(tmp_path):
    def place(given, name="input"):
        if not isinstance(given, str):
            return given
        (tmp_path / name).write_text(given)
        return tmp_path / name

    return place


# The input, what the error calls it, and the edges that its author meant.
UNLIKELY = [
    (text([(15, 45), *TIES], ","), "size of the graph", TIES),
    (text([(15, 45), *PEOPLE]), "size of the graph", PEOPLE),
    (text(NUMBERED), "columns 2 and 3", TIES),
    (text((n, *pair) for n, pair in enumerate(PEOPLE)), "row ids", PEOPLE),
    (text((u, "--", v) for u, v in TIES), "columns 1 and 3", TIES),
    (text([("call_id", "a", "b"), *((f"c{n}", *x) for n, x in enumerate(PEOPLE))]), "col", PEOPLE),
    (pd.DataFrame(NUMBERED, columns=["bill_id", "shop", "client"]), "'shop' and 'client'", TIES),
    (pd.DataFrame([(1990, *x) for x in PEOPLE], columns=["year", "x", "y"]), "'x' and 'y'", PEOPLE),
    ([(n, *pair) for n, pair in enumerate(PEOPLE)], "columns 2 and 3", PEOPLE),
    (text((u, *CUBE[u]) for u in CUBE), "neighbours of its first", CUBE.edges),
    (text(CUBE[u] for u in CUBE), "neighbours of one node", CUBE.edges),
    (text(((u, ",".join(map(str, CUBE[u]))) for u in CUBE), "\t"), "several nodes", CUBE.edges),
    (pd.DataFrame([list(CUBE[u]) for u in CUBE]), "neighbours", CUBE.edges),
    (text(PLACES), "separator", PLACES),
    (text(PLACES, "|"), "separator", PLACES),
    (text(TAGS), "comment or an edge", TAGS),
    (text((*pair, {}) for pair in TAGS), "comment or an edge", TAGS),
    ("#a #b\n#b #c\n", "no edges", [("#a", "#b"), ("#b", "#c")]),
    ("1 #2\n1 3\n", "two nodes", [(1, "#2"), (1, 3)]),
    (np.array(TIES), "square", TIES),
    ([[1, 2], [3, 1]], "not symmetric", [(1, 2), (1, 3)]),
    (list(nx.MultiGraph(TIES + TIES[:2]).edges), "multigraph", TIES),
]


@pytest.mark.parametrize(("given", "cause", "meant"), UNLIKELY, ids=range(len(UNLIKELY)))
def test_all_advice_works_and_the_first_gives_what_was_meant(source, given, cause, meant):
    with pytest.raises(ValueError, match=cause) as caught:
        read_graph(given := source(given))
    graphs = [read_graph(given, **keywords) for keywords in advice(str(caught.value))]
    assert plain(meant) in map(edges_of, graphs[:2])
    assert len({frozenset(edges_of(graph).items()) for graph in graphs}) == len(graphs)


@pytest.mark.parametrize("given", [x for x, *_ in UNLIKELY if isinstance(x, str)][::3], ids=len)
def test_the_advice_works_as_flags(source, capsys, given):
    command = ["cut", str(source(given)), "--threads=1", "--max-iter=1"]
    assert main(command) == 2
    flags = re.search(r"--(?:(?:ends|sep|format) \S+|[\w-]{3,})", capsys.readouterr().err)[0]
    assert main([*command, *flags.replace("'", "").split()]) == 0


def test_a_choice_that_would_fail_is_not_offered(source):
    with pytest.raises(ValueError, match="separator") as caught:
        read_graph(source(text(PLACES)))  # by commas, the weight would be 'x'
    assert advice(str(caught.value)) == [{"sep": "space"}]


RATINGS = [(user, film) for user in range(1, 5) for film in range(1, 9) if (user + film) % 3]
MEMBERS = [(f"p{n}", f"club{n % 2}", f"role{n % 3}") for n in range(6)]
LIKELY = [
    (pd.DataFrame(RATINGS, columns=["reader", "book"]), {"bipartite": True}),
    (text(RATINGS), {"bipartite": True}),
    (RATINGS, {"bipartite": True}),
    ("4 5\n1 2\n2 3\n3 4\n3 5\n", {"header": True}),
    ("1 2\n#2 3\n3 1\n", {"comments": False}),
    (pd.DataFrame(MEMBERS, columns=["who", "club", "role"]), {"ends": ("club", "role")}),
    ("boss worker\na b\n", {"header": True}),
    ("Ann Lee,tea\nBo Ek,rum\n", {"sep": "space"}),
    ([[1, 2], [2, 3]], {"format": "edgelist"}),
    ([(1, 4), (0, 2), (1, 3), (2, 4), (0, 3)], {"format": "adjlist"}),
]


@pytest.mark.parametrize(("given", "keywords"), LIKELY, ids=range(len(LIKELY)))
def test_a_likely_reading_notes_the_other_and_its_keyword(source, given, keywords):
    guessed = read_graph(given := source(given))
    assert keywords in advice("; ".join(guessed.notes))
    told = read_graph(given, **keywords, weight=False)
    assert edges_of(told).keys() != edges_of(guessed).keys()
    assert keywords not in advice("; ".join(told.notes))


def test_two_kinds_of_nodes_have_the_same_names_in_a_file_and_a_frame(source):
    frame = pd.DataFrame(RATINGS, columns=["reader", "book"])
    for given in frame, source(frame.to_csv(index=False)):
        apart = plain((f"reader {u}", f"book {v}") for u, v in RATINGS)
        assert edges_of(read_graph(given, bipartite=True)) == apart
        merged = read_graph(given, bipartite=False)
        assert merged.nodes == 8 and "bipartite" not in " ".join(merged.notes)


@pytest.mark.parametrize("size", [6, 9, 30, 61])
def test_plain_edges_raise_no_doubt(source, size):
    shapes = nx.path_graph, nx.cycle_graph, nx.star_graph, nx.wheel_graph, nx.ladder_graph
    for shape in shapes:
        forward = [(u + 1, v + 1) for u, v in shape(size).edges]
        for pairs in forward, [(v, u) for u, v in reversed(forward)]:
            weighted = [(*pair, 1 + n % 3) for n, pair in enumerate(pairs)]
            for given in pairs, source(text(pairs, ",")):
                assert edges_of(read_graph(given)) == plain(pairs)
            for given in weighted, source(text(weighted, ",")):
                assert edges_of(read_graph(given)) == by_name(weighted)


def test_ends_go_by_title_or_by_number(source):
    rows = [(7, "x", "y", 2), (8, "y", "z", 3)]
    frame = pd.DataFrame(rows, columns=["when", "Caller", "Callee", "calls"])
    for given in frame, source(frame.to_csv(index=False)), [list(frame), *rows]:
        for ends in ("caller", "Callee"), (2, 3), "2,3":
            header = {} if given is frame else {"header": True}
            graph = read_graph(given, ends=ends, **header)
            assert edges_of(graph) == by_name(row[1:] for row in rows)
    with pytest.raises(ValueError, match="no column with '0'; there are 'when'"):
        read_graph(frame, ends=(0, 1))


@pytest.mark.parametrize(
    ("given", "keywords", "cause"),
    [
        (CUBE, {"ends": (1, 2)}, "ends= does not apply"),
        (np.ones((2, 2)), {"bipartite": True}, "bipartite= does not apply"),
        ("p edge 2 1\ne 1 2\n", {"sep": ","}, "sep= does not apply"),
        (TIES, {"format": "metis"}, "cannot be read with format='metis'"),
        (TIES, {"ends": (1, 1)}, "two different columns"),
        (TIES, {"sep": "ab"}, "one punctuation mark"),
        (TIES, {"header": 0}, "True, False or None"),
    ],
)
def test_no_keyword_is_ignored(source, given, keywords, cause):
    with pytest.raises(ValueError, match=cause):
        read_graph(source(given), **keywords)


@pytest.mark.parametrize(
    ("given", "note"),
    [
        ("1 2\n# gone\n2 3\n", "skipped 1 comment, such as line 2"),
        ("from,to\n1,2\nfrom,to\n2,3\n", "skipped 1 line repeating the header"),
        ("1: 2\n# gone\n2: 3\n", "skipped 1 comment"),
        (
            "*Vertices 2\n*Edges\n1 2\n*Vector v\n*Vertices 2\n5\n6\n",
            "ignored the project's *Vector",
        ),
    ],
)
def test_no_line_is_dropped_without_a_note(source, given, note):
    assert note in "; ".join(read_graph(source(given)).notes)


def test_meshes_and_points_are_refused_by_name(source, rng):
    corners = [6 * row + column for row in range(4) for column in range(5)]
    triangles = [t for n in corners for t in ((n, n + 1, n + 7), (n, n + 7, n + 6))]
    squares = [(n, n + 1, n + 7, n + 6) for n in corners]
    for cells in triangles, squares:
        for given in cells, np.array(cells), pd.DataFrame(cells), source(text(cells)):
            with pytest.raises(ValueError, match="mesh"):
                read_graph(given)
    with pytest.raises(ValueError, match="points"):
        read_graph(source(text(rng.random((9, 2)))))


@pytest.mark.parametrize("twin", ["OSLO", "Oslo ", "Os\u2060lo", "\uff2fslo"])
def test_names_that_look_alike_are_noted(source, twin):
    pairs = [("Oslo", "Voss"), ("Voss", "Bodø"), ("Bodø", twin)]
    in_file = [] if twin.endswith(" ") else [source(text(pairs, ","))]
    for given in pairs, nx.Graph(pairs), pd.DataFrame(pairs), *in_file:
        graph = read_graph(given)
        assert graph.nodes == 4 and f"'Oslo' and '{twin}'" in graph.notes[-1]
    assert "7 and '7'" in read_graph([(7, "a"), ("a", "7")]).notes[-1]
    assert r"'e\u0301'" in read_graph([("é", "e\u0301")]).notes[-1]
    assert read_graph(pairs[:2]).notes == ()
