"""The month end's records. All but payments and the bank's rows are worked out by duties."""

from daemon.ledger.topics import Topic
from market.statements.accounts import Payment
from market.statements.bank import Banked
from market.statements.invoices import Detail, Invoice
from market.statements.lines import Line
from market.statements.statement import Statement
from market.statements.versions import Versions

# Scoped by month, as "2005-11"; by party.
STATEMENTS = Topic("statement", Statement)
VERSIONS = Topic("statement_versions", Versions)
# The last step at which the statement was found to be right. What changes it comes later.
CONFIRMED = Topic("statement_confirmed", int)
# Scoped by month; by flow and party.
USAGE = Topic("usage_charge", tuple[Line, ...])

# Scoped by party; by invoice number.
INVOICES = Topic("invoice", Invoice)
# An invoice from format 1 has none.
DETAILS = Topic("invoice_detail", Detail)
# Scoped by series, as "NIE"; by invoice number. Each gives the party.
INVOICE_NUMBERS = Topic("invoice_number", str)
# Scoped by party; by invoice number, date and reference.
PAYMENTS = Topic("payment", Payment)
# Scoped by month; by `keys_for`.
BANK_ROWS = Topic("bank_row", Banked)
# Scoped by the month of a statement that has a credit; by party. It lists that month's payments,
# so that they alone, and not all of the party's, have the month worked out again.
PAID = Topic("month_paid", tuple[str, ...])
# Scoped by month; by party and bill. Each gives the issuer if the bill bears VAT, or else "".
TAXED = Topic("vat_charged", str)
