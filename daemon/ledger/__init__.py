"""What a site stores: the ledger, and the archive of everything received."""

import tieline_compat  # noqa: F401
