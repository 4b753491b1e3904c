"""From what each interconnector allocates to whose energy it is (ISC 6.5.9 to 6.7, 12.4.2)."""
