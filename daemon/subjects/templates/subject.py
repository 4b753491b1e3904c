"""The templates as a subject, each under the name that `tieline template` takes."""

from daemon.core.subject import Subject, Template
from daemon.subjects.templates.blanks import offer
from daemon.subjects.templates.meters import meter_readings, meter_register
from formats.templates import forms, tables
from formats.templates.ians import ians_template

TEMPLATES = (
    offer("ians", ians_template),
    offer("daily-estimate", forms.daily_estimate),
    offer("import-nomination", forms.import_nomination),
    offer("vipp-demand", forms.vipp_demand),
    offer("local-unit-nomination", forms.local_unit_nomination),
    offer("export-nomination", forms.export_nomination),
    offer("supplemental-bid", forms.supplemental_bid),
    offer("trade-notification-import", forms.import_notification),
    offer("trade-notification-export", forms.export_notification),
    offer("ltcce-assignment", tables.ltcce_assignment),
    offer("received-statement", tables.received_statement),
    offer("trip-notice", tables.trip_notice, for_party=False),
    offer("availability", tables.declared_availability, for_party=False),
    offer("ntc", tables.north_south_ntc, for_party=False),
    offer("moyle-ntc", tables.moyle_ntc, for_party=False),
    offer("despatch", tables.despatch_instructions, for_party=False),
    offer("fuel-prices", tables.fuel_price, for_party=False),
    offer("payments", tables.payments_made, for_party=False),
    Template("metering", meter_readings),
    offer("register", meter_register, for_party=False),
)

SUBJECT = Subject(templates=TEMPLATES)
