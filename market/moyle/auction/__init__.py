"""The capacity auction: its terms, its clearing and what each winner has bought."""
