"""The ways by which files reach a site: the inbox folders and a mailbox."""
