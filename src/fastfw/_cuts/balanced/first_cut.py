"""Some cut that keeps the balance, or the reason why there is none."""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from fastfw._base.arrays import Bools, floats
from fastfw._cuts.balanced.balance import rule, setting_for
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.subset_sum import split
from fastfw._files.advice import option


def first_cut(
    instance: Instance, known: Bools | None = None, labels: Sequence[Hashable] | None = None
) -> Bools:
    """Whole components if they will do; or else a known balanced cut, or a breadth-first one."""
    weights = instance.node_weights
    count, component = connected_components(instance.adjacency, connection="strong")
    sizes = floats(np.bincount(component, weights))
    if count > 1:
        side: Bools = split(sizes, instance.least).part[component]
        if instance.is_balanced(side):
            return side
    if known is not None:
        return known

    largest = component == sizes.argmax()
    others = np.flatnonzero(~largest)[np.argsort(component[~largest], kind="stable")]
    inside = breadth_first_order(instance.adjacency, largest.argmax(), return_predecessors=False)
    order = np.r_[inside, others]
    side = np.empty(instance.order, bool)
    side[order], certain = split(weights[order], instance.least)
    if instance.is_balanced(side):
        return side
    raise ValueError(_why_none(instance, instance.lighter_weight(side), certain, labels))


def _why_none(
    instance: Instance, lighter: float, certain: bool, labels: Sequence[Hashable] | None
) -> str:
    total, node = instance.total, int(instance.node_weights.argmax())
    heaviest = float(instance.node_weights[node])
    sides = f"{lighter:,.10g} and {total - lighter:,.10g}"
    ending = f"and {rule(instance)} side; {setting_for(instance, lighter)} would do"
    if not certain:
        return (
            "no cut that keeps the balance was found, though there may be one: the most even split "
            f"of the node weights that was found is {sides}, {ending}, and so would a balanced "
            f"partition as {option('start=', '--start')}"
        )
    if 2 * heaviest > total:
        name = node if labels is None else labels[node]
        cause = f"node {name!r} is too heavy: it alone weighs {heaviest:,.10g} of {total:,.10g}"
    else:
        cause = f"the most even split of the node weights is {sides}"
    return f"no cut can keep the balance: {cause}, {ending}"
