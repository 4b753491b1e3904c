"""The day report's duty and settings."""

from daemon.core.subject import Subject
from daemon.subjects.reports import day_report
from daemon.subjects.reports.settings import REPORTS

SUBJECT = Subject(duties=[day_report.DUTY], parts=[REPORTS])
