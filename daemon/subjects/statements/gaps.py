"""Say what a bill lacks: as a flag on its draft and, if it looks like a slip, as an alarm."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from daemon.core.duties import Duty, Outcome, Stage
from daemon.core.view import View
from daemon.ledger.alarms import Alarm
from daemon.ledger.topics import Record
from daemon.subjects.statements.rates import RATES
from daemon.subjects.statements.settings import FILE, INVOICING
from daemon.subjects.statements.topics import TAXED
from formats.words import some
from market.calendar.months import Month
from market.controls import Flag
from market.statements.gaps import Gap
from market.statements.invoices import Terms


def incomplete(gaps: Iterable[Gap]) -> list[Flag]:
    """The flags of a bill's gaps."""
    return [Flag("incomplete", message) for message in dict.fromkeys(e.message for e in gaps)]


def gap_alarms(month: Month, by_party: Mapping[str, Iterable[Gap]]) -> Iterator[Alarm]:
    """One alarm for each gap in a month's bills, however many parties it bears on."""
    parties = defaultdict(list)
    for party, gaps in by_party.items():
        for gap in dict.fromkeys(gaps):
            parties[gap].append(party)
    for (message, code), whose in parties.items():
        if code:
            only = None if whose[1:] else whose[0]
            yield Alarm(code, f"{month.words}, for {some(whose)}: {message}", only)


def particulars_gap(view: View, party: str, terms: Terms, *, has_vat: bool) -> Iterator[Gap]:
    """The gap of an invoice that could not be sent as it is."""
    particulars, issuer = view.config[INVOICING].particulars, _issuer(party, terms)
    wanted = [(terms.counterparty, "address"), (party, "address"), (issuer, "payment_details")]
    wanted += [(issuer, "vat_number")] * has_vat
    lacking = [f"{id_}'s {key}" for id_, key in wanted if not getattr(particulars[id_], key)]
    if lacking:
        yield Gap(f"[invoicing.particulars] in config/{FILE} lacks {', '.join(lacking)}.")


def taxed(view: View, month: Month, party: str, terms: Terms, *, has_vat: bool) -> Iterator[Record]:
    """The record of whether a bill bears VAT, which then needs its issuer's VAT number."""
    key, rates = f"{party}/{terms.series(party)}", view.config[RATES]
    if rates.vat.rates or rates.vat_for:
        yield TAXED.record(str(month), key, _issuer(party, terms) if has_vat else "")


def _issuer(party: str, terms: Terms) -> str:
    return party if terms.self_billed else terms.counterparty


def _watch_vat_numbers(view: View, _scope: str) -> Outcome:
    """One alarm for an issuer, for as long as the latest of any of its bills bears VAT."""
    config, outcome = view.config, Outcome()
    particulars, rates = config[INVOICING].particulars, config[RATES]
    months = view.scopes(TAXED) if rates.vat.rates or rates.vat_for else ()
    latest = {key: f.value for month in months for key, f in view.records(TAXED, month).items()}
    for issuer in sorted(particulars.keys() & latest.values()):
        if not particulars[issuer].vat_number:
            message = (
                f"{issuer}'s invoices bear VAT, but show no VAT number. Give `vat_number` under "
                f"[invoicing.particulars.{issuer}] in config/{FILE}."
            )
            party = issuer if issuer in config.register.parties else None
            outcome.alarms.append(Alarm("vat_number_missing", message, party))
    return outcome


DUTY = Duty(
    name="vat_numbers",
    stage=Stage.PAYMENTS,
    run=_watch_vat_numbers,
    started_by=[TAXED],
    scope_for=lambda _: "site",
)
