"""The month end's records. All but payments are worked out by duties."""

from daemon.ledger.topics import Topic
from market.statements.accounts import Payment
from market.statements.invoices import Invoice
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
# Scoped by series, as "NIE"; by invoice number. Each gives the party.
INVOICE_NUMBERS = Topic("invoice_number", str)
# Scoped by party; by invoice number, date and reference.
PAYMENTS = Topic("payment", Payment)
