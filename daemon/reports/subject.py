from daemon.core.subject import Subject
from daemon.reports import reporting
from daemon.reports.settings import REPORTS

SUBJECT = Subject(duties=[reporting.DUTY], parts=[REPORTS])
