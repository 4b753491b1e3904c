from daemon.core.subject import Subject
from daemon.reports.day import reporting
from daemon.reports.settings import REPORTS
from daemon.reports.status.monitor import Monitor

SUBJECT = Subject(duties=[reporting.DUTY], parts=[REPORTS], channels=[Monitor])
