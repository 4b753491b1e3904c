"""The declarations of the month's CSV files."""

from formats.columns import ESTIMATED, PERIOD, TRADING_DAY, WHEN, Column, IssuedTable, Total

_MONTH = Column("month", "yearmonth", "The month that is charged for.")
_PARTY = Column("party", "string", "The id of the party whose statement it is.")
_VERSION = Column("version", "integer", "The statement's version, from 1.")
_ACCOUNT = Column("account", "string", "The party, or the unit that the charge is for.")
_CHARGE = Column("charge", "string", "The code of the charge or total, such as SMC or VAT.")
_KWH = Column("kwh", "number", "The energy that is charged for.", "kWh", "where there is none")
_CURRENCY = Column("currency", "string", "GBP or EUR.")
_NUMBER = Column("invoice", "string", "The invoice's number, such as NIE-000001.")
_DUE = Column("due_date", "date", "The day on which payment is due.")
_IN_CURRENCY = "GBP or EUR, as in currency"
_IN_A_NOTE = "in a note"
_ONLY_LINES = "unless level is line"


def _particulars(end: str, whose: str) -> tuple[Column, ...]:
    unless = "unless it is configured"
    return (
        Column(f"{end}_name", "string", f"The {whose}'s name."),
        Column(f"{end}_address", "string", f"The {whose}'s address.", blank=unless),
        Column(f"{end}_vat_number", "string", f"The {whose}'s VAT number.", blank=unless),
    )


STATEMENT = IssuedTable(
    about="A party's settlement statement for a month, from each period up to its totals.",
    columns=(
        _PARTY,
        _MONTH,
        _VERSION,
        Column("statement_date", "date", "The day on which this version was issued."),
        Column(
            "level",
            "string",
            "period, day, month, total, replacement or note. Each of day, month and total adds "
            "up the level before it, so add up only one level.",
        ),
        *(each.blank_when("in a row for a longer time") for each in WHEN),
        _ACCOUNT.blank_when(_IN_A_NOTE),
        _CHARGE.blank_when(_IN_A_NOTE),
        _KWH,
        Column("amount_gbp", "number", "Positive when it is owed to NIE.", "GBP", _IN_A_NOTE),
        ESTIMATED.blank_when(_IN_A_NOTE),
        Column("note", "string", "A remark on the statement.", blank="unless level is note"),
    ),
    total=Total("amount_gbp", ("level", "month")),
)
INVOICE = IssuedTable(
    about="An invoice or credit note.",
    columns=(
        _NUMBER,
        Column("type", "string", "invoice, or credit_note if its total is negative."),
        Column("invoice_date", "date", "The day on which it was issued."),
        _DUE,
        Column("from", "string", "The id of the issuer."),
        Column("to", "string", "The id of the recipient."),
        _MONTH,
        *(each.blank_when("in a row for the whole month") for each in (TRADING_DAY, PERIOD)),
        _ACCOUNT,
        _CHARGE._replace(meaning="The charge's code. The last row is the TOTAL of the others."),
        Column("description", "string", "The charge in words."),
        _KWH,
        Column("amount", "number", "Positive when it is payable to the issuer.", _IN_CURRENCY),
        _CURRENCY,
        Column("self_billed", "boolean", "Whether NIE drew it up in the issuer's name."),
        *_particulars("from", "issuer"),
        *_particulars("to", "recipient"),
        Column(
            "payment_details",
            "string",
            "How to pay the side that is owed.",
            blank="unless it is configured",
        ),
    ),
    total=Total("amount", ("charge", "TOTAL")),
    adds=True,
)
CHANGES = IssuedTable(
    about="Why one version of a statement differs from the version before it.",
    columns=(
        _VERSION,
        Column("level", "string", "total, then each cause, then each line that a cause moved."),
        Column("cause", "string", "The file or change that moved it.", blank="in the total"),
        Column("receipt", "integer", "The cause's receipt.", blank="unless a file is the cause"),
        Column("file", "string", "The cause's file name.", blank="unless it may be shown"),
        *(e.blank_when("unless the line is for a period") for e in (TRADING_DAY, PERIOD)),
        _ACCOUNT.blank_when(_ONLY_LINES),
        _CHARGE.blank_when(_ONLY_LINES),
        Column("before_gbp", "number", "The line's amount before the cause.", "GBP", _ONLY_LINES),
        Column("after_gbp", "number", "The line's amount after the cause.", "GBP", _ONLY_LINES),
        Column("difference_gbp", "number", "Positive when more is owed to NIE.", "GBP"),
        *(
            Column(
                f"estimated_{when}",
                "boolean",
                f"Whether the line rested on an estimate {when} the cause.",
                blank="where there was no line",
            )
            for when in ("before", "after")
        ),
    ),
    total=Total("difference_gbp", ("level", "total")),
    adds=True,
)
ACCOUNT = IssuedTable(
    about="Each of a party's invoices that is open or has news, with its payments and interest.",
    columns=(
        _NUMBER,
        _MONTH,
        Column("debtor", "string", "The id of the side that owes it."),
        Column("creditor", "string", "The id of the side that is owed it."),
        _DUE,
        Column("date", "date", "The day of this entry."),
        Column("entry", "string", "invoice, payment, interest or credit."),
        Column("amount", "number", "Positive when it adds to the debt.", _IN_CURRENCY),
        Column("balance", "number", "What is owed on the invoice after this entry.", _IN_CURRENCY),
        _CURRENCY,
        Column("note", "string", "A payment's reference, or a remark.", blank="if there is none"),
    ),
    no_rows="No invoice is open, or none is followed up any longer.",
)
UNMATCHED = IssuedTable(
    about="The rows of a month's bank exports that are on no invoice's account.",
    columns=(
        Column("date", "date", "The day that the bank gives."),
        Column("amount", "number", "Positive for money in.", _IN_CURRENCY),
        _CURRENCY.blank_when("if the export does not say"),
        Column("description", "string", "The bank's text.", blank="if it has none"),
        Column("receipt", "integer", "The export's receipt."),
        Column("line", "integer", "The row's line in the export."),
        Column("reason", "string", "Why it matches nothing."),
    ),
    no_rows="Every row has now been matched or dismissed.",
)
UNAMENDED = IssuedTable(
    about="The corrections to a month that came too late to be billed.",
    columns=(
        _PARTY,
        _MONTH,
        Column("stated_gbp", "number", "What the statement has as owed to NIE, net.", "GBP"),
        Column("recalculated_gbp", "number", "What that would now be.", "GBP"),
        Column("difference_gbp", "number", "The second less the first.", "GBP"),
    ),
    total=Total("difference_gbp"),
    no_rows="No statement of the month would now differ.",
)
