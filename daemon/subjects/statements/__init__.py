"""Month end: statements, invoices, payments, and comparisons that issue nothing."""
