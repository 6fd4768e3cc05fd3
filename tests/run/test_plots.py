from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

import fastfw

import problems

matplotlib.use("agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def test_a_comparison_draws_each_history():
    known = problems.synthetic(50, seed=0, d=5)
    runs = [fastfw.solve(known.problem, method=name, max_iter=60) for name in ("h-1sfw", "hcgm")]
    figure = fastfw.plot(runs, optimum=known.optimum)
    figure.canvas.draw()
    errors, infeasibilities = figure.axes
    assert [line.get_label() for line in errors.lines] == ["h-1sfw", "hcgm"]
    for run, error, infeasibility in zip(runs, errors.lines, infeasibilities.lines, strict=True):
        assert_allclose(
            error.get_xydata()[-1], [run.epochs, abs(run.objective / known.optimum - 1)]
        )
        assert_allclose(infeasibility.get_ydata(), [now.infeasibility for now in run.history])


@pytest.mark.parametrize("adjacency", [np.eye(9, k=1) + np.eye(9, k=-1), np.zeros((3, 3))])
@pytest.mark.parametrize("against", ["epochs", "seconds"])
def test_a_cut_shows_its_gap(adjacency, against):
    cut = fastfw.sparsest_cut(adjacency)
    figure = cut.plot(against=against)
    figure.canvas.draw()
    assert figure.axes[1].lines[0].get_ydata()[-1] == cut.gap


def test_labels_are_text(tmp_path):
    cut = fastfw.sparsest_cut(np.ones((3, 3)))
    labels = ["a_$1_$2", "_first", "_nolegend_", r"$\nosuch$", r"5\$", "50% & <b>"]
    for optimum in None, 1.0:
        figure = fastfw.plot(dict.fromkeys(labels, cut), optimum=optimum)
        with matplotlib.rc_context({"svg.fonttype": "none"}):
            figure.savefig(tmp_path / "runs.svg")
        drawn = {element.text for element in ElementTree.parse(tmp_path / "runs.svg").iter()}
        assert drawn >= set(labels)
        colours = [line.get_color() for line in figure.axes[0].get_legend().get_lines()]
        assert colours == [line.get_color() for line in figure.axes[1].lines]


def test_mistakes():
    with pytest.raises(ValueError, match="list of results"):
        fastfw.plot([1, 2])
    with pytest.raises(ValueError, match="against must be"):
        fastfw.sparsest_cut(np.ones((3, 3))).plot(against="time")
