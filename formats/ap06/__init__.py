"""The files of AP06: nominations in, allocations out."""
