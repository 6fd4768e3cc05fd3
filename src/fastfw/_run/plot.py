"""Convergence curves."""

from collections.abc import Iterable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.checks import check_choice, checked_array

_AXES = ("epochs", "iterations", "seconds")


def plot(
    results: Mapping[str, Any] | Iterable[Any],
    *,
    against: str = "epochs",
    optimum: float | None = None,
) -> Any:
    """Draw the convergence of some runs side by side. It needs the `plot` extra.

    Args:
        results: A list of results, which are labelled by method, or a mapping from labels to them.
        against: "epochs", "iterations" or "seconds".
        optimum: If it is known, the first panel shows the objective's relative distance from it.
            Otherwise it shows the objective between its proven bounds.

    Returns:
        The matplotlib figure. Its second panel is the infeasibility, or the proven gap if every
        point was feasible.
    """
    check_choice("against", against, _AXES)
    runs = _labelled(results)
    pyplot = matplotlib_module("pyplot")
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
    draw_runs(left, right, runs, against, optimum)
    _add_legend(left, [label for label, _ in runs])
    return figure


def _add_legend(axes: Any, labels: list[str]) -> None:
    """As plain text: matplotlib takes $ for a formula, and hides what begins with an underscore."""
    lines = [line for line in axes.lines if line.get_linestyle() == "-"]
    for text, label in zip(axes.legend(lines, ["run"] * len(lines)).texts, labels, strict=True):
        text.set(text=label, parse_math=False, usetex=False)


def matplotlib_module(name: str) -> Any:
    """Imported on first use, since matplotlib is optional."""
    try:
        return import_module(f"matplotlib.{name}")
    except ImportError:
        raise ImportError("plots need matplotlib: install it, or fastfw's extra 'plot'") from None


def draw_runs(
    left: Any, right: Any, runs: list[tuple[str, Any]], against: str, optimum: float | None
) -> None:
    """The two panels of `plot`."""
    feasible = not any((_column(run, "infeasibility") > 0).any() for _, run in runs)
    for label, run in runs:
        spent, objective = _column(run, against), _column(run, "objective")
        if optimum is None:
            colour = left.plot(spent, objective, ".-", label=label)[0].get_color()
            for bound in "lower_bound", "upper_bound":
                left.plot(spent, _column(run, bound), ":", color=colour, drawstyle="steps-post")
        else:
            known = float(checked_array("optimum", optimum))
            _plot_log(left, spent, np.abs(objective - known) / (abs(known) or 1), label)
        _plot_log(right, spent, _column(run, "gap" if feasible else "infeasibility"), label)
    left.set_title("objective; proven bounds dotted" if optimum is None else "objective's error")
    right.set_title("proven gap" if feasible else "infeasibility")
    for axes in left, right:
        spent = np.concatenate([_column(run, against) for _, run in runs])
        if spent.max() > 30 * spent[spent > 0].min(initial=np.inf):
            axes.set_xscale("log", nonpositive="mask")
        axes.set_xlabel(against)
        axes.grid(alpha=0.3)


def _labelled(results: Any) -> list[tuple[str, Any]]:
    named = isinstance(results, Mapping)
    runs = list(
        results.values() if named else results if isinstance(results, Iterable) else [results]
    )
    if not runs or not all(hasattr(run, "history") for run in runs):
        raise ValueError("results must be a list of results, or a mapping from labels to them")
    return list(
        zip(map(str, results) if named else (run.method for run in runs), runs, strict=True)
    )


def _column(run: Any, name: str) -> Floats:
    values = np.array([getattr(entry, name) for entry in run.history], dtype=float)
    return np.where(np.isfinite(values), values, np.nan)


def _plot_log(axes: Any, spent: Floats, values: Floats, label: str) -> None:
    axes.plot(spent, values, ".-", label=label)
    if (values > 0).any():
        axes.set_yscale("log", nonpositive="mask")
