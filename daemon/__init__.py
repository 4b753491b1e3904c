"""The process: command line, configuration, intake, ledger, outbox and reports."""

import tieline_compat  # noqa: F401
