"""The Schedule 3 and 4 forms, and declarations of Availability."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import attrgetter
from typing import Protocol, TypeVar

from daemon.core.kinds import Admission, Kind, format_reader, only_day, table_kind
from daemon.ledger.topics import Record
from daemon.subjects.forms.answers import (
    note_deadline,
    standing_rejections,
    summarising,
    warn_if_early,
    warn_if_misdated,
)
from daemon.subjects.forms.inputs import no_longer_stands
from daemon.subjects.forms.topics import AVAILABILITY, FORMS
from daemon.subjects.trading.form_checks import beside_others
from formats.forms import (
    daily_estimate,
    export_nomination,
    import_nomination,
    local_unit_nomination,
    supplemental_bid,
    trade_notification,
    vipp_demand,
)
from formats.tables.sheet import Sheet
from formats.trading import availability as declarations
from formats.trading.understood import form_totals, level_totals
from market.exact import plain
from market.faults import Findings
from market.settlement.unusual import OVERLOAD
from market.trading import form_names, forms
from market.trading.deadlines import check_gate_closure, check_ians_gate
from market.trading.names import Names
from market.trading.rules import SlipRules
from market.trading.trading_data import Availability, key_of

F = TypeVar("F", bound=forms.Form)
F_co = TypeVar("F_co", bound=forms.Form, covariant=True)


class FormReader(Protocol[F_co]):
    """A module of `formats.forms`, which recognises and reads one form."""

    def recognise(self, sheet: Sheet) -> bool: ...

    def read(self, sheet: Sheet, findings: Findings) -> F_co: ...


def form_kind(form: type[F], reader: FormReader[F], with_ids: Callable[[F, Names], F]) -> Kind[F]:
    """The kind of file that is one form. `with_ids` looks up the names that are on it."""

    def admit(written: F, admission: Admission) -> Iterator[Record]:
        register, findings = admission.view.config.register, admission.findings
        named = with_ids(written, Names(register, written.day, findings, written.named_at))
        if not findings.faults:
            named = beside_others(named, admission)
        if not findings.faults:
            old = admission.view.record(FORMS[form], named.day, key_of(named))
            named = replace(named, repeats=standing_rejections(named, old, admission))
        _check_deadline(named, admission)
        yield FORMS[form].record(named.day, key_of(named), named)

    return Kind(
        name=FORMS[form].name,
        recognise=reader.recognise,
        read=format_reader(summarising(reader.read, lambda read: [read.day], form_totals)),
        admit=admit,
        author=attrgetter("party"),
        trading_day=attrgetter("day"),
        size_limit=attrgetter("form_bytes"),
        can_be_consented=True,
        replaced=no_longer_stands,
    )


def _check_deadline(form: forms.Form, admission: Admission) -> None:
    check = check_ians_gate if isinstance(form, forms.TradeNotification) else check_gate_closure
    note_deadline([form], admission)
    warn_if_early(form.day, admission)
    if not admission.consented:
        check(admission.view.config.timetable(form.day), admission.received_at, admission.findings)


def _declared_totals(declared: list[Availability]) -> dict[str, str]:
    by_unit = defaultdict(list)
    for each in declared:
        by_unit[each.unit].append(each.mw)
    return level_totals(by_unit)


def _admit_declarations(declared: list[Availability], admission: Admission) -> Iterator[Record]:
    warn_if_misdated(declared, admission)
    if most := max(declared, key=attrgetter("mw"), default=None):
        greatest = admission.view.config.rules(SlipRules(), most.day).greatest_unit_mw
        if most.mw > greatest:
            message = f"No unit has {plain(most.mw)} MW available. The figure may be in kW."
            admission.findings.warn("unusual_value", message, most.line)
    register, doubted = admission.view.config.register, set()
    for each in declared:
        unit = Names(register, each.day, admission.findings).unit(each.unit, line=each.line)
        known = register.on(each.day).units.get(unit)
        capacity = known.capacity_mw if known and unit not in doubted else None
        if capacity and capacity * OVERLOAD < each.mw <= greatest:
            doubted.add(unit)
            message = (
                f"{unit} has {plain(each.mw)} MW available, but a capacity of {plain(capacity)} MW."
            )
            admission.findings.warn("unusual_value", f"{message} Check the figure.", each.line)
        yield AVAILABILITY.record(each.day, f"{unit}/{each.period}", each._replace(unit=unit))


KINDS = (
    form_kind(forms.DailyEstimate, daily_estimate, form_names.daily_estimate),
    form_kind(forms.ImportNomination, import_nomination, form_names.import_nomination),
    form_kind(forms.VippDemandNomination, vipp_demand, form_names.vipp_demand),
    form_kind(forms.LocalUnitNomination, local_unit_nomination, form_names.local_unit_nomination),
    form_kind(forms.ExportNomination, export_nomination, form_names.export_nomination),
    form_kind(forms.SupplementalEnergyBid, supplemental_bid, form_names.supplemental_bid),
    form_kind(forms.TradeNotification, trade_notification, form_names.trade_notification),
    table_kind(
        "availability",
        declarations.TABLE,
        summarising(declarations.read, lambda read: (each.day for each in read), _declared_totals),
        _admit_declarations,
        trading_day=only_day,
    ),
)
