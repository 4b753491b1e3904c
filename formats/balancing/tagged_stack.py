"""A stack as Tieline writes it: Elexon's columns, and the reporting terms of Annex T-1 17."""

from decimal import Decimal
from fractions import Fraction

from formats.balancing.columns import ACTION
from market.balancing.price.reporting import reported_volumes
from market.balancing.price.stack import Stack, TaggedAction
from market.balancing.price.system_prices import PriceInputs
from market.exact import Exact, plain, rounded

# As Elexon publishes them.
PRICE_PLACES = 5
VOLUME_PLACES = 6
# Enough for a price to be worked out again from the file.
MULTIPLIER_PLACES = 9

COLUMNS = tuple(column.name for column in ACTION)


def price_cell(price: Exact) -> Decimal:
    """A price as it is issued."""
    return rounded(price, PRICE_PLACES)


def volume_cell(volume: Exact) -> Decimal:
    """A volume as it is issued."""
    return Decimal(plain(volume, VOLUME_PLACES) if volume else 0)


def action_cells(
    tagged: TaggedAction, stack: Stack, inputs: PriceInputs
) -> dict[str, str | int | Decimal | None]:
    """One action's row of GBSTACK, by column."""
    action = tagged.action
    _, *reported = reported_volumes([tagged])
    whole = volume_cell(action.volume)

    def cell(volume: Fraction) -> Decimal:
        return whole if volume is action.volume else volume_cell(volume)

    stages = (tagged.after_de_minimis, tagged.after_arbitrage, tagged.after_niv, tagged.after_par)
    final_price = None if tagged.second_stage_flagged else tagged.price
    if tagged.repriced and stack.replacement_price is not None:
        final_price = price_cell(stack.replacement_price.value)
    multiplier = inputs.loss_multiplier(action)
    cells = (
        *(action.side.value, action.id, action.acceptance, action.pair),
        *(action.cadl_flag, action.so_flag, action.emergency_flag, action.stor_flag, action.price),
        whole,
        None if multiplier is None else Decimal(plain(multiplier.value, MULTIPLIER_PLACES)),
        *map(cell, stages),
        *(tagged.second_stage_flagged, tagged.repriced, final_price, bool(tagged.after_par)),
        *map(cell, reported),
    )
    return dict(zip(COLUMNS, cells, strict=True))
