"""The stored forms and decisions of a day, which both trading and the interconnectors read."""
