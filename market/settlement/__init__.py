"""Daily settlement (ISC 13 to 15, Schedules 5 and 6)."""
