"""`[invoicing]` in tieline.toml: what an invoice says of each side, and which are followed up."""

from collections.abc import Mapping
from datetime import date
from typing import Annotated, NamedTuple

from pydantic import AfterValidator, Field

from daemon.config.config import Config, toml_part
from daemon.config.tables import Table
from market.statements.invoices import MOYLE_TERMS, TERMS, Particulars
from market.statements.journal import NOMINALS
from market.statements.usage import USAGE_TERMS

FILE = "tieline.toml"
_EVERY = (*TERMS.values(), *USAGE_TERMS.values(), MOYLE_TERMS)
COUNTERPARTIES = list(dict.fromkeys(terms.counterparty for terms in _EVERY))


def _on_one_line(text: str) -> str:
    return ", ".join(filter(None, (line.strip(" \t,") for line in text.splitlines())))


Text = Annotated[str, AfterValidator(_on_one_line)]


class ParticularsTable(Table):
    """`[invoicing.particulars.ID]`: what an invoice says of one party or counterparty."""

    name: Text = ""
    address: Text = ""
    vat_number: Text = ""
    payment_details: Text = ""


class InvoicingTable(Table):
    """`[invoicing]` as it is written."""

    accounts_from: date | None = None
    particulars: dict[str, ParticularsTable] = Field(default_factory=dict)
    account_codes: dict[str, str | int] = Field(default_factory=dict)


class _File(Table):
    invoicing: InvoicingTable = Field(default_factory=InvoicingTable)


class Invoicing(NamedTuple):
    """The settings of invoices and accounts."""

    # The date of the first invoice whose payments the site records.
    accounts_from: date | None
    # Of every party and counterparty.
    particulars: Mapping[str, Particulars]
    # What the site's accounts package calls some of the journal's nominal accounts.
    account_codes: Mapping[str, str] = {}


def _build(file: _File, config: Config) -> Invoicing:
    names = {id_: id_ for id_ in COUNTERPARTIES}
    names |= {id_: party.name for id_, party in config.register.parties.items()}
    particulars = {id_: Particulars(_on_one_line(name)) for id_, name in names.items()}
    for id_, table in file.invoicing.particulars.items():
        if id_ not in names:
            message = f"this is neither a party nor one of {', '.join(COUNTERPARTIES)}"
            raise config.toml(FILE).error(("invoicing", "particulars", id_), message)
        particulars[id_] = particulars[id_]._replace(**table.model_dump(exclude_defaults=True))
    codes = {name: str(code) for name, code in file.invoicing.account_codes.items()}
    for name in codes.keys() - NOMINALS.keys():
        raise config.toml(FILE).unknown(("invoicing", "account_codes", name), list(NOMINALS))
    return Invoicing(file.invoicing.accounts_from, particulars, codes)


INVOICING = toml_part(FILE, _File, _build)
