"""The process: command line, configuration, intake, ledger, outbox and reports."""
