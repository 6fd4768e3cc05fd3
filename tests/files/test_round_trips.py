"""Random graphs through every writer of networkx, igraph, pandas and SciPy. None is misread."""

import re
from collections import Counter
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pytest
from scipy import io, sparse

from fastfw import read_graph

from named_edges import by_name, edges_of

WORDS = "ash birch cedar elm fir oak pine yew larch lime plane rowan".split()  # noqa: SIM905
NAMES = {
    "words": WORDS,
    "numbers": [3, 14, 15, 92, 65, 35, 89, 79, 32, 38, 46, 26],
    "positions": None,
    "accents": [f"{word}é{mark}" for word, mark in zip(WORDS, "ßЖ東&'<-._/+@", strict=True)],
    "spaces": [f"{word} {other}" for word, other in zip(WORDS, WORDS[1:] + WORDS[:1], strict=True)],
    "some spaces": [f"Old {word}" if n % 2 else word for n, word in enumerate(WORDS)],
    "tuples": [(row, column) for row in range(3) for column in range(4)],
}
KINDS = nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph


def random_graph(seed, names):
    """Connected, with loops, repeats and both directions where its kind allows them."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(5, 13))
    nodes = range(size) if names is None else [names[n] for n in rng.permutation(12)[:size]]
    pairs = [(n, rng.integers(n)) for n in range(1, size)] + [*rng.integers(size, size=(size, 2))]
    weights = rng.lognormal(0, 4, len(pairs)) if seed % 3 else rng.integers(1, 9, len(pairs))
    graph = KINDS[seed % 4]()
    graph.add_nodes_from(nodes)
    for (u, v), weight in zip(pairs, weights.tolist(), strict=True):
        graph.add_edge(nodes[u], nodes[v], weight=weight)
    return graph


def true_edges(graph, keeps):
    name = {
        node: node if "names" in keeps else n + ("from 1" in keeps) for n, node in enumerate(graph)
    }
    sums = Counter()
    for u, v, weight in graph.edges(data="weight"):
        sums.update(by_name([(name[u], name[v], weight)] if u != v else []))
    return dict(sums) if "weights" in keeps else dict.fromkeys(sums, 1)


def as_igraph(graph):
    place = {node: n for n, node in enumerate(graph)}
    pairs = [(place[u], place[v]) for u, v in graph.edges()]
    made = igraph.Graph(len(graph), pairs, directed=graph.is_directed())
    made.vs["name"] = list(map(str, graph))
    made.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
    return made


def as_text(write):
    return lambda graph, path: write(nx.relabel_nodes(graph, str), path)


def by_igraph(method, *arguments):
    return lambda graph, path: getattr(as_igraph(graph), method)(str(path), *arguments)


def pajek_by_igraph(graph, path):
    made = as_igraph(graph)
    made.vs["id"] = made.vs["name"]  # where igraph 0.11 looks for the labels
    made.write_pajek(str(path))


def by_pandas(convert, **options):
    return lambda graph, path: convert(nx.relabel_nodes(graph, str)).to_csv(path, **options)


def by_scipy(write, layout, **options):
    def run(graph, path):
        matrix = nx.to_scipy_sparse_array(graph)
        with open(path, "wb") as file:
            write(
                file, matrix.toarray() if layout == "dense" else matrix.asformat(layout), **options
            )

    return run


def savemat(file, matrix, **options):
    io.savemat(file, {"A": matrix}, **options)


ALL, EDGES, MATRIX = "names weights", nx.to_pandas_edgelist, nx.to_pandas_adjacency
SPLIT = "spaces|tuples"  # the only cause for which a list separated by spaces may be refused
# The file's name, its writer, what that keeps, and the cause for which it is refused.
WRITERS = [
    ("dicts.edgelist", nx.write_edgelist, ALL, SPLIT),
    ("dicts.tsv", partial(nx.write_edgelist, delimiter="\t"), ALL, None),
    ("dicts.csv", partial(nx.write_edgelist, delimiter=";"), ALL, None),
    ("bare.edgelist", partial(nx.write_edgelist, data=False), "names", SPLIT),
    ("weighted.edgelist", nx.write_weighted_edgelist, ALL, SPLIT),
    ("weighted.tsv.gz", partial(nx.write_weighted_edgelist, delimiter="\t"), ALL, None),
    ("weighted.csv", partial(nx.write_weighted_edgelist, delimiter=","), ALL, "tuples"),
    ("networkx.gml", as_text(nx.write_gml), ALL, None),
    ("networkx.graphml", nx.write_graphml_xml, ALL, None),
    ("networkx.net", nx.write_pajek, ALL, None),
    ("networkx.adjlist", nx.write_adjlist, "names", "adjacency list"),
    ("multiline.txt", nx.write_multiline_adjlist, None, "adjacency list"),
    ("networkx.gexf", as_text(nx.write_gexf), None, "not GraphML"),
    ("igraph.edges", by_igraph("write_edgelist"), "", None),
    ("igraph.ncol", by_igraph("write_ncol"), ALL, None),
    ("igraph.gml", by_igraph("write_gml"), ALL, None),
    ("igraph.graphml", by_igraph("write_graphml"), ALL, None),
    ("igraph.graphmlz", by_igraph("write_graphmlz"), ALL, None),
    ("igraph.net", pajek_by_igraph, ALL, None),
    ("igraph.dimacs", by_igraph("write_dimacs", 0, 1, "weight"), "weights, from 1", None),
    ("igraph.adj", by_igraph("write_adjacency"), "", None),
    ("igraph.lgl", by_igraph("write_lgl"), None, "LGL"),
    ("igraph.dot", by_igraph("write_dot"), None, "DOT"),
    ("igraph.leda", by_igraph("write_leda"), None, "LEDA"),
    ("edges.csv", by_pandas(EDGES), ALL, None),
    ("unindexed.tsv", by_pandas(EDGES, index=False, sep="\t"), ALL, None),
    ("spaced.txt", by_pandas(EDGES, index=False, sep=" "), ALL, None),
    ("headless.csv", by_pandas(EDGES, index=False, header=False), ALL, None),
    ("german.csv", by_pandas(EDGES, sep=";", decimal=","), ALL, None),
    ("matrix.csv", by_pandas(MATRIX), ALL, None),
    ("german-matrix.csv", by_pandas(MATRIX, sep=";", decimal=","), ALL, None),
    ("cornerless.csv", by_pandas(MATRIX, index_label=False), ALL, None),
    ("above.csv", by_pandas(MATRIX, index=False), ALL, "adjacency matrix or"),
    ("beside.csv", by_pandas(MATRIX, header=False), ALL, "adjacency matrix or"),
    ("bare.csv", by_pandas(MATRIX, index=False, header=False), "weights", "adjacency matrix or"),
    ("sparse.mtx", by_scipy(io.mmwrite, "coo"), "weights, from 1", None),
    ("dense.mtx", by_scipy(io.mmwrite, "dense"), "weights, from 1", None),
    ("pattern.mtx", by_scipy(io.mmwrite, "coo", field="pattern"), "from 1", None),
    ("sparse.mat", by_scipy(savemat, "csc", do_compression=True), "weights, from 1", None),
    ("dense.mat", by_scipy(savemat, "dense"), "weights, from 1", None),
    *((f"{x}.npz", by_scipy(sparse.save_npz, x), "weights", None) for x in ("csr", "csc", "coo")),
    *((f"{x}.npz", by_scipy(sparse.save_npz, x), None, "tocsr") for x in ("bsr", "dia")),
]
SEEDS = range(4)


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # write_graphmlz leaves a file open
@pytest.mark.parametrize(("file", "write", "keeps", "cause"), WRITERS, ids=[w[0] for w in WRITERS])
def test_a_file_comes_back_equal_or_is_refused_with_its_cause(file, write, keeps, cause, tmp_path):
    read = 0
    for n, (naming, seed) in enumerate((naming, seed) for naming in NAMES for seed in SEEDS):
        graph, path = random_graph(n, NAMES[naming]), tmp_path / file
        if file == "igraph.adj":
            graph = nx.Graph(graph)  # else it writes how often each pair is joined
        if file.endswith(("ncol", "lgl")) and naming in (
            "accents",
            "spaces",
            "some spaces",
            "tuples",
        ):
            continue  # igraph does not write these
        if file == "networkx.adjlist" and naming == "spaces" and len(graph) == len(WORDS):
            continue  # each word then has a line of its own, as in the list of another graph
        write(graph, path)
        if seed % 2:
            path = path.rename(tmp_path / "unnamed")
        try:
            found = read_graph(path)
        except ValueError as error:
            message = str(error).removeprefix(str(path))
            assert cause and re.search(cause, message) and "weighted=" not in message, (n, message)
        else:
            assert keeps is not None, (n, found.notes)
            assert edges_of(found) == pytest.approx(true_edges(graph, keeps), rel=1e-12), n
            assert found.nodes == len(graph)
            read += 1
    assert keeps is None or read >= 3 * len(SEEDS)


OBJECTS = {
    "networkx": lambda graph: graph,
    "igraph": as_igraph,
    "edge frame": EDGES,
    "adjacency frame": lambda graph: MATRIX(nx.relabel_nodes(graph, str)),
    "tuples": lambda graph: list(graph.edges(data="weight")),
    "view": lambda graph: graph.edges,
    "dictionaries": lambda graph: graph.edges(data=True),
    "series": lambda graph: EDGES(graph).set_index(["source", "target"])["weight"],
}


@pytest.mark.parametrize("form", OBJECTS)
def test_an_object_follows_the_rule_of_its_files(form):
    for n, naming in enumerate(naming for naming in NAMES for _ in SEEDS):
        graph = random_graph(n, NAMES[naming])
        for weight, keeps in (None, ALL), (False, "names"):
            found = read_graph(OBJECTS[form](graph), weight=weight)
            assert edges_of(found) == pytest.approx(true_edges(graph, keeps), rel=1e-12), n
