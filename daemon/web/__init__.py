"""The operator's console: pages over the queries, and forms that hand decisions to the site."""
