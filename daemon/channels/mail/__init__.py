"""The optional mailbox: files in by IMAP, acknowledgements and results out by SMTP."""
