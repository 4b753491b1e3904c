from daemon.core.subject import Subject
from daemon.reports.settings import REPORTS
from daemon.reports.status.monitor import Monitor

SUBJECT = Subject(parts=[REPORTS], channels=[Monitor])
