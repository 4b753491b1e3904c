"""The templates for meters. Their layouts bring in Polars, so each is imported when asked for."""

from dataclasses import replace

from daemon.core.subject import TemplateRequest
from daemon.subjects.metering.settings import METERS
from daemon.subjects.templates.blanks import offer
from formats.templates.layout import Layout, Request

# Nobody types the readings of more. The template then has one meter's rows, with no id.
MOST_METERS = 100


def meter_readings(asked: TemplateRequest) -> tuple[str, bytes]:
    """The name and bytes of a blank meter file, with the day's meters of a party or of the site."""
    import numpy as np

    from formats.templates import readings

    def lay_out(request: Request) -> Layout:
        if asked.config is None:
            return readings.meter_readings(request)
        register, owners = asked.config[METERS], {request.party, *request.own_units}
        groups = [
            n for n, g in enumerate(register.groups) if not request.party or g.owner in owners
        ]
        ids = register.ids.filter(np.isin(register.groups_on(request.day), groups))
        return readings.meter_readings(
            replace(request, meters=ids.to_list() if len(ids) <= MOST_METERS else ())
        )

    return offer("metering", lay_out, for_party=False).build(asked)


def meter_register(request: Request) -> Layout:
    """A blank register of meters."""
    from formats.templates import readings

    return readings.meter_register(request)
