"""The System Buy Price and the System Sell Price (T4.3A, T4.4 and Annex T-1)."""
