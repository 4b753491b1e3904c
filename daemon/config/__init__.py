"""The configuration of a site: checked as a whole, and kept with every issue that used it."""

import tieline_compat  # noqa: F401
