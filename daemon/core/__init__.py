"""What a subject is written against: kinds of file, duties, records and a view of them."""

import tieline_compat  # noqa: F401
