"""`tieline compare`: other rules or rates, and a statement that someone else issued."""
