"""ISC 16 to 19 and AP06 9: the month's charges, statements, invoices and interest."""
