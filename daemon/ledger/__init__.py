"""What a site stores: the ledger, and the archive of everything received."""
