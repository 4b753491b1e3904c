"""Bytes to records and back, one module for each kind of file."""

import tieline_compat  # noqa: F401
