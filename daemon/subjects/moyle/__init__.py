"""Moyle's long-term capacity: its auctions, its assignment and its monthly charge."""
