"""A file's way in: inbox, archive, parse, check, ledger, acknowledgement."""
