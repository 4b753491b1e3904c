"""The rule books as pure functions: no files, clock or database."""

import tieline_compat  # noqa: F401
