"""The declarations of Moyle's CSV files."""

from formats.columns import PERIOD, TRADING_DAY, Column, IssuedTable, Total

_PER_MW_MONTH = "GBP/MW/month"
_AUCTION = Column("auction", "string", "The auction's name.")
_ITERATION = Column("iteration", "string", "The letter of the Bid Form: A, B or C.")
_PRODUCT = Column(
    "product", "string", "import_3_year, import_2_year, import_1_year or export_1_year."
)
_HOLDER = Column("holder", "string", "The id of the party that holds the capacity.")
_DIRECTION = Column("direction", "string", "import to Northern Ireland, or export from it.")
_TERM = (
    Column("from", "date", "The first Trading Day."),
    Column("to", "date", "The last Trading Day."),
)
_MW = Column("mw", "number", "The capacity.", "MW")
PRICE = Column("price_gbp_per_mw_month", "number", "The price as it was bid.", _PER_MW_MONTH)
_HELD = (
    TRADING_DAY,
    PERIOD,
    _DIRECTION,
    Column("capacity_mw", "number", "The holder's share of the NTC.", "MW"),
)
_OF_A_PURCHASE = "unless the row is for capacity from one of the site's auctions"
_OF_CAPACITY = "unless charge is capacity"

ICE = IssuedTable(
    about="A holder's capacity on Moyle in each period, and the most that it may nominate.",
    columns=(*_HELD, Column("most_kwh", "integer", "The most that may be nominated.", "kWh")),
    total=Total("most_kwh"),
    no_rows="The party no longer holds capacity on that day.",
)
MOYLE = IssuedTable(
    about="The energy that a holder nominated on Moyle, and what it was allocated.",
    columns=(
        *_HELD,
        Column("nominated_kwh", "integer", "The energy that was nominated.", "kWh"),
        Column("allocated_kwh", "integer", "The energy that is left after any cut.", "kWh"),
    ),
    total=Total("allocated_kwh"),
)
BIDS = IssuedTable(
    about="Each bid of an iteration that has closed, with its outcome.",
    columns=(
        _AUCTION,
        _ITERATION,
        Column("bidder", "string", "The bidder's id."),
        _PRODUCT,
        Column("capacity_unit", "integer", "The bid's number on its form."),
        PRICE,
        Column("outcome", "string", "accepted or rejected."),
        Column("discretionary", "boolean", "Whether it won a Unit as the balance of a tie."),
        Column("code", "string", "The code of the reason, such as outbid or below_reserve."),
        Column("reason", "string", "The reason in words, with its clause."),
    ),
)
CONFIRMATION = IssuedTable(
    about="The capacity that a bidder won in one iteration, and its monthly charge.",
    columns=(
        *(_AUCTION, _ITERATION, _HOLDER, _PRODUCT, *_TERM),
        Column("units", "integer", "How many Units were won at this price."),
        _MW,
        PRICE,
        Column("indexed", "boolean", "Whether the price follows the RPI after its first year."),
        Column("monthly_gbp", "number", "The charge for a month, before indexing and VAT.", "GBP"),
    ),
    total=Total("monthly_gbp"),
)
AVERAGES = IssuedTable(
    about="What one iteration sold of each product, and at what average price.",
    columns=(
        *(_AUCTION, _ITERATION, _PRODUCT),
        Column("units_offered", "integer", "How many Units were on offer."),
        Column("units_sold", "integer", "How many Units were sold."),
        Column(
            f"average_{PRICE.name}",
            "number",
            "The average price of the accepted bids.",
            _PER_MW_MONTH,
            "if none was sold",
        ),
        Column("units_offered_next", "integer", "How many Units the next iteration offers."),
    ),
    total=Total("units_sold"),
)
HOLDINGS = IssuedTable(
    about="The capacity that each bidder won in a whole auction.",
    columns=(
        _AUCTION,
        _HOLDER,
        Column("name", "string", "The holder's name.", blank="if it is no longer registered"),
        *(_PRODUCT, *_TERM, _MW),
    ),
    total=Total("mw"),
)
ASSIGNMENTS = IssuedTable(
    about="How each assignment of Moyle capacity that starts on one day stands.",
    columns=(
        _HOLDER,
        Column("assignee", "string", "The id of the party that is to get the capacity."),
        _DIRECTION,
        Column("moyle_mw", "number", "The capacity that is assigned.", "MW"),
        *_TERM,
        Column("reference", "string", "The parties' own reference.", blank="if they gave none"),
        Column(
            "status",
            "string",
            "awaiting_holder, awaiting_assignee, awaiting_consent, consented, refused or lapsed.",
        ),
    ),
)
CAPACITY = IssuedTable(
    about="A month's charges for Moyle capacity, before VAT. The last row is their total.",
    columns=(
        Column("month", "yearmonth", "The month that is charged for."),
        Column("party", "string", "The id of the payer.", blank="in the total"),
        Column("charge", "string", "capacity, pass_through or total."),
        Column("item", "string", "The product, or the name of the Pass Through Charge."),
        *(each.blank_when(_OF_A_PURCHASE) for each in (_AUCTION, _ITERATION)),
        *(each.blank_when(_OF_CAPACITY) for each in (_MW, PRICE)),
        Column("index_factor", "number", "What the price is multiplied by.", blank="in year one"),
        Column("amount_gbp", "number", "What is owed to Moyle.", "GBP"),
    ),
    total=Total("amount_gbp", ("charge", "total")),
)
