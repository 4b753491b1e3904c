"""The Moyle interconnector (Invitation to Bid, ISC 12)."""
