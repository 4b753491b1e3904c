"""The pass: take in what waits, run the duties that are due, and publish what differs."""
