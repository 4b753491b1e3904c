"""Month-end files: statements, invoices and accounts out, and payments in."""
