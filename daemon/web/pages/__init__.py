"""The console's pages. Each asks a query, and hands the answer to a template."""
