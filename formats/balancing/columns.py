"""The declarations of the GB files that are issued."""

from formats.columns import ESTIMATED, Column, IssuedTable, Total

_PER_MWH = "GBP/MWh"
_DATE = Column("settlement_date", "date", "The Settlement Day, which starts at midnight.")
WHEN = (
    _DATE,
    Column("settlement_period", "integer", "The half hour, from 1 at midnight to 46, 48 or 50."),
)
_PARTY = Column("party", "string", "The party's id.")
_DEBIT = Column("debit_gbp", "number", "Positive when the party owes it.", "GBP")
_CHARGES = "CBM, CND, CAEI, CII, RCRC or CSOBM"
_UNPRICED = "No period of the day can be priced until the missing data comes."
_UNSETTLED = "The day cannot be settled, and nothing stands until the missing data comes."


def _volume(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, "MWh")


PRICES = IssuedTable(
    about="The imbalance prices of each period of a day that has been priced.",
    columns=(
        *WHEN,
        Column("sbp", "number", "The System Buy Price.", _PER_MWH),
        Column("ssp", "number", "The System Sell Price.", _PER_MWH),
        _volume("niv", "The Net Imbalance Volume, which is positive when the system is short."),
        Column("market_price", "number", "The Market Price.", _PER_MWH, "if there is none"),
        Column("replacement_price", "number", "The Replacement Price.", _PER_MWH, "if unused"),
        Column("source", "string", "What it was priced from: stack or acceptances."),
        ESTIMATED,
        Column("warnings", "string", "Codes, with spaces between.", blank="if there are none"),
    ),
    no_rows=_UNPRICED,
)
# The columns of GBSTACK that describe one action.
ACTION = (
    Column("side", "string", "offer or bid."),
    Column("id", "string", "The BM Unit, or the adjustment action's id.", blank="if it has none"),
    Column("acceptance_id", "integer", "The Acceptance's number.", blank="if it is not one"),
    Column("pair_id", "integer", "The Bid-Offer Pair's number.", blank="if it has none"),
    Column("cadl_flag", "boolean", "Whether it is flagged for its short duration."),
    Column("so_flag", "boolean", "Whether the System Operator flagged it."),
    Column("emergency_flag", "boolean", "Whether it is flagged as an emergency."),
    Column("stor_flag", "boolean", "Whether it is Short Term Operating Reserve."),
    Column("original_price", "number", "Its own price.", _PER_MWH, "if it has none"),
    _volume("volume", "Its volume, which is negative for a bid."),
    Column("tlm", "number", "Its Transmission Loss Multiplier.", blank="if none applies"),
    _volume("dmat_volume", "What is left of it after de minimis tagging."),
    _volume("arbitrage_volume", "What is left after arbitrage tagging."),
    _volume("niv_volume", "What is left after NIV tagging."),
    _volume("par_volume", "What is left after PAR tagging."),
    Column("second_stage_flagged", "boolean", "Whether it is still flagged once classified."),
    Column("repriced", "boolean", "Whether it took the Replacement Price."),
    Column("final_price", "number", "The price that it is left with.", _PER_MWH, "if unpriced"),
    Column("sets_price", "boolean", "Whether any of it is in the final average."),
    _volume("tagged_volume", "The part that was tagged out (Annex T-1 17)."),
    _volume("repriced_volume", "The part that counts at the Replacement Price."),
    _volume("originally_priced_volume", "The part that counts at its own price."),
)
STACK = IssuedTable(
    about="Each balancing action of a day, and what each stage of the pricing left of it.",
    columns=(*WHEN, *ACTION),
    total=Total("volume"),
    no_rows="No period that can be priced has an action.",
)
CHARGES = IssuedTable(
    about="A party's Trading Charges for a day. The last row is their net.",
    columns=(
        _DATE,
        _PARTY,
        Column("charge", "string", f"{_CHARGES}, or NET."),
        Column("name", "string", "The charge's name."),
        _DEBIT,
        ESTIMATED,
    ),
    total=Total("debit_gbp", ("charge", "NET")),
    no_rows=_UNSETTLED,
)
DETAIL = IssuedTable(
    about="A party's Trading Charges for each period, to six decimals.",
    columns=(
        *WHEN,
        Column("item", "string", "The BM Unit or Energy Account.", blank="for CSOBM"),
        Column("charge", "string", f"{_CHARGES}."),
        Column("mwh", "number", "The volume that the charge is on.", "MWh", "for CSOBM"),
        _DEBIT,
        ESTIMATED,
    ),
    total=Total("debit_gbp"),
    no_rows="The party has no line for the day. If GBCHARGES has no rows, the day is unsettled.",
)
SUMMARY = IssuedTable(
    about="Each party's net for a day. A last row, (rounding), brings them to zero.",
    columns=(_DATE, _PARTY, _DEBIT, ESTIMATED),
    total=Total("debit_gbp"),
    no_rows=_UNSETTLED,
)
SYSTEM = IssuedTable(
    about="The losses and the market's totals in each period of a day.",
    columns=(
        *WHEN,
        Column("term", "string", "The Code's acronym, or LOSSES."),
        Column("name", "string", "The term's name."),
        Column("value", "number", "The term's value.", "as in unit"),
        Column("unit", "string", "MWh or £."),
        ESTIMATED,
    ),
    no_rows=_UNSETTLED,
)
