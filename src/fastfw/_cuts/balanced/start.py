"""A partition from elsewhere: whether it keeps the balance, and how good it is."""

from dataclasses import replace
from decimal import ROUND_CEILING, Context

from fastfw._base.arrays import Bools
from fastfw._cuts.balanced.balance import imbalance_of, rule, setting_for
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.result import BalancedCutResult
from fastfw._files.advice import option


def check_start(instance: Instance, side: Bools) -> None:
    """Raise ValueError unless it keeps the balance."""
    if (lighter := instance.lighter_weight(side)) < instance.least:
        raise ValueError(
            f"{option('start', '--start')} is out of balance: its sides weigh {lighter:,.10g} and "
            f"{instance.total - lighter:,.10g}, which is an imbalance of "
            f"{imbalance_of(instance, lighter):.3g}, and {rule(instance)} side; "
            f"{setting_for(instance, lighter)} would admit it"
        )


def with_start(result: BalancedCutResult, weight: float) -> BalancedCutResult:
    """The result, with what it proves about a start of this weight."""
    gap = weight and (weight - result.lower_bound) / weight
    percent = float(Context(3, ROUND_CEILING).create_decimal(100 * gap))
    verdict = f"no balanced cut is more than {percent:g}% lighter" if gap else "it is optimal"
    if result.weight < weight:
        verdict += f"; the cut found weighs {weight - result.weight:,.10g} less"
    note = f"start has a cut of weight {weight:,.10g}, and {verdict}"
    return replace(result, start_weight=weight, start_gap=gap, notes=(*result.notes, note))
