"""Files about Trading Data: declarations, decisions and the system operator's schedule."""
