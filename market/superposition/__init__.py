"""Allocation of the North–South interconnector (AP06)."""
