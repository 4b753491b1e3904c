"""Tell a party at once when another's form names it (ISC 4.4, 9.2)."""

from datetime import date

from daemon.core.duties import Document, Duty, Outcome, Stage
from daemon.core.view import View
from daemon.subjects.forms.inputs import trading_data
from daemon.subjects.forms.topics import FORMS
from formats.trading.cross_checks import cross_check_file
from market.trading.cross_checks import mentions
from market.trading.forms import (
    ExportNomination,
    ImportNomination,
    LocalUnitNomination,
    TradeNotification,
)

KIND = "CROSSCHECK"
NAMING_FORMS = (LocalUnitNomination, ImportNomination, ExportNomination, TradeNotification)


def _tell(view: View, scope: str) -> Outcome:
    day = date.fromisoformat(scope)
    named = mentions(trading_data(view, day, *NAMING_FORMS), view.config.register.on(day))
    told = sorted(named.keys() | view.issued_to(KIND, day))
    return Outcome([Document(KIND, p, day, cross_check_file(day, named[p])) for p in told])


DUTY = Duty(
    name="cross_checks",
    stage=Stage.CAPACITY,
    run=_tell,
    started_by=[FORMS[form] for form in NAMING_FORMS],
)
