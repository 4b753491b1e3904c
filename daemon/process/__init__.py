"""The running daemon: its pass, its clock, its outbox and what wakes it."""
