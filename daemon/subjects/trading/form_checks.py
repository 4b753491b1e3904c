"""Check a form beside the others that stand, and beside what has been allocated."""

from typing import TypeVar, cast

from daemon.core.kinds import Admission
from daemon.subjects.forms.inputs import availability, trading_data
from daemon.subjects.interconnectors import inputs
from daemon.subjects.interconnectors.requests import (
    allocated_trades,
    own_nomination,
    warn_if_unavailable,
)
from daemon.subjects.interconnectors.topics import NOMINATIONS, TRANSFERS
from daemon.subjects.interconnectors.transfers import moyle_day_on, moyle_terms
from market.calendar.periods import periods
from market.superposition.notifications import as_nomination
from market.trading.checks import FormCheck
from market.trading.form_names import with_known_user
from market.trading.forms import (
    ExportNomination,
    Form,
    ImportNomination,
    LocalUnitNomination,
    TradeNotification,
)
from market.trading.rules import SlipRules
from market.trading.trading_data import TradingData
from market.trading.transit_checks import Curtailment, MoyleOutlook, TransitCheck
from market.transfers.expected import as_requested
from market.working import Filed

F = TypeVar("F", bound=Form)


def beside_others(form: F, admission: Admission) -> F:
    """Note each fault of a form that has its ids, and give it as it is to be stored."""
    view, findings, day, at = admission.view, admission.findings, form.day, admission.received_at
    standing = trading_data(view, day)
    for sheet in (each.value for each in admission.earlier):
        if isinstance(sheet, Form) and sheet.day == day:
            standing = standing.replaced_by(Filed(sheet, 0, at))
    form = with_known_user(form, standing, findings)
    register, made = view.config.register.on(day), view.value(TRANSFERS, day)
    allocated = made.transfers if made and made.complete else None
    trades = None if allocated is None else allocated_trades(view, day, form.party)
    moyle = moyle_day_on(moyle_terms(view, day) or view, view, day)
    before = MoyleOutlook(standing, moyle, inputs.losses(view, day))
    holder, binding = register.parties[form.party], trades
    if binding is None and view.now > view.config.timetable(day).ians_gate:
        binding = as_requested(own_nomination(view, day, form.party), len(periods(day)))
    if binding and isinstance(form, ImportNomination):
        form = cast(F, Curtailment(form, holder, binding, before).noted(findings))
    FormCheck(
        filed=Filed(form, 0, at),
        standing=standing,
        allocated=allocated,
        availability=availability(view, day),
        long_term_mw=inputs.long_term(view, day),
        moyle=moyle,
        register=register,
        losses=before.losses,
        findings=findings,
        trades=trades,
        assigned_mw=inputs.assigned(view, day)["NS"],
        rules=view.config.rules(SlipRules(), day),
    ).run()
    if binding and isinstance(form, ImportNomination | ExportNomination | TradeNotification):
        TransitCheck(Filed(form, 0, at), holder, binding, before, findings).run()
    if trades is None and not findings.faults:
        _warn_of_requests(form, standing.replaced_by(Filed(form, 0, at)), admission)
    if isinstance(form, TradeNotification) and form.party in view.keys(NOMINATIONS, day):
        message = "Your IANS decides the amounts and matches. This form gives the Units and split."
        findings.warn("ians_prevails", message)
    return form


def _warn_of_requests(form: Form, data: TradingData, admission: Admission) -> None:
    view, day = admission.view, form.day
    if not (isinstance(form, LocalUnitNomination | TradeNotification) and availability(view, day)):
        return
    notified = [f.value for f in data.of(TradeNotification) if f.value.party == form.party]
    has_ians = form.party in view.keys(NOMINATIONS, day)
    if has_ians or notified:
        asked = own_nomination(view, day, form.party) if has_ians else as_nomination(notified)
        warn_if_unavailable(asked, admission, data)
