"""GB imbalance prices and Trading Charges: Section T of the Balancing and Settlement Code."""
