"""The parts of the market, each with its kinds of file, its duties and its settings."""

import tieline_compat  # noqa: F401
