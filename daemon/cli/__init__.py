"""The command line. It parses options and lays out answers, and holds no logic of its own."""

import tieline_compat  # noqa: F401
