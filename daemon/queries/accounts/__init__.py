"""`tieline accounts`: the invoices, what each party owes, VAT by rate, and the journal."""
