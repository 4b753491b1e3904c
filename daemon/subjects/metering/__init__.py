"""Meter readings: their files, their store, the register, and the totals that are settled."""
