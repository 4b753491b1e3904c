"""Offer a template's layout through `tieline template`, with the site's names filled in."""

from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime

from daemon.config.site import SiteError
from daemon.core.subject import Template, TemplateRequest
from formats.templates.layout import Layout, Request
from market.trading.register import Register


def offer(name: str, lay_out: Callable[[Request], Layout], *, for_party: bool = True) -> Template:
    """The template that `lay_out` describes. One that is `for_party` needs --party."""

    def build(asked: TemplateRequest) -> tuple[str, bytes]:
        if for_party and not asked.party:
            raise SiteError(f"The {name} template is a party's. Name it with --party.")
        request = Request(party=asked.party, day=asked.day, now=datetime.now(UTC))
        layout = lay_out(_with_names(request, asked.config.register) if asked.config else request)
        if asked.format == "csv":
            return layout.file_name("csv"), layout.as_csv()
        from formats.templates.xlsx import as_xlsx  # openpyxl is slow to import.

        return layout.file_name("xlsx"), as_xlsx(layout)

    return Template(name, build)


def _with_names(request: Request, register: Register) -> Request:
    day, register = request.day, register.on(request.day)
    party = register.parties.get(request.party)
    present = sorted(id_ for id_, each in register.parties.items() if day in each.span)
    is_southern = party is not None and party.side == "south"
    across = "north" if is_southern else "south"
    return replace(
        request,
        transfers_in_mw=party is not None and party.nominates_in_mw,
        is_southern=is_southern,
        own_units=[unit.id for unit in register.units_of(request.party, day)],
        counterparties=[id_ for id_ in present if register.parties[id_].side == across],
        suppliers=register.with_role("supplier", day),
        generators=register.with_role("generator", day),
        units=sorted(register.units),
        vipp_holders=[id_ for id_ in present if register.vipp_capacity_mw(id_, day)],
    )
