"""Trading Data: what participants file, and the checks on it (ISC 2 to 12)."""
