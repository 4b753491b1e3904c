"""Trading Charges (T2, T3.10 to T3.12, T4 and T5)."""
