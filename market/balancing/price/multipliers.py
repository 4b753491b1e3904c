"""The warning that a price rests on a loss multiplier which was not given."""

from collections.abc import Iterator
from datetime import date

from market.balancing.price.stack import Stack
from market.balancing.price.system_prices import PriceInputs
from market.balancing.rules import BalancingRules
from market.faults import Fault


def multiplier_warnings(
    stack: Stack, inputs: PriceInputs, rules: BalancingRules, day: date
) -> Iterator[Fault]:
    """Warn if an action that sets the price has no multiplier, or may have a placeholder.

    Elexon's stacks give 1 for any action that did not set the price under the Code's rules.
    """
    code = BalancingRules().in_force(day)
    is_what_if = (rules.dmat, rules.par, rules.rpar) != (code.dmat, code.par, code.rpar)
    setting = (each.action for each in stack.final_ranked_set() if each.bears_losses)
    units = {
        action.id
        for action in setting
        if inputs.loss_multiplier(action) is None or (is_what_if and action.loss_multiplier == 1)
    }
    if units:
        yield Fault(
            "loss_multiplier",
            f"The loss multiplier is taken as 1 for {len(units)} of the BM Units that set the "
            f"price, such as {min(units)}. None is given, or a stack's 1 may be a placeholder.",
        )
