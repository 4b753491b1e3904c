"""Daily settlement: its inputs, its tariff and the DAILY statement."""
