"""Accepted Bids and Offers, from what was notified and what was instructed (T3)."""
